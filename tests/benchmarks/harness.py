"""What the benchmarks share: timing a command, and putting a table into the docs."""

import importlib.resources
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import tick
from PIL import Image

ROOT = Path(__file__).parents[2]
DOCS, SAMPLES = ROOT / "docs", ROOT / "samples"


def photograph(name):
    """One of the pictures that scikit-image installs with itself."""
    return Path(str(importlib.resources.files("skimage") / "data" / name))


def extra(pattern):
    """Reference files that are not in this repository, if STIPPLER_REFERENCE names their folder."""
    folder = os.environ.get("STIPPLER_REFERENCE")
    return sorted(Path(folder, "data").glob(pattern)) if folder else []


@dataclass
class Cost:
    seconds: float
    ticks: float
    megabytes: float


def timed(*command):
    """Wall time and peak memory of a whole Python process."""
    # A child forked from here would count this process's memory as its own peak.
    relay = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    arguments = [sys.executable, "-c", relay, sys.executable, *map(str, command)]
    before = tick()
    seconds, kilobytes = map(float, subprocess.check_output(arguments).split())
    return Cost(seconds, 2 * seconds / (before + tick()), kilobytes / 1024)


def stippler(*arguments, runs=1):
    costs = [timed("-m", "stippler", *arguments, "--quiet") for _ in range(runs)]
    return sorted(costs, key=lambda cost: cost.ticks)[runs // 2]


def save_small(image, path):
    image.thumbnail((1300, 1300), Image.Resampling.LANCZOS)
    image.quantize(8 if image.mode == "L" else 96).save(path, optimize=True)


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def publish(page, name, text):
    """Print a table, and put it between the page's marks of this name."""
    print(text, end="\n\n", flush=True)
    path, mark = DOCS / page, f"<!-- {name} -->"
    pattern = re.compile(f"{mark}.*?<!-- end -->", re.DOTALL)
    path.write_text(
        pattern.sub(lambda _: f"{mark}\n{text}\n<!-- end -->", path.read_text("utf-8")), "utf-8"
    )
