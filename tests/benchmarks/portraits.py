"""The subject, pens and spirals: their figures for docs/benchmarks.md.

python tests/benchmarks/portraits.py [FOLDER]

FOLDER holds pictures as NAME.jpg, each with its true mask as NAME.png.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks import measure  # noqa: E402
from benchmarks.harness import SAMPLES, photograph, publish, stippler, table, timed  # noqa: E402

from stippler.common.images import resized  # noqa: E402
from stippler.contracts.source import Source  # noqa: E402
from stippler.studio import subject  # noqa: E402

PORTRAIT, ASTRONAUT = SAMPLES / "portrait.jpg", photograph("astronaut.png")
SWELLING = "--style spiral --line-width 0.15mm --max-width 0.8mm"
LOOKS = ["--inks black,#8a4a22,#f0b48c,#b8c0d0 --lift", "--inks 4", "--inks cmyk --lift"]
READING = """
import sys, scipy.ndimage
from stippler.common.threads import one_blas_thread
from stippler.pipeline.read import read
from stippler.pipeline.read.sources import open_named
from stippler.pipeline.request import make_request
with one_blas_thread():
    read(open_named(sys.argv[1]), make_request(dict(zip(sys.argv[2::2], sys.argv[3::2]))))
"""
CLICKS, SLIVER = 3, 0.02  # of the longest side: nobody clicks on a thinner mistake


def finding():
    def cost(*words):
        costs = [timed("-c", READING, ASTRONAUT, *words) for _ in range(5)]
        return sorted(costs, key=lambda each: each.ticks)[2]

    plain, rows = cost(), []
    for words in (("background", "drop"), ("crop", "face")):
        spent = cost(*words)
        added = f"{spent.ticks - plain.ticks:.0f}"
        rows.append([f"`--{' '.join(words)}`", added, f"{spent.megabytes:.0f}"])
    return table(["Reading `astronaut.png` with", "Ticks added", "MB"], rows)


def looks(folder):
    rows, png, svg = [], folder / "a.png", folder / "a.svg"
    for flags in LOOKS:
        cost = stippler(PORTRAIT, *flags.split(), "-o", png)
        found = measure.likeness(png, PORTRAIT, 150).values()
        rows.append([f"`{flags}`", *(f"{each:.3f}" for each in found), "", f"{cost.ticks:.0f}"])
    for flags, centre in ((SWELLING, ["--svg-centre-line"]), ("--style spiral", [])):
        cost = stippler(PORTRAIT, *flags.split(), *centre, "-o", svg)
        held = measure.speed_held(*measure.strokes_in(svg))
        rows.append([f"`{flags}`", "", "", "", f"{held:.3f}", f"{cost.ticks:.0f}"])
    header = ["`portrait.jpg`", "Likeness", "Pale likeness", "Contrast", "Speed held", "Ticks"]
    return table(header, rows)


def overlaps(path):
    """As found, and after clicks in the middle of the worst mistake. A bad click is undone."""
    told = []
    subject.find(Source(path.name, path.read_bytes()), True, told.append)
    found = told[0]["found"]
    truth = np.asarray(Image.open(path.with_suffix(".png")).convert("L"), np.float32)
    mask, truth = found.mask, resized(truth, found.mask.shape) > 127

    def overlap(mask):
        return np.sum((mask > 0.5) & truth) / np.sum((mask > 0.5) | truth)

    tried = np.zeros_like(truth)
    for _ in range(CLICKS):
        wrong = np.pad(((mask > 0.5) != truth) & ~tried, 1)
        depths = ndimage.distance_transform_edt(wrong)[1:-1, 1:-1]
        if depths.max() > SLIVER / 2 * max(truth.shape):
            pixel = np.unravel_index(depths.argmax(), truth.shape)
            clicked = subject.toggled(found.look, mask, (np.add(pixel, 0.5) / truth.shape)[::-1])
            tried |= abs(clicked - mask) > 0.5
            mask = max(mask, clicked, key=overlap)
    return overlap(found.mask), overlap(mask), found.is_unsure


def accuracy(folder):
    first, last, is_unsure = np.transpose([overlaps(e) for e in sorted(folder.glob("*.jpg"))])
    rows = [
        [name, len(each), f"{each.mean():.3f}", f"{np.median(each):.3f}", np.sum(each < 0.8)]
        for name, each in (
            ("With no click", first),
            ("Of those, where it was unsure", first[is_unsure > 0]),
            (f"With up to {CLICKS} clicks", last),
        )
    ]
    return table(["Overlap with the true mask", "Pictures", "Mean", "Median", "Below 0.8"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        publish("benchmarks.md", "subjects", accuracy(Path(sys.argv[1])))
    with tempfile.TemporaryDirectory() as scratch:
        publish("benchmarks.md", "portraits", f"{finding()}\n\n{looks(Path(scratch))}")
