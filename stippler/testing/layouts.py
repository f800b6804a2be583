"""The part of the manifold contract that decides what a machine will make."""

import numpy as np

from stippler.common.arrays import Array, unit
from stippler.common.polylines import distances_along
from stippler.contracts.manifold import Manifold
from stippler.contracts.targets import INPUT_KINDS, Picture, Shape, Target
from stippler.testing.rules import is_close, require

STEP = 1e-3  # of the longest side: short enough for a chord to be as long as its arc
STRETCH = 0.02  # by which a step may change in the layout of a physical manifold


def example_targets(kind: type[Manifold]) -> dict[str, Target]:
    """By name, for each of its inputs but samples. None is square, as that would hide a stretch."""
    ramp = np.tile(np.linspace(0.3, 1, 48), (24, 1))
    around, up = np.random.default_rng(0).random((2, 4000))
    ring = 0.25 + 0.25 * np.array([np.cos(2 * np.pi * around), np.sin(2 * np.pi * around)])
    tube = Shape(np.column_stack([*ring, up]), np.ones(4000), (0.5, 0.5, 1.0), 2, np.pi / 2)
    given: dict[str, Target] = {"picture": Picture(ramp, (48, 24)), "shape": tube}
    names = [name for name in kind.inputs if name in given or name not in INPUT_KINDS]
    return {name: given.get(name, name) for name in names}


def check_layout(manifold: Manifold, target: str) -> None:
    """`target` is the name of the one that it was made with."""
    rng, loop = np.random.default_rng(0), manifold.loop()
    for member in ("extent", "support_dimension", "support_volume", "max_degree"):
        require(hasattr(manifold, member), f"{target}: __init__ sets {member}")
    laid = np.concatenate(manifold.layout(loop))
    require(
        laid.shape[1] == len(manifold.extent) == manifold.layouts[0],
        f"{target}: the layout and the extent have the dimension that `layouts` gives",
    )
    require(_is_inside(laid, manifold.extent), f"{target}: the layout stays inside the extent")
    if manifold.layouts == (3, 2):
        strokes, extent = manifold.unrolled(loop)
        require(_is_inside(np.concatenate(strokes), extent), f"{target}: the map holds its strokes")
    if not manifold.physical:
        return

    starts, step = manifold.sample(60, rng), STEP * max(manifold.extent)
    vectors = step * unit(manifold.project(starts, rng.normal(size=starts.shape)))
    pieces = [
        manifold.layout(each) for each in np.stack([starts, manifold.exp(starts, vectors)], 1)
    ]
    # A step over a seam is in two strokes, and need not be measured.
    ratios = [distances_along(first)[-1] / step for first, *others in pieces if not others]
    worst = max(ratios, key=lambda ratio: abs(ratio - 1))
    require(
        abs(worst - 1) < STRETCH,
        f"{target}: the layout of a physical manifold keeps lengths, but makes a step "
        f"{worst:.3g} times as long",
    )
    if len(manifold.columns) == len(manifold.extent):
        firsts = np.array([strokes[0][0] for strokes in pieces])
        require(
            is_close(manifold.table(starts), firsts, 1e-5),
            f"{target}: the table of a physical manifold is in the coordinates of its layout",
        )


def _is_inside(points: Array, extent: tuple[float, ...]) -> bool:
    return bool((points >= -1e-9).all() and (points <= np.add(extent, 1e-9)).all())
