"""Adds STIPPLER_SEED to every seed, in each process that has this folder on its path.

Descent is chaotic, so this draws the lines that another processor might. `other_lines.py` uses it.
"""

import importlib.util
import os

if importlib.util.find_spec("stippler"):
    from stippler.engine.problem import Problem

    def shifted(self, name):
        value = object.__getattribute__(self, name)
        return value + int(os.environ["STIPPLER_SEED"]) if name == "seed" else value

    Problem.__getattribute__ = shifted
