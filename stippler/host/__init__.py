"""Finding the plugins and machine profiles that are installed."""
