"""Checking and placing a mesh, and triangulating its polygons, whether convex or not."""

from dataclasses import replace

import numpy as np

from stippler.plugin import Array, Mesh, StipplerError, importing, unit

NO_FACES = np.zeros((0, 3), int)


def transformed(mesh: Mesh, matrix: Array) -> Mesh:
    return replace(mesh, vertices=mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3])


def check_indices(name: str, indices: Array, count: int) -> None:
    if indices.size and not 0 <= indices.min() <= indices.max() < count:
        raise StipplerError(f"{name} names vertices that it lacks. Export it again.")


def triangulated(vertices: Array, indices: Array, sizes: Array) -> tuple[Array, Array]:
    """For each triangle, the places of its corners in `indices`, and its polygon's number.

    `indices` lists the vertices of all polygons end to end, and `sizes` how many each has.
    """
    if (sizes == 3).all():
        return np.arange(len(indices)).reshape(-1, 3), np.arange(len(sizes))
    firsts = np.cumsum(sizes) - sizes
    corners, owners = [np.zeros((0, 3), int)], [np.zeros(0, int)]
    for size in np.unique(sizes[sizes >= 3]).tolist():
        which = np.flatnonzero(sizes == size)
        # In batches, to bound the memory.
        for batch in np.array_split(which, len(which) * size // 1_000_000 + 1):
            points = vertices[indices[firsts[batch, None] + np.arange(size)]]
            corners.append((firsts[batch, None, None] + _triangles(points)).reshape(-1, 3))
            owners.append(np.repeat(batch, size - 2))
    return np.concatenate(corners), np.concatenate(owners)


def _triangles(points: Array) -> Array:
    """For polygons of one size, the corners of their triangles."""
    size, points = points.shape[1], np.nan_to_num(points - points[:, :1], posinf=0, neginf=0)
    sides = np.roll(points, -1, axis=1) - points
    normals = unit(np.cross(points, sides).sum(axis=1))
    turns = np.einsum("ijk,ik->ij", np.cross(np.roll(sides, 1, axis=1), sides), normals)
    inward = turns < -1e-9 * abs(turns).max(axis=1, keepdims=True)
    # With at most one inward corner, a fan from that corner stays inside.
    fan = np.column_stack([np.zeros(size - 2, int), np.arange(1, size - 1), np.arange(2, size)])
    triangles: Array = (inward.argmax(axis=1)[:, None, None] + fan) % size
    # A repeated vertex makes an edge of no length, which hides a concave corner.
    doubled = ~sides.any(axis=2).all(axis=1) & (size > 4) & normals.any(axis=1)
    for which in np.flatnonzero((inward.sum(axis=1) > 1) | doubled):
        found = _ears(points[which], normals[which])
        if len(found) <= size - 2:
            triangles[which] = np.pad(found, ((0, size - 2 - len(found)), (0, 0)))
    return triangles


def _ears(points: Array, normal: Array) -> Array:
    with importing("manifold3d", "Reading concave faces"):
        import manifold3d

    across = unit(np.cross(normal, np.eye(3)[np.argmin(abs(normal))])[None])[0]
    flat = points @ np.array([across, np.cross(normal, across)]).T
    return np.array(manifold3d.triangulate([flat]), int).reshape(-1, 3)
