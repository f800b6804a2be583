"""Each way of making a sculpture: its figures for docs/benchmarks.md.

python tests/benchmarks/sculptures.py [sculptures] [bent_outlines] [supports]
"""

import itertools
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import trimesh

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.harness import (  # noqa: E402
    SAMPLES,
    extra,
    publish,
    stippler,
    table,
)
from helpers import makeable_figures, reference_figures  # noqa: E402
from machines import commands  # noqa: E402
from solids import inlay_parts, overhanging  # noqa: E402

from stippler import draw  # noqa: E402

DUCK = SAMPLES / "duck.stl"
GRAMS_A_MM = 1.24e-3 * np.pi * 1.75**2 / 4  # of PLA filament
SLICING = "--layer-height 0.2 --first-layer-height 0.2 --use-relative-e-distances --skirts 0"
SUPPORTS = "--support-material --support-material-threshold 50"


def solids_in(path):
    mesh = trimesh.load_mesh(path)
    return f"{mesh.body_count} {'watertight' if mesh.is_volume else 'LEAKY'} solid"


def standing(folder):
    line = ("sag", folder / "a.csv", "--diameter", 2)
    loose, tied = (
        makeable_figures(*line),
        makeable_figures(*line, "--struts", folder / "a.struts.csv"),
    )
    return (
        f"{tied['struts']:.0f} struts of up to {tied['longest_strut_mm']:.1f} mm cut the sag from "
        f"{loose['sag_mm']:.0f} to {tied['sag_mm']:.2f} mm; {solids_in(folder / 'a.stl')}"
    )


def inlaid(folder):
    parts = inlay_parts((folder / "a.inlay.3mf").read_bytes())
    return f"{sum(each.is_volume for each in parts.values())} watertight bodies"


def blocks(folder):
    found = trimesh.load_mesh(folder / "a.jig.stl").split(only_watertight=False)
    assert all(e.is_volume and e.area_faces[overhanging(e, 10)].sum() < 1 for e in found)
    return (
        f"{len(found)} blocks of up to {max(each.extents.max() for each in found):.0f} mm, "
        f"{sum(each.volume for each in found) / 1000:.0f} cm³ in all"
    )


def grooved(folder):
    return solids_in(folder / "a.mandrel.stl")


def bent(folder):
    found = makeable_figures("bends", folder / "a.bends.csv", "--table", 50)
    return "{pieces:.0f} pieces; {colliding:.0f} of {bends:.0f} bends collide".format(**found)


def in_relief(folder):
    found = makeable_figures("nozzle", folder / "a.gcode")
    text = "{strokes:.0f} stroke, {relief_mm:.1f} mm deep; {under_cone_mm:.2f} mm under the cone"
    return text.format(**found)


WAYS = {
    "--struts auto --to stl,csv,struts": standing,
    "--to inlay": inlaid,
    "--to mandrel": grooved,
}
RELIEF = "--up -y --size 70mm --machine marlin --gcode-height 4mm --gcode-plate 0.4mm"


def sculptures(folder):
    meshes = [(DUCK, ""), *((each, "--up y ") for each in extra("meshes/spot.obj"))]
    jobs = [(mesh, up + flags, judge) for flags, judge in WAYS.items() for mesh, up in meshes]
    rows = []
    for mesh, flags, judge in [*jobs, (DUCK, RELIEF, in_relief)]:
        cost = stippler(mesh, *flags.split(), "-o", folder / "a", runs=3)
        spent = f"{cost.seconds:.1f}", round(cost.ticks), round(cost.megabytes)
        rows.append([f"`{mesh.name} {flags}`", judge(folder), *spent])
    return table(["Command", "Result", "Seconds", "Ticks", "MB"], rows)


def bent_outlines(folder):
    """Those of meshes, at the same length each; and then two shadows."""
    rows, line = [], folder / "a.csv"
    ways = (("hand", "jig", blocks), ("machine", "bends", bent))
    meshes = [(DUCK, "z"), *((each, "y") for each in extra("meshes/spot.obj"))]
    for (mesh, up), (way, form, judge) in itertools.product(meshes, ways):
        flags = ["--make", f"{way}-bent-wire", "--length", "1.5m", "--up", up, "-o", folder / "a"]
        cost = stippler(mesh, *flags, runs=3)
        stippler(mesh, *flags, "--to", f"csv,{form}")
        seen = reference_figures("views.py", "outline", line, mesh, "--size", 150, "--up", up)
        sag = makeable_figures("sag", line, "--diameter", 2, "--material", "aluminium")["sag_mm"]
        figures = [seen[each] for each in ("best_view", "all_round", "outside")]
        spent = round(cost.ticks), round(cost.megabytes)
        rows.append([f"`{mesh.name}` by {way}", *figures, f"{sag:.2f}", judge(folder), *spent])
    heads = ["Best view", "All round", "Outside", "Sag, mm", "Made in", "Ticks", "MB"]
    pictures = {"front": SAMPLES / "horse.png", "side": SAMPLES / "duck-shadow.png"}
    flags = ["--side", pictures["side"], "--to", "stl,csv", "-o", folder / "a"]
    cost, shadows = stippler(pictures["front"], *flags, runs=3), []
    for view, picture in pictures.items():
        seen = reference_figures("views.py", "shadow", line, picture, "--view", view)
        shadows.append(f"{seen['traced']} traced and {seen['stray']} stray from the {view}")
    return table(["Wire", *heads], rows) + (
        f"\n\n`horse.png --side duck-shadow.png` has {', and '.join(shadows)}. It is "
        f"{solids_in(folder / 'a.stl')} of {seen['length_mm'] / 1000:.2f} m, and takes "
        f"{cost.ticks:.0f} ticks and {cost.megabytes:.0f} MB."
    )


def sliced(path):
    """The grams of part and of support."""
    flags = [*SLICING.split(), *SUPPORTS.split(), "--layer-gcode", "G92 E0", "--center", "100,100"]
    gcode = path.with_suffix(".gcode")
    subprocess.run(["prusa-slicer", "-g", path, "-o", gcode, *flags], check=True, stdout=sys.stderr)
    grams = Counter()
    for section in gcode.read_text("utf-8").encode("ascii", "ignore").split(b";TYPE:")[1:]:
        laid = sum(words.get("E", 0) for name, words in commands(section) if name == "G1")
        grams[section.startswith(b"Support")] += laid * GRAMS_A_MM
    return [f"{grams[is_support]:.0f}" for is_support in (False, True)]


def supports(folder):
    mesh = draw(DUCK, quality="draft").mesh
    trimesh.Trimesh(mesh.vertices, mesh.faces).export(folder / "mesh.stl")
    rows = [["The duck's own mesh", *sliced(folder / "mesh.stl")]]
    for flags, suffix in (
        ("--to inlay", ".inlay.3mf"),
        ("--to inlay --style flow", ".inlay.3mf"),
        ("--to stl --struts auto --line-width 3mm", ".stl"),
    ):
        stippler(DUCK, *flags.split(), "-o", folder / "a")
        rows.append([f"`duck.stl {flags}`", *sliced(folder / f"a{suffix}")])
    return table(["File", "Part, g", "Support, g"], rows)


if __name__ == "__main__":
    for part in (sculptures, bent_outlines, supports):
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory() as scratch:
                if text := part(Path(scratch)):
                    publish("benchmarks.md", part.__name__, text)
