"""Formats for a wire: solids to print, and tables for a bender."""
