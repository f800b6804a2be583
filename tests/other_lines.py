"""Runs the tests on other lines: with five other seeds, and without NumPy's wide vector paths.

python tests/other_lines.py [ARGUMENTS FOR PYTEST]
"""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

TESTS = Path(__file__).parent


def variants():
    wide = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    yield {"NPY_DISABLE_CPU_FEATURES": " ".join(wide)}
    for seed in range(1, 6):
        yield {"STIPPLER_SEED": str(1000 * seed), "PYTHONPATH": str(TESTS.resolve() / "reseed")}


def main():
    failed = []
    for variant in variants():
        print(variant, flush=True)
        command = [sys.executable, "-m", "pytest", "-q", "-n", "2", *sys.argv[1:]]
        if subprocess.run(command, cwd=TESTS.parent, env=os.environ | variant).returncode:
            failed.append(variant)
    sys.exit(f"Failed with {failed}" if failed else 0)


if __name__ == "__main__":
    main()
