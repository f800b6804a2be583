"""What the flat manifolds share: a box in which some axes may wrap round."""

import math
from dataclasses import replace

import numpy as np

from stippler.arrays import Array
from stippler.manifold import Basis, Manifold, Start
from stippler.support import choose, peak, support_of
from stippler.targets import Picture, Samples, Shape, Target
from stippler_plugins.manifolds import tree
from stippler_plugins.manifolds.cells import Cells
from stippler_plugins.manifolds.footing import Footing
from stippler_plugins.manifolds.fourier import BoxBasis, FastBasis, PreciseBasis
from stippler_plugins.manifolds.seams import cut_at_seams

MAX_CELLS = 60_000_000  # of the fast transform's grid
INSET = 1e-4  # keeps rounding from carrying a point over the edge
CLEAR = 0.9  # share of a period that a surface takes
THINNEST = 1e-6  # of the longest side: the box of a flat mesh, as lengths are divided by it
NARROWEST = 0.02  # likewise for samples in a row, which need room for the line to wind
FINEST = 4000  # degree beyond which single precision cannot place points


class Box(Manifold):
    """Flat space of the size `box`. Along an axis that does not wrap, points stay inside."""

    box: tuple[float, ...]
    density: Cells | Shape | Samples

    def __init__(self, target: Target) -> None:
        self.extent = self.box = (1.0,) * self.dimension
        if isinstance(target, Picture):
            self._take_picture(target)
        elif isinstance(target, Shape):
            self._take_shape(target)
        elif isinstance(target, Samples):
            self._take_samples(target)
        else:
            self.density = Cells(np.ones((1,) * self.dimension), self.box)
            self.support_dimension, self.support_volume = self.dimension, 1.0
        self.low, self.high = np.zeros(self.dimension), np.array(self.box)
        if isinstance(self.density, Cells):
            # Only the ink's own bounding box needs a grid.
            low, high = self.density.bounds()
            self.low = np.where(self.wraps, 0, np.maximum(low - 0.01, 0))
            self.high = np.where(self.wraps, self.box, np.minimum(high + 0.01, self.box))
        volume = np.prod(self._periods(200))
        self.max_degree = min((MAX_CELLS / volume) ** (1 / self.dimension) / 2.6, FINEST)

    def _take_picture(self, picture: Picture) -> None:
        masses = picture.darkness[::-1].T / picture.darkness.sum(dtype=float)
        sides = picture.size or masses.shape
        self.extent = tuple(side / max(sides) for side in sides)
        if not all(self.wraps):
            self.box = self.extent
        self.density = Cells(masses.astype(np.float32), self.box)
        self.support_dimension = 2
        self.support_volume = self.density.cell_volume / peak(masses)

    def _take_shape(self, shape: Shape) -> None:
        self.density = shape
        self.support_dimension, self.support_volume = shape.dimension, shape.volume
        if not all(self.wraps):
            self.extent = self.box = tuple(max(side, THINNEST) for side in shape.extent)
        elif shape.dimension == 3:  # stretched to the period, as a picture is, so that it tiles
            self.extent, self.support_volume = shape.extent, shape.volume / math.prod(shape.extent)
            self.density = replace(shape, points=shape.points / shape.extent)
        else:  # centred, and clear of its own copies
            self.support_volume *= CLEAR**2
            self.density = replace(
                shape, points=0.5 + CLEAR * (shape.points - np.divide(shape.extent, 2))
            )

    def _take_samples(self, samples: Samples) -> None:
        if all(self.wraps):
            points = samples.points % 1
        else:
            points = samples.points - samples.points.min(axis=0)
            points /= max(points.max(), 1e-30)
            self.extent = self.box = tuple(np.maximum(points.max(axis=0), NARROWEST).tolist())
        self.density = Samples(points, samples.weights)
        self.support_dimension, self.support_volume = support_of(
            self.embed(points), samples.weights, self.dimension, float(np.prod(self.box))
        )

    def exp(self, points: Array, vectors: Array) -> Array:
        moved: Array = points + vectors
        for axis in np.flatnonzero(self.wraps):
            moved[:, axis] %= self.box[axis]
        return moved

    def log(self, points: Array, others: Array) -> Array:
        vectors: Array = others - points
        for axis in np.flatnonzero(self.wraps):
            vectors[:, axis] -= np.rint(vectors[:, axis] / self.box[axis]) * self.box[axis]
        return vectors

    def transport(self, points: Array, steps: Array, vectors: Array) -> Array:
        return vectors

    def project(self, points: Array, vectors: Array) -> Array:
        return vectors

    def embed(self, points: Array) -> Array:
        columns: list[Array] = []
        for axis, side, wraps in zip(points.T, self.box, self.wraps, strict=True):
            radius = side / (2 * np.pi)
            ring = (radius * wave(axis / radius) for wave in (np.cos, np.sin))
            columns.extend(ring if wraps else [axis])
        return np.column_stack(columns)

    def confine(self, points: Array) -> Array:
        inset = np.where(self.wraps, -np.inf, INSET * min(self.box))
        low, high = (self.low + inset, self.high - inset)
        return np.clip(points, low.astype(points.dtype), high.astype(points.dtype))

    def _periods(self, degree: float) -> Array:
        """The box with a blank margin, so that opposite edges do not feel each other."""
        margin = min(10 / degree, max(1 / 8, 2.5 / degree))
        return np.asarray(np.add(self.high - self.low, np.where(self.wraps, 0, margin)))

    def basis(self, degree: float, precise: bool) -> Basis:
        if precise:
            return PreciseBasis(self.high - self.low + np.where(self.wraps, 0, 1 / 8), degree)
        return FastBasis(self._periods(degree), degree)

    def coefficients(self, basis: Basis) -> Array:
        return _coefficients(self.density, basis)

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        if isinstance(self.density, Cells):
            return self.density.sample(count, rng)
        points: Array = self.density.points[choose(self.density.weights, count, rng)]
        return points

    def loop(self) -> Array:
        angle = np.linspace(0, 2 * np.pi, 96, endpoint=False)
        ring = np.column_stack([np.cos(angle), np.sin(angle), np.sin(2 * angle)])
        radius = 0.2 if self.dimension == 2 else 0.3
        points: Array = self.low + (0.5 + radius * ring[:, : self.dimension]) * (
            self.high - self.low
        )
        return points

    def layout(self, line: Array) -> list[Array]:
        stretch = np.divide(self.extent, self.box)
        return [stroke * stretch for stroke in cut_at_seams(line, self.box, self.wraps)]

    def blank(self, points: Array) -> Array:
        if not isinstance(self.density, Cells):
            return super().blank(points)
        blank: Array = self.density.at(points) * self.support_volume < 0.02
        return blank

    def start(self, length: float, style: str, rng: np.random.Generator) -> Start:
        if self.support_dimension > 2 or isinstance(self.density, Samples):
            return Start(self.loop())
        spacing, density, across = self.spacing(length), self.density, None
        line: tree.Outline | None
        if isinstance(density, Cells):
            across = density.across_edges(spacing, style == "flow") if style != "coral" else None
            line = self._picture_outline(density, length, style, across, rng)
        else:
            line = tree.surface_outline(self, density.points, density.weights, length, style, rng)
        if line is None:
            return Start(self.loop())
        bridges, share = line.bridge_lengths / length, 1.0
        if isinstance(density, Cells) and len(bridges):
            density = density.paying_for(line.bridge_points, bridges, spacing)
        else:
            share = max(1 - bridges.sum(), 0.2)

        def coefficients(basis: Basis) -> Array:
            return tree.with_bridges(_coefficients(density, basis), share, line, length, basis)

        footing = None if isinstance(density, Cells) else Footing(self, density.points, spacing)
        return Start(line.points, coefficients, across, footing)

    def _picture_outline(
        self,
        cells: Cells,
        length: float,
        style: str,
        across: tree.Field | None,
        rng: np.random.Generator,
    ) -> tree.Outline:
        spacing = self.spacing(length)
        sharp = cells.resized(max(spacing / 1.5, 1 / 4096))
        soft = sharp.blurred(spacing / 2)
        crowding = sharp.holding(sharp.masses * soft.masses)
        count = tree.node_count(length, float(crowding.masses.sum()) / sharp.cell_volume, style)

        def density(points: Array) -> Array:
            return length * soft.at(points)

        candidates = crowding.sample(max(count, 2) * tree.CANDIDATES, rng)
        nodes = tree.even_nodes(self, candidates, density)
        nodes = np.concatenate([nodes, soft.missed_islands(nodes, length, spacing)])
        return tree.outline(self, nodes, candidates, density, spacing, across)


def _coefficients(density: Cells | Shape | Samples, basis: Basis) -> Array:
    assert isinstance(basis, BoxBasis)
    if isinstance(density, Cells):
        return basis.of_cells(density.masses, density.extent)
    return basis.analyse(density.points, density.weights / density.weights.sum())
