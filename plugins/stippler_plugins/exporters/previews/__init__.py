"""Formats that only show the line."""
