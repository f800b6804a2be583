"""What the benchmarks share: timing a command, and putting a table into the docs."""

import importlib.util
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS, SAMPLES = ROOT / "docs", ROOT / "samples"


def reference():
    """The folder of reference data, and its independent measuring script."""
    if "STIPPLER_REFERENCE" not in os.environ:
        sys.exit("Set STIPPLER_REFERENCE to the folder that holds data/ and tools/measure.py.")
    folder = Path(os.environ["STIPPLER_REFERENCE"]).resolve()
    spec = importlib.util.spec_from_file_location("measure", folder / "tools" / "measure.py")
    measure = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(measure)
    return folder / "data", measure


@dataclass
class Cost:
    seconds: float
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
    seconds, kilobytes = subprocess.check_output(arguments).split()
    return Cost(float(seconds), int(kilobytes) / 1024)


def stippler(*arguments, runs=1):
    costs = [timed("-m", "stippler", *arguments, "--quiet") for _ in range(runs)]
    return sorted(costs, key=lambda cost: cost.seconds)[runs // 2]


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
