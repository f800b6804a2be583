"""The parts of the manifold contract that depend on the target: seams, layout and orientation."""

import numpy as np

from stippler.common.arrays import Array, norms, unit
from stippler.common.polylines import distances_along
from stippler.contracts.manifold import Manifold
from stippler.contracts.targets import INPUT_KINDS, Picture, Shape, Target
from stippler.testing.rules import is_close, require

STEP = 2e-3  # of the longest side: short enough for a chord to be as long as its arc
PROBES = 10_000  # such steps, so that about ten cross each seam
LAID_OUT = 60  # of those that cross no seam; laying each out is slow
STRETCH = 0.02  # by which a step may change in an embedding, or in a physical layout
DEGREE = 3  # of the functions that must be smooth across a seam


def example_targets(kind: type[Manifold]) -> dict[str, Target]:
    """A target for each of its inputs but samples. None is square, which would hide a stretch."""
    ramp = np.outer(np.linspace(0.2, 1, 24), np.linspace(0.3, 1, 48))
    around, up = np.random.default_rng(0).random((2, 4000))
    ring = 0.25 + 0.25 * np.array([np.cos(2 * np.pi * around), np.sin(2 * np.pi * around)])
    tube = Shape(np.column_stack([*ring, up]), np.ones(4000), (0.5, 0.5, 1.0), 2, np.pi / 2)
    given: dict[str, Target] = {"picture": Picture(ramp, (48, 24)), "shape": tube}
    names = [name for name in kind.inputs if name in given or name not in INPUT_KINDS]
    return {name: given.get(name, name) for name in names}


def check_with_target(manifold: Manifold, target: str) -> None:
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
    starts, step = manifold.sample(PROBES, rng), STEP * max(manifold.extent)
    _check_target(manifold, starts, target)
    vectors = step * unit(manifold.project(starts, rng.normal(size=starts.shape)))
    ends = manifold.exp(starts, vectors)
    _check_steps(manifold, starts, vectors, ends, target)
    if manifold.physical:
        chosen = (norms(ends - starts) > 2 * step) | (np.arange(PROBES) < LAID_OUT)
        _check_lengths(manifold, starts[chosen], ends[chosen], step, target)


def _check_target(manifold: Manifold, samples: Array, target: str) -> None:
    require(manifold.blank(samples).mean() < 0.5, f"{target}: samples do not lie on blank ground")
    if grid := manifold.target_grid():
        masses, sides = grid
        centre = masses[masses != 0] @ (np.argwhere(masses) + 0.5) / masses.shape
        require(
            np.allclose(centre, samples.mean(axis=0) / sides, atol=0.02),
            f"{target}: the grid holds the target, indexed [x, y] with y up",
        )


def _check_steps(
    manifold: Manifold, starts: Array, vectors: Array, ends: Array, target: str
) -> None:
    """Short steps everywhere, so that a seam which one member forgets is found."""
    require(
        is_close(manifold.log(starts, ends), vectors, 1e-6),
        f"{target}: log inverts exp, across seams too",
    )
    require(
        is_close(manifold.transport(starts, vectors, vectors), -manifold.log(ends, starts), 1e-6),
        f"{target}: transport follows the geodesic, across seams too",
    )
    require(
        is_close(norms(manifold.embed(ends) - manifold.embed(starts)), norms(vectors), STRETCH),
        f"{target}: embed keeps short distances within {STRETCH:.0%}, across seams too",
    )
    basis = manifold.basis(DEGREE, precise=True)
    field = (basis.weights > 0) * basis.analyse(starts[:: PROBES // 9], np.ones(10))
    (before, slopes), (after, _) = (basis.synthesise(field, each) for each in (starts, ends))
    require(
        abs(after - before).max() <= 2 * norms(slopes).max() * norms(vectors).max(),
        f"{target}: the basis functions have no jump at a seam",
    )


def _check_lengths(
    manifold: Manifold, starts: Array, ends: Array, step: float, target: str
) -> None:
    pieces = [manifold.layout(pair) for pair in np.stack([starts, ends], axis=1)]
    # A step that is cut at a seam may lose a part of itself.
    ratios = [distances_along(first)[-1] / step for first, *others in pieces if not others]
    worst = max(ratios, key=lambda ratio: abs(ratio - 1))
    require(
        abs(worst - 1) < STRETCH,
        f"{target}: the layout of a physical manifold keeps lengths, but makes a step "
        f"{worst:.3g} times as long",
    )
    if len(manifold.columns) == len(manifold.extent):
        uncut = np.array([len(strokes) == 1 for strokes in pieces])
        firsts = np.array([strokes[0][0] for strokes in pieces if len(strokes) == 1])
        require(
            is_close(manifold.table(starts[uncut]), firsts, 1e-5),
            f"{target}: the table of a physical manifold is in the coordinates of its layout",
        )


def _is_inside(points: Array, extent: tuple[float, ...]) -> bool:
    return bool((points >= -1e-9).all() and (points <= np.add(extent, 1e-9)).all())
