"""The paper's experiments. The tests run them small, and the benchmark in full."""

import numpy as np
from stages import target_of

import stippler
from stippler.api.inputs import as_source
from stippler.engine.curve import Curve
from stippler.engine.discrepancy import Discrepancy
from stippler.host.registry import installed

# Curve lengths in the paper's two parameter figures.
PUBLISHED_BY_POINTS = [
    (4.20, 4.43, 4.49, 4.50),
    (4.47, 5.16, 5.38, 5.44),
    (4.66, 5.91, 6.64, 6.87),
    (4.73, 6.45, 8.15, 9.03),
]
PUBLISHED_BY_DEGREE = {
    16: (4.07, 8.48, 10.42, 10.48),
    32: (4.07, 8.28, 16.96, 20.83),
    64: (4.06, 8.32, 16.77, 34.09),
    128: (4.06, 8.23, 16.63, 33.52),
    256: (4.05, 8.22, 16.40, 33.35),
}
WAVES = 3.5  # to a line spacing when measuring; the methods optimise up to 1.1 and 1.6


def torus_curve(lipschitz, penalty, points, bandwidth, before=None, iterations=400):
    """A local minimiser for the uniform measure on T². The paper's r is the full bandwidth."""
    start = None if before is None else before.curve
    method = stippler.Paper(
        lipschitz=lipschitz,
        penalty=penalty,
        points=points,
        degree=bandwidth / 2,
        iterations=iterations,
        stiffen=False,
        start=start,
    )
    return stippler.draw("uniform", manifold="torus", method=method).layers[0]


def refine(penalty, counts=(20, 40, 80, 160), iterations=400):
    layers = [None]
    for points in counts:
        layers.append(torus_curve(4, penalty, points, 128, layers[-1], iterations))
    return [layer.native_length for layer in layers[1:]]


def decay(source, name, method, lengths):
    """Each curve's own length, and its squared discrepancy at a higher degree than it saw."""
    target = target_of(as_source(source), manifold=name, tone="linear")
    manifold = installed().manifolds[name](target)
    found = []
    for length in lengths:
        # At a diameter of 2 mm, the sphere's millimetres are its own unit.
        options = {"size": 2, "line_width": 0.005} if name == "sphere" else {}
        if method == "ink":  # `flow` aims at the tones of the stretched tile, and not the torus's
            options["style"] = "maze"
        drawn = stippler.draw(
            source, manifold=name, method=method, length=length, tone="linear", **options
        )
        layer = drawn.layers[0]
        curve = Curve(manifold, layer.curve - (name == "sphere")).subdivided(
            1 if method == "ink" else 4
        )
        basis = manifold.basis(
            WAVES * manifold.base_wavelength / manifold.spacing(length), precise=True
        )
        masses = np.full(len(curve), 1 / len(curve))
        error = Discrepancy(basis, manifold.coefficients(basis)).value(curve.points, masses)
        found.append((layer.native_length, error))
    return np.transpose(found)


def slope(lengths, errors):
    return np.polyfit(np.log(lengths), np.log(errors), 1)[0]
