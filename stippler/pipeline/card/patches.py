"""The test card's drawing: labelled patches of hatching."""

from dataclasses import dataclass

import numpy as np

from stippler.common.arrays import Array
from stippler.common.lettering import lettered

# Spacings, in widths of the line that is expected. Beads cannot lie over each other.
SPACINGS = (2.0, 1.5, 1.2, 1.0, 0.83, 0.67, 0.5, 0.33)
BEAD_SPACINGS = (1.4, 1.3, 1.2, 1.1, 1.0, 0.9, 0.85, 0.8)
SMALLEST_PATCH, PATCH_WIDTHS = 8.0, 14  # its side in mm, and in line widths
PITCH, TEXT = 1.3, 0.3  # in sides: from patch to patch, and the height of a label
IN_A_ROW = 4


@dataclass(frozen=True)
class Axis:
    values: list[float]
    unit: str


class Patches:
    """Cells are counted to the right and downwards."""

    def __init__(self, width: float) -> None:
        self.width, self.side = width, max(SMALLEST_PATCH, PATCH_WIDTHS * width)

    def _middle(self, column: float, row: float) -> Array:
        return np.multiply([column, -row], PITCH * self.side)

    def label(self, text: str, column: float, row: float) -> list[Array]:
        return [each + self._middle(column, row) for each in lettered(text, TEXT * self.side)]

    def hatched(self, spacing: float, column: float, row: float) -> Array:
        """One zigzag, whose lines lie exactly this far apart."""
        count = int(self.side / spacing) + 1
        heights = np.repeat((np.arange(count) - (count - 1) / 2) * spacing, 2)
        ends = np.resize([-0.5, 0.5, 0.5, -0.5], 2 * count) * self.side
        return np.asarray(self._middle(column, row) + np.column_stack([ends, heights]))

    def of_spacings(self, is_bead: bool) -> tuple[list[Array], float]:
        """Patches labelled with their spacing in mm, and the row in which the last labels lie."""
        shares = BEAD_SPACINGS if is_bead else SPACINGS
        decimals = 2 if self.width < 2 else 1
        spacings = dict.fromkeys(max(round(each * self.width, decimals), 0.01) for each in shares)
        strokes, row = [], 0.0
        for place, spacing in enumerate(spacings):
            column, row = place % IN_A_ROW, place // IN_A_ROW * 1.55
            strokes += [self.hatched(spacing, column, row)]
            strokes += self.label(f"{spacing:g}", column, row + 0.65)
        return strokes, row + 0.65

    def of_trials(
        self, across: Axis, down: Axis, spacing: float, top: float
    ) -> tuple[list[Array], dict[tuple[float, float], Array]]:
        """The labels, and a patch for each pair of values."""
        labels, patches = self.label(down.unit, -1.2, top), {}
        for column, first in enumerate(across.values):
            labels += self.label(f"{first:g}{across.unit}", column, top)
        for row, second in enumerate(down.values):
            labels += self.label(f"{second:g}", -1.2, top + 0.65 + row)
            for column, first in enumerate(across.values):
                patches[first, second] = self.hatched(spacing, column, top + 0.65 + row)
        return labels, patches
