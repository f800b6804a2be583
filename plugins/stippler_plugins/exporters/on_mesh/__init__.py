"""Formats that hold the solid mesh, with the line sunk in its surface."""
