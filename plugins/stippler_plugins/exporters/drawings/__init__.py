"""Formats for plotters, cutters and sand tables."""
