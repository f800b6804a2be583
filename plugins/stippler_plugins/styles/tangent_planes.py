"""The tangent planes of a sampled surface, which keep a wire from cutting its corners."""

import numpy as np

from stippler.plugin import Array, Manifold, neighbour_tree

NEIGHBOURS = 10  # points of the surface that each plane is fitted to
ADRIFT = 0.7  # line spacings from the surface, beyond which a point is on a bridge


class TangentPlanes:
    def __init__(self, manifold: Manifold, surface: Array, spacing: float) -> None:
        self.manifold, self.surface, self.spacing = manifold, surface, spacing
        self.tree = neighbour_tree(manifold.embed(surface))

    def __call__(self, points: Array) -> tuple[Array, Array]:
        gaps, near = self.tree.query(self.manifold.embed(points), NEIGHBOURS)
        own = np.repeat(points, NEIGHBOURS, axis=0)
        offsets = self.manifold.log(own, self.surface[near.ravel()]).reshape(-1, NEIGHBOURS, 3)
        centres = offsets.mean(axis=1)
        offsets -= centres[:, None]
        normals = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)[1][:, :, 0]
        normals *= gaps[:, :1] < ADRIFT * self.spacing
        places = self.manifold.exp(points, centres)
        return places.astype(points.dtype), normals.astype(points.dtype)
