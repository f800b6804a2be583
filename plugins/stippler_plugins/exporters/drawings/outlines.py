"""The outline of the mark that a swelling line makes."""

import numpy as np

from stippler.plugin import Array, dots, importing, unit
from stippler_plugins.exporters.numbers import without_repeats

CAP = np.exp(1j * np.linspace(0, np.pi, 9)[1:-1])  # half a circle, between the two sides
DISC = np.exp(2j * np.pi * np.arange(16) / 16)
SHARP = 0.9  # the cosine of a turn beyond which the two sides do not describe the mark


def outline(lines: list[Array], page: tuple[float, ...] | None = None) -> list[Array]:
    """Polygons that do not cross, from rows of x, y and width. Every fill rule shows them alike."""
    with importing("manifold3d", "The outline of a line that swells"):
        from manifold3d import CrossSection

    polygons = [np.column_stack([ring.real, ring.imag]) for line in lines for ring in _rings(line)]
    if page:
        polygons = [np.clip(each, 0, page) for each in polygons]
    return [np.asarray(polygon) for polygon in CrossSection(polygons).to_polygons()]


def _rings(line: Array) -> list[Array]:
    """Anticlockwise, as complex numbers: out along the right side and back along the left."""
    line = without_repeats(line)
    centres, radii = line[:, :2] @ [1, 1j], line[:, 2] / 2
    if len(line) == 1:
        return [centres + radii * DISC]
    steps = unit(np.diff(line[:, :2], axis=0))
    behind, ahead = np.vstack([steps[:1], steps]), np.vstack([steps, steps[-1:]])
    right = -1j * radii * (unit(behind + ahead) @ [1, 1j])
    sides = [centres + right, centres[-1] + right[-1] * CAP]
    sides += [(centres - right)[::-1], centres[0] - right[0] * CAP]
    corners = dots(behind, ahead) < SHARP
    return [np.concatenate(sides), *(centres[corners, None] + radii[corners, None] * DISC)]
