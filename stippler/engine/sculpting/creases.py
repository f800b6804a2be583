"""The sharp edges of a mesh, as the rims of its smooth patches."""

import numpy as np
import scipy

from stippler.common.arrays import Array, dots, neighbour_tree, unit
from stippler.common.chains import followed, partners
from stippler.contracts.content import Mesh
from stippler.engine.sculpting.loops import STEP, Loop

SHARP = np.radians(40)  # between two faces
WELD = 2**-17  # vertices that round to the same multiple are one
MOST_FACES = 400_000  # a larger mesh is a scan, and its edges would take seconds to find
MOST_RIMS = 150  # the longest
RAGGED = 0.9  # of its length, which a rim must keep when smoothed; that of a scan's hole does not
SEEN = 0.02  # a rim that lies further from the surface that can be seen is within the solid


def rims(mesh: Mesh | None, surface: Array, shortest: float) -> list[Loop]:
    if mesh is None or len(mesh.faces) > MOST_FACES:
        return []
    cells = np.rint(mesh.vertices / WELD).astype(np.int64) + 1
    _, first, welded = np.unique(cells @ [2**40, 2**20, 1], return_index=True, return_inverse=True)
    vertices, faces = mesh.vertices[first].astype(float), welded[mesh.faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    sides = np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)
    patch, is_rim = _patches(vertices, faces, sides)
    sides, patch = sides[is_rim], patch[is_rim]
    # The sides of a patch meet in pairs at each vertex.
    places = (patch[:, None] * len(vertices) + sides).ravel()
    pairs = np.argsort(places, kind="stable").reshape(-1, 2)
    pairs = pairs[places[pairs[:, 0]] == places[pairs[:, 1]]]
    loops = [
        Loop(vertices[sides.ravel()[[*each, each[0]]]], is_edge=True)
        for each in followed(partners(pairs, len(places)))
        if len(each) > 2
    ]
    loops = sorted((e for e in loops if e.length > shortest), key=lambda each: -each.length)
    loops = [e for e in loops[:MOST_RIMS] if e.evened(STEP, STEP).length > RAGGED * e.length]
    tree = neighbour_tree(surface)
    return [e for e in loops if np.median(tree.query(e.evened().points)[0]) < SEEN]


def _patches(vertices: Array, faces: Array, sides: Array) -> tuple[Array, Array]:
    """For each side of each face: the number of its patch, and whether it lies on its rim."""
    corners = vertices[faces]
    normals = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    _, edge, counts = np.unique(
        np.sort(sides, axis=1) @ [len(vertices), 1], return_inverse=True, return_counts=True
    )
    order = np.argsort(edge, kind="stable")
    one, other = order[counts[edge[order]] == 2].reshape(-1, 2).T
    # Faces that are wound alike run along their shared side in opposite directions.
    signs = np.where(sides[one, 0] == sides[other, 0], -1, 1)
    is_smooth = signs * dots(normals[one // 3], normals[other // 3]) > np.cos(SHARP)
    links = np.array([one, other], np.int32)[:, is_smooth] // 3
    graph = scipy.sparse.csr_matrix((np.ones(links.shape[1]), tuple(links)), (len(faces),) * 2)
    patch = np.repeat(scipy.sparse.csgraph.connected_components(graph, directed=False)[1], 3)
    is_rim = np.ones(len(sides), bool)
    is_rim[one] = is_rim[other] = patch[one] != patch[other]
    return patch.astype(np.int64), is_rim
