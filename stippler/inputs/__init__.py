"""Readers: from a user's file to a target."""
