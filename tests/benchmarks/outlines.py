"""Outlines, line art and captions: their figures for docs/benchmarks.md.

python tests/benchmarks/outlines.py
"""

import os
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.harness import SAMPLES, publish, stippler, table  # noqa: E402
from helpers import reference_figures  # noqa: E402

REFERENCE = Path(os.environ["STIPPLER_REFERENCE"])
PHOTOS, FAULTS = REFERENCE / "data" / "photos", REFERENCE / "faults"
WIRE = "--make flat-wire --size 200mm --line-width 1.5mm"
WIRES = {  # each with the picture that it is measured against
    PHOTOS / "horse.png": PHOTOS / "horse.png",
    PHOTOS / "duck_silhouette.png": PHOTOS / "duck_silhouette.png",
    FAULTS / "horse_outline.png": PHOTOS / "horse.png",
}
LINE_ART = (FAULTS / "shaded_note.jpg", PHOTOS / "title_text.png", PHOTOS / "white_rabbit.png")
DRAWINGS = [
    *((source, flags) for source in LINE_ART for flags in ("", "--style outline")),
    (FAULTS / "outline_0.2mm.svg", "--style outline --lift"),
    (SAMPLES / "portrait.jpg", "--style outline"),
    (SAMPLES / "portrait.jpg", "--style outline --caption Eileen_Collins,_1995"),
    (SAMPLES / "portrait.jpg", "--style outline --length 8m"),
]


def wires(folder):
    rows = []
    for source, against in WIRES.items():
        cost = stippler(source, *WIRE.split(), "--to", "stl,svg,csv", "-o", folder / "a", runs=3)
        found = reference_figures("views.py", "shadow", folder / "a.csv", against, "--view", "top")
        figures = (f"{found['length_mm'] / 1000:.2f}", found["traced"], found["stray"])
        rows.append([source.name, *figures, f"{cost.ticks:.0f}", f"{cost.megabytes:.0f}"])
    return table([f"`{WIRE}`", "Length, m", "Traced", "Stray", "Ticks", "MB"], rows)


def drawings(folder):
    rows, path = [], folder / "a.svg"
    for source, flags in DRAWINGS:
        cost = stippler(source, *flags.split(), "-o", path, runs=3)
        figures = ["", ""]
        if "--lift" not in flags and "--caption" not in flags:  # it measures only one stroke
            found = reference_figures("measure.py", "drawing", path, source, "--size", 150)
            figures = [f"{found['length_mm'] / 1000:.2f}", f"{found['speed_held']:.3f}"]
        command = f"`{source.name} {flags}`".replace(" `", "`")
        rows.append([command, *figures, f"{cost.ticks:.0f}", f"{cost.megabytes:.0f}"])
    return table(["Command", "Length, m", "Speed held", "Ticks", "MB"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        publish("benchmarks.md", "outlines", f"{wires(Path(scratch))}\n\n{drawings(Path(scratch))}")
