"""`ink`, the paper's method and classic TSP art at one length; writes docs/comparison.md's table.

python tests/benchmarks/side_by_side.py
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import measure  # noqa: E402
from benchmarks.harness import DOCS, photograph, publish, stippler, table, timed  # noqa: E402
from helpers import length_of  # noqa: E402

CAMERA, LENGTH = photograph("camera.png"), 14_400
TOUR_SECONDS = 20


def ours(*options):
    plain = ("--size", "200mm", "--tone", "linear", "--length", LENGTH)
    return lambda path: stippler(CAMERA, *plain, *options, "-o", path)


def classic(path):
    """Only the last run counts; those before it find the dots that give the length."""
    count = 10_000
    for _ in range(4):
        spent = timed(Path(__file__).with_name("classic_tsp.py"), CAMERA, count, TOUR_SECONDS, path)
        ratio = LENGTH / length_of(measure.strokes_in(path)[0])
        if abs(ratio - 1) < 0.005:
            break
        count = round(count * ratio**2)
    return spent


def main(path):
    methods = {
        "`ink`": ours(),
        "`--method paper`": ours("--method", "paper"),
        "`--style tsp`": ours("--style", "tsp"),
        "Classic TSP art": classic,
    }
    rows, sheet = [], Image.new("L", (4100, 4100), 255)
    for place, (name, method) in enumerate(methods.items()):
        spent = method(path)
        found = measure.drawing(path, CAMERA, 200)
        rows.append(
            [
                name,
                f"{found['length_mm'] / 1000:.2f}",
                f"{spent.seconds:.1f}",
                f"{spent.megabytes:.0f}",
                f"{found['tone_error']:.2f}",
                found["crossings"],
                f"{found['speed_held']:.2f}",
            ]
        )
        corner = [2100 * (place % 2), 2100 * (place // 2) + 2000]
        line = measure.strokes_in(path)[0] * [10, -10] + corner
        ImageDraw.Draw(sheet).line(line.ravel().tolist(), 0, 8, "curve")
    sheet.reduce(3).quantize(8).save(DOCS / "images" / "side-by-side.png", optimize=True)
    header = ["Method", "Length, m", "Seconds", "MB", "Tone error", "Crossings", "Speed held"]
    publish("comparison.md", "side_by_side", table(header, rows))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "a.svg")
