"""The way from a file to bytes. `run.py` calls the stages in order, and `data.py` has what passes
between them: read, choose, density, plan, check, solve, place, export."""
