"""The solver. It knows no file, unit, machine or particular manifold, and prints nothing."""
