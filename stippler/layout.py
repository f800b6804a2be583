"""From solved curves to a toolpath in millimetres, and the stand-in that is checked first."""

import itertools
from dataclasses import replace

import numpy as np

from stippler.arrays import Array, distances_along, runs
from stippler.engine.request import Solution
from stippler.inputs.inks import Pen
from stippler.manifold import Manifold
from stippler.placing import Disc, Placement, placement_for
from stippler.settings import Settings
from stippler.toolpath import Layer, Toolpath, is_closed

SHORTEST_BRIDGE = 1.5  # line spacings over blank ground that are worth a lift
INK_SAMPLES = 200_000  # enough to find every island that will get some line


def _without_bridges(line: Array, manifold: Manifold, spacing: float) -> list[Array]:
    blank = manifold.blank(line)
    if is_closed(line) and blank.any() and not blank.all():
        # Starting on the longest bridge saves cutting a stroke where the line happened to start.
        first = sum(max(runs(blank), key=lambda run: run[1] - run[0])) // 2 % (len(line) - 1)
        order = np.r_[first : len(line) - 1, : first + 1]
        line, blank = line[order], blank[order]
    along, keep = distances_along(manifold.embed(line)), np.ones(len(line), bool)
    for start, stop in runs(blank):
        keep[start:stop] = along[stop - 1] - along[start] < SHORTEST_BRIDGE * spacing
    return [line[start:stop] for start, stop in runs(keep) if stop - start > 1] or [line]


def _polylines(solution: Solution, dots: bool, lift: bool) -> list[Array]:
    curve = solution.curve
    if dots:
        return list(curve.points[:, None])
    if not lift:
        return [curve.polyline()]
    # Between corners, a bridge may be a single step with no point on it.
    line = (curve if solution.smooth else curve.subdivided(8)).polyline()
    return _without_bridges(line, curve.manifold, curve.manifold.spacing(curve.length()))


def lay_out(
    solved: list[tuple[Pen, Solution]], blank: Toolpath, dots: bool, lift: bool
) -> Toolpath:
    """Fill a toolpath that is still in the manifold's own unit with these curves."""
    layers, flats = [], []
    for pen, solution in solved:
        manifold, lines = solution.curve.manifold, _polylines(solution, dots, lift)
        tints = [tint for line in lines for tint in manifold.colours(line) or ()]
        curve = solution.curve.evened() if solution.smooth else solution.curve
        layer = Layer(
            strokes=tuple(stroke for line in lines for stroke in manifold.layout(line)),
            curve=manifold.table(curve.points),
            closed=solution.curve.closed,
            name=pen.name,
            colour=pen.colour,
            tints=tuple(tints) or None,
            native_length=solution.curve.length(),
            discrepancy=solution.discrepancy,
        )
        layers.append(layer)
        if blank.flat:
            strokes = (stroke for line in lines for stroke in manifold.unrolled(line)[0])
            flats.append(replace(layer, strokes=tuple(strokes)))
    return replace(
        blank,
        layers=tuple(layers),
        smooth=all(solution.smooth for _, solution in solved),
        # A map stretches some steps far more than others, so its points are kept as they are.
        flat=blank.flat and replace(blank.flat, layers=tuple(flats), smooth=False),
    )


def blank_toolpath(manifold: Manifold, title: str, width: float, invert: bool) -> Toolpath:
    """With no layers yet, in the manifold's own unit."""
    toolpath = Toolpath(
        layers=(),
        size=manifold.extent,
        line_width=width,
        title=title,
        background="#000000" if invert else "#ffffff",
        manifold=manifold.name,
        columns=manifold.columns,
        physical=manifold.physical,
        makeable=manifold.makeable,
    )
    if manifold.layouts != (3, 2):
        return toolpath
    return replace(toolpath, flat=replace(toolpath, size=manifold.unrolled(manifold.loop())[1]))


def stand_in(blank: Toolpath, pens: list[Pen], dots: bool, pieces: bool) -> Toolpath:
    """Strokes of the same kind and reach as the line will have."""
    corners = np.array(list(itertools.product(*((0.0, side) for side in blank.size))))
    ring = np.vstack([corners, corners[:1]])
    strokes = tuple(corners[:, None]) if dots else (ring, ring) if pieces else (ring,)
    curve = np.zeros((len(corners), len(blank.columns)))
    layers = (Layer(strokes=strokes, curve=curve, name=p.name, colour=p.colour) for p in pens)
    flat = blank.flat and stand_in(blank.flat, pens, dots, pieces=True)
    return replace(blank, layers=tuple(layers), smooth=False, flat=flat)


def placement_of(manifold: Manifold, settings: Settings, round_table: bool) -> Placement:
    """For a line that is still to be solved on this manifold."""
    disc = None
    if round_table and manifold.layouts == (2,) and not any(manifold.wraps):
        ink = manifold.sample(INK_SAMPLES, np.random.default_rng(0))
        disc = Disc.around(np.concatenate(manifold.layout(ink)))
    return placement_for(blank_toolpath(manifold, "", 1.0, invert=False), settings, disc)
