"""Few chords, arcs or cubics in place of a finely sampled smooth line.

Each fit picks knots among the points and halves every span that strays too far. It may stray
less where another stretch is near, and not at all where they nearly touch, so a fit can never add
a crossing.
"""

import numpy as np

from stippler.plugin import Array, Layer, Toolpath, bounds_of
from stippler_plugins.exporters.fitting.arcs import arcs_within
from stippler_plugins.exporters.fitting.chords import chords_within

NOT_SMOOTH = "dots and straight segments are written exactly as they are"


def fit_chords(
    toolpath: Toolpath,
    tolerance: float,
    layer: Layer | None = None,
    *,
    gentle: bool = False,
    widths: bool = False,
) -> list[Array]:
    """A polyline for each stroke of the layer, or of all layers, within `tolerance` mm of it.

    `gentle` is for a machine that slows at every corner: it keeps the turns between chords small.
    Dots and lines of straight segments are returned as they are. With `widths`, each row of a
    line that swells ends in its width.
    """
    strokes, box = (layer or toolpath).strokes, bounds_of(toolpath)
    swelling = _widths(toolpath, layer) if widths else None
    return chords_within(strokes, tolerance, toolpath.smooth, box, gentle, swelling)


def fit_arcs(
    toolpath: Toolpath, tolerance: float, layer: Layer | None = None, *, widths: bool = False
) -> list[Array]:
    """For each flat stroke, rows of x, y and the curvature of the arc that ends there.

    A positive curvature turns left, and 0 is a straight line. Row 0 only gives the start.
    `widths` is as in `fit_chords`.
    """
    if not toolpath.smooth:
        lines = fit_chords(toolpath, tolerance, layer, widths=widths)
        return [np.insert(line, 2, 0, axis=1) for line in lines]
    swelling = _widths(toolpath, layer) if widths else None
    return arcs_within((layer or toolpath).strokes, tolerance, bounds_of(toolpath), swelling)


def _widths(toolpath: Toolpath, layer: Layer | None) -> list[Array] | None:
    layers = [layer] if layer else toolpath.layers
    return [widths for each in layers for widths in each.widths or ()] or None


def idle_tolerance(toolpath: Toolpath) -> dict[str, str]:
    """For `Exporter.ignored`."""
    return {} if toolpath.smooth else {"tolerance": NOT_SMOOTH}
