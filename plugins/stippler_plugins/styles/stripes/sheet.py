"""Fields on the cells of a flat picture, whose opposite edges may be joined."""

from dataclasses import dataclass

import numpy as np
import scipy
from PIL import Image

from stippler.plugin import Array, still_working

WIDEST_BLUR = 3  # cells; a wider blur is made on coarser cells, which is as good and far quicker
SEAM_REACH = 1 / 4  # of a side: how far beyond a seam distances are looked for


@dataclass(frozen=True)
class Sheet:
    """A field is an array indexed [x, y], in equal cells that span `extent`, however many."""

    extent: tuple[float, ...]
    wraps: tuple[bool, ...]

    def shape_for(self, side: float) -> tuple[int, ...]:
        return tuple(max(round(length / side), 2) for length in self.extent)

    @property
    def modes(self) -> list[str]:
        """For SciPy's filters."""
        return ["wrap" if wraps else "nearest" for wraps in self.wraps]

    def padded(self, field: Array) -> Array:
        """With one more cell on each side."""
        for axis, wraps in enumerate(self.wraps):
            cells = np.arange(-1, field.shape[axis] + 1)
            field = field.take(cells, axis, mode="wrap" if wraps else "clip")
        return field

    def sides(self, field: Array) -> Array:
        sides: Array = np.divide(self.extent, field.shape)
        return sides

    def resized(self, field: Array, shape: tuple[int, ...]) -> Array:
        still_working()
        if field.shape == shape:
            return field.astype(np.complex64 if np.iscomplexobj(field) else np.float32)
        if np.iscomplexobj(field):
            return np.asarray(
                self.resized(field.real, shape) + 1j * self.resized(field.imag, shape)
            )
        # Pillow reads beyond the box, so what lies over a seam counts too.
        rims = [
            -(-old // new) * wraps
            for old, new, wraps in zip(field.shape, shape, self.wraps, strict=True)
        ]
        padded = np.pad(field.astype(np.float32), [(rim, rim) for rim in rims], "wrap")
        box = (rims[1], rims[0], rims[1] + field.shape[1], rims[0] + field.shape[0])
        image = Image.fromarray(np.ascontiguousarray(padded))
        return np.array(image.resize((shape[1], shape[0]), Image.Resampling.BILINEAR, box))

    def blurred(self, field: Array, sigma: float) -> Array:
        still_working()
        coarse = self.shape_for(sigma / WIDEST_BLUR)
        is_wide = 2 * coarse[0] < field.shape[0] and 2 * coarse[1] < field.shape[1]
        small = self.resized(field, coarse) if is_wide else field
        modes = ["wrap" if wraps else "reflect" for wraps in self.wraps]
        soft: Array = scipy.ndimage.gaussian_filter(small, sigma / self.sides(small), mode=modes)
        return self.resized(soft, field.shape) if is_wide else soft

    def blurred_within(self, field: Array, inside: Array, sigma: float) -> Array:
        """For a field that is 0 outside, so that it does not fade towards the outline."""
        share = self.blurred(inside.astype(np.float32), sigma)
        return np.asarray(self.blurred(field, sigma) / np.maximum(share, 1e-3))

    def slope(self, field: Array) -> Array:
        """The gradient, as x + iy."""
        x, y = (
            scipy.ndimage.correlate1d(field, [-0.5, 0, 0.5], axis, mode=self.modes[axis]) / side
            for axis, side in enumerate(self.sides(field).tolist())
        )
        return np.asarray(x + 1j * y)

    def depth(self, inside: Array) -> Array:
        """How far each cell's centre is from the outline of `inside`; negative outside."""
        still_working()
        if inside.all():
            return np.full(inside.shape, max(self.extent), np.float32)
        sides = self.sides(inside)
        rims = [
            int(SEAM_REACH * count) * wraps
            for count, wraps in zip(inside.shape, self.wraps, strict=True)
        ]
        padded = np.pad(inside, [(rim, rim) for rim in rims], "wrap")
        distances = scipy.ndimage.distance_transform_edt(padded, sides).astype(np.float32)
        own = tuple(slice(rim, rim + count) for rim, count in zip(rims, inside.shape, strict=True))
        return np.asarray(distances[own] - np.float32(sides.mean() / 2))

    def parts(self, inside: Array) -> tuple[Array, int]:
        """A number from 1 for each connected part of `inside`, 0 outside it, and how many."""
        label, count = scipy.ndimage.label(inside)
        seams = [label.take([0, -1], axis).swapaxes(0, axis) for axis in np.flatnonzero(self.wraps)]
        if not seams:
            return label, count
        pairs = np.hstack(seams)
        pairs = pairs[:, pairs.all(axis=0)]
        graph = scipy.sparse.coo_matrix((np.ones(pairs.shape[1]), tuple(pairs)), (count + 1,) * 2)
        count, joined = scipy.sparse.csgraph.connected_components(graph)
        return joined[label], count - 1

    def to_edge(self, shape: tuple[int, ...]) -> Array:
        """How far each cell's centre is from an edge that is not joined."""
        gaps = []
        for length, count, wraps in zip(self.extent, shape, self.wraps, strict=True):
            centres = (np.arange(count, dtype=np.float32) + 0.5) * (length / count)
            gaps.append(np.minimum(centres, centres[::-1]) + max(self.extent) * wraps)
        return np.minimum.outer(*gaps)

    def at(self, field: Array, points: Array) -> Array:
        """The value in the cell of each point."""
        still_working()
        cells = np.floor(np.divide(points.T, self.sides(field)[:, None], order="C")).astype(np.intp)
        x, y = (
            index % count if wraps else np.clip(index, 0, count - 1)
            for index, count, wraps in zip(cells, field.shape, self.wraps, strict=True)
        )
        found: Array = field[x, y]
        return found
