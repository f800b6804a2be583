"""`ink`, the paper's method and classic TSP art at one length; writes docs/comparison.md's tables.

python tests/benchmarks/side_by_side.py
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import measure  # noqa: E402
from benchmarks.classic_tsp import SIZE, shortest_tour  # noqa: E402
from benchmarks.harness import DOCS, photograph, publish, stippler, table, timed  # noqa: E402
from helpers import closed, length_of  # noqa: E402

CAMERA, LENGTH = photograph("camera.png"), 14_400
TOUR_SECONDS = 20
PIXELS, WIDTH = 20, 0.8  # to a mm; and mm, which suits this length
LINEAR, TSP = "--tone linear", "--style tsp"
PAPER, FINE = "--method paper", "--quality fine"
CLASSIC = None  # in place of flags
SHOWN = ["", LINEAR, f"{PAPER} {LINEAR} {FINE}", TSP, f"{TSP} {LINEAR}", CLASSIC]
METHODS = [*SHOWN[:2], PAPER, f"{PAPER} {LINEAR}", *SHOWN[2:]]


def ours(flags, path):
    return stippler(CAMERA, "--size", SIZE, "--length", LENGTH, *flags.split(), "-o", path)


def classic(path):
    """Only the last run counts; those before it find the dots that give the length."""
    count = 7000
    for _ in range(4):
        spent = timed(Path(__file__).with_name("classic_tsp.py"), CAMERA, count, TOUR_SECONDS, path)
        ratio = LENGTH / length_of(measure.strokes_in(path)[0])
        if abs(ratio - 1) < 0.005:
            break
        count = round(count * ratio**2)
    return spent


def rendered(line):
    image = Image.new("L", (PIXELS * SIZE,) * 2, 255)
    corners = PIXELS * (line * [1, -1] + [0, SIZE])
    ImageDraw.Draw(image).line(corners.ravel().tolist(), 0, round(PIXELS * WIDTH), "curve")
    return image


def tour_figures(line):
    corners = line[1:][np.diff(line, axis=0).any(axis=1)]
    sides = np.diff(closed(corners), axis=0) @ [1, 1j]
    turns = np.degrees(abs(np.angle(sides / np.roll(sides, 1))))
    ratio = length_of(line) / length_of(closed(shortest_tour(corners, TOUR_SECONDS)))
    per_metre = turns.sum() / 180 / length_of(line) * 1000
    return [len(corners), f"{per_metre:.0f}", f"{np.mean(turns > 90):.0%}", f"{ratio - 1:+.1%}"]


def main(path):
    rows, tours, images = [], [], {}
    for flags in METHODS:
        spent = classic(path) if flags is CLASSIC else ours(flags, path)
        name = {CLASSIC: "Classic TSP art", "": "The default"}.get(flags, f"`{flags}`")
        found, (line,) = measure.drawing(path, CAMERA, SIZE), measure.strokes_in(path)
        images[flags] = rendered(line)
        images[flags].save(path.with_suffix(".png"))
        likeness = measure.likeness(path.with_suffix(".png"), CAMERA, SIZE)["likeness"]
        tone = f"{found['tone_error']:.2f}" if flags is CLASSIC or LINEAR in flags else ""
        quality = [tone, f"{likeness:.2f}", found["crossings"], f"{found['speed_held']:.2f}"]
        cost = [f"{spent.seconds:.1f}", f"{spent.ticks:.0f}", f"{spent.megabytes:.0f}"]
        rows.append([name, *quality, *cost])
        if flags is CLASSIC or TSP in flags:
            tours.append([name, *tour_figures(line)])
    side = PIXELS * SIZE + 200
    sheet = Image.new("L", (3 * side, 2 * side), 255)
    for place, flags in enumerate(SHOWN):
        sheet.paste(images[flags], (side * (place % 3), side * (place // 3)))
    sheet.reduce(7).quantize(8).save(DOCS / "images" / "side-by-side.png", optimize=True)
    header = ["Tone error", "Likeness", "Crossings", "Speed held", "Seconds", "Ticks", "MB"]
    publish("comparison.md", "side_by_side", table(["Method", *header], rows))
    header = ["Tour", "Corners", "Half turns a metre", "Acute corners", "Over the solver's length"]
    publish("comparison.md", "tours", table(header, tours))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "a.svg")
