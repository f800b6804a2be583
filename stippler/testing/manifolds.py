"""The manifold contract."""

from collections.abc import Callable

import numpy as np

from stippler.common.arrays import Array, dots, norms
from stippler.contracts.manifold import Basis, Manifold
from stippler.engine.curve import Curve
from stippler.engine.descent import Objective, inner
from stippler.engine.discrepancy import Discrepancy
from stippler.engine.ink import Ink
from stippler.engine.paper import Penalised
from stippler.host.admission import admit_manifold
from stippler.testing.rules import is_close, require, require_loadable
from stippler.testing.targets import check_with_target, example_targets

DEGREE = 6

Kernel = Callable[[Array, Array, Basis], Array]


def taylor_slope(objective: Objective, manifold: Manifold, points: Array, step: Array) -> float:
    """How fast the first-order remainder falls with the step: 2 if the gradient is right."""
    value, gradient = objective(points)
    sizes = np.geomspace(1, 0.03, 4)
    remainders = [
        abs(objective(manifold.exp(points, size * step))[0] - value - size * inner(gradient, step))
        for size in sizes
    ]
    return float(np.polyfit(np.log(sizes), np.log(remainders), 1)[0])


def check_manifold(kind: type[Manifold], kernel: Kernel | None = None) -> None:
    """Check the geometry, transforms and gradients, and the layout of each kind of input.

    Args:
        kind: The manifold's class.
        kernel: The kernel's series between each row of two arrays of points, summed directly
            over the functions of a basis. If given, the fast transforms must agree with it.
    """
    require_loadable(admit_manifold, kind)
    targets, rng = example_targets(kind), np.random.default_rng(0)
    require(targets, "it takes a picture, a shape or a built-in target")
    for name, target in targets.items():
        check_with_target(kind(target), name)
    manifold = kind(targets.get("uniform", next(iter(targets.values()))))
    points = manifold.sample(40, rng)
    vectors = (manifold.project(points, rng.normal(0, 0.05, points.shape)) for _ in range(3))
    _check_geometry(manifold, points, *vectors)
    for precise, tolerance in ((True, 1e-5), (False, 2e-2)):
        basis = manifold.basis(DEGREE, precise)
        _check_transform(manifold, basis, points, tolerance, rng)
        if kernel:
            others, masses = manifold.sample(9, rng), rng.random(9)
            fast = basis.synthesise(basis.weights * basis.analyse(others, masses), points)[0]
            pairs = np.repeat(points, 9, axis=0), np.tile(others, (len(points), 1))
            direct = kernel(*pairs, basis).reshape(-1, 9) @ masses
            require(
                is_close(fast - fast.mean(), direct - direct.mean(), tolerance),
                "the fast transform equals the direct sum",
            )

    basis = manifold.basis(DEGREE, precise=True)
    discrepancy = Discrepancy(basis, manifold.coefficients(basis))
    many, one = manifold.sample(4000, rng), discrepancy.value(points[:1], np.ones(1))
    require(
        discrepancy.value(many, np.full(4000, 1 / 4000)) < one / 500, "samples follow the target"
    )
    for closed in (True, False):
        curve = Curve(manifold, manifold.loop(), closed)
        length = curve.length()
        step = manifold.project(
            curve.points, rng.normal(0, 1e-4 * length / len(curve), curve.points.shape)
        )
        ink = Ink(curve, discrepancy, length, manifold.spacing(length), bending=0.1)
        for objective in (ink, Penalised(curve, discrepancy, 0.7 * length, 0.01)):
            slope = taylor_slope(objective, manifold, curve.points, 10 * step)
            require(slope > 1.8, f"the gradient of {type(objective).__name__} is right")
    require(manifold.table(points).shape[1] == len(kind.columns), "the table has its columns")


def _check_geometry(manifold: Manifold, points: Array, steps: Array, a: Array, b: Array) -> None:
    moved = manifold.exp(points, steps)
    require(is_close(manifold.log(points, moved), steps, 1e-9), "log inverts exp")
    far = manifold.exp(points, manifold.log(points, points[::-1]))
    require(is_close(manifold.embed(far), manifold.embed(points[::-1]), 1e-9), "exp inverts log")
    carried_a, carried_b = (manifold.transport(points, steps, each) for each in (a, b))
    require(is_close(dots(carried_a, carried_b), dots(a, b), 1e-9), "transport is an isometry")
    require(
        is_close(manifold.project(moved, carried_a), carried_a, 1e-9), "transport stays tangent"
    )
    velocity = manifold.transport(points, steps, steps)
    require(
        is_close(-manifold.log(moved, points), velocity, 1e-9), "transport follows the geodesic"
    )
    apart = norms(manifold.embed(manifold.exp(points, steps / 1000)) - manifold.embed(points))
    require(is_close(apart, norms(steps) / 1000, 1e-3), "embed keeps tiny distances within 0.1 %")


def _check_transform(
    manifold: Manifold, basis: Basis, points: Array, tolerance: float, rng: np.random.Generator
) -> None:
    masses = rng.random(len(points))
    # Short waves as strong as long ones, as they are in a residual near a minimum.
    field = (
        basis.weights
        * (1 + basis.degrees**2)
        * basis.analyse(manifold.sample(5, rng), rng.normal(size=5))
    )
    values, gradients = basis.synthesise(field, points)
    paired = np.vdot(basis.analyse(points, masses), field).real
    require(
        abs(paired - masses @ values) < tolerance * (masses @ abs(values)),
        "the transforms are adjoint",
    )
    step = manifold.project(
        points, rng.normal(0, tolerance**0.5 / 100 * manifold.base_wavelength, points.shape)
    )
    ahead, behind = (
        basis.synthesise(field, manifold.exp(points, each))[0] for each in (step, -step)
    )
    require(
        is_close(dots(gradients, step), (ahead - behind) / 2, max(5 * tolerance, 1e-3)),
        "synthesise gives the gradient",
    )
