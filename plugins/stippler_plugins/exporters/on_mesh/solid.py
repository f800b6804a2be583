"""The solid that a line was drawn on."""

from typing import TypeVar

import numpy as np
import scipy

from stippler.plugin import (
    Array,
    Exporter,
    Mesh,
    Needs,
    StipplerError,
    Toolpath,
    extent_of,
    neighbour_tree,
)
from stippler_plugins.exporters.wire.booleans import Body, body_of, library, union
from stippler_plugins.exporters.wire.checks import check_one_wire
from stippler_plugins.exporters.wire.tube import Triangles

BALL_SIDES = 256  # round a globe's equator
WELD = 1e-6  # of the size: CAD programs round the copies of a vertex differently
THINNEST = 0.25  # line widths: a solid that is thinner on average could not hold the line
AS_WIRE = "or print the line alone with --to stl."
CAPPED = "The mesh is open, so its holes were closed with flat caps. Check them in your slicer."

OptionsT = TypeVar("OptionsT")


class OnMesh(Exporter[OptionsT]):
    def needs(self, options: OptionsT) -> Needs:
        return Needs(dimensions=(3,), stock="wire")

    def check(self, toolpath: Toolpath, options: OptionsT) -> None:
        check_one_wire(toolpath)
        if not (toolpath.mesh or toolpath.manifold == "sphere"):
            raise StipplerError(
                "This line has no mesh to lie on. Pictures, points, volumes and results saved by "
                "an older stippler have none, and one of over a million triangles is not kept. "
                f"Draw it anew from a smaller mesh, {AS_WIRE}"
            )
        library()


def _welded(mesh: Mesh) -> Triangles:
    """Without the triangles that lose a corner, or that stand twice."""
    rows = np.ascontiguousarray(mesh.vertices, np.float32)
    _, first, which = np.unique(rows.view("V12").ravel(), return_index=True, return_inverse=True)
    rows = rows[first]
    pairs = neighbour_tree(rows).query_pairs(WELD * float(np.ptp(rows)), output_type="ndarray")
    near = scipy.sparse.coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(rows),) * 2)
    bunch = scipy.sparse.csgraph.connected_components(near)[1]
    first, faces = np.unique(bunch, return_index=True)[1], bunch[which][mesh.faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    from_least = (faces.argmin(axis=1)[:, None] + np.arange(3)) % 3
    return rows[first], np.unique(np.take_along_axis(faces, from_least, axis=1), axis=0)


def _caps(vertices: Array, faces: Array) -> Triangles:
    """A fan for each hole, round a new vertex in its middle."""
    count, sides = len(vertices), (faces.ravel(), np.roll(faces, -1, axis=1).ravel())
    edges = scipy.sparse.csr_matrix((np.ones(faces.size), sides), shape=(count, count))
    unmatched = (edges - edges.T).maximum(0).tocoo()
    if unmatched.data.max(initial=0) > 1:
        raise StipplerError(
            "Some of the mesh's triangles face inwards and others outwards, so it is no solid. "
            f"Repair it in your slicer or modeller, {AS_WIRE}"
        )
    tails, heads = unmatched.nonzero()
    part = scipy.sparse.csgraph.connected_components(unmatched)[1][tails]
    hole = np.unique(part, return_inverse=True)[1]
    middles = [np.bincount(hole, axis) / np.bincount(hole) for axis in vertices[tails].T]
    return np.column_stack(middles), np.column_stack([heads, tails, count + hole])


def solid_of(toolpath: Toolpath) -> tuple[Body, list[str]]:
    """With warnings. Bodies that overlap are joined."""
    if not toolpath.mesh:
        ball = library().Manifold.sphere(extent_of(toolpath)[0] / 2, BALL_SIDES)
        return ball.translate(np.divide(toolpath.size, 2)), []
    vertices, faces = _welded(toolpath.mesh)
    middles, caps = _caps(vertices, faces)
    vertices, faces = np.vstack([vertices, middles]), np.vstack([faces, caps])
    whole = body_of((vertices, faces))
    if whole.volume() < 0:
        whole = body_of((vertices, faces[:, ::-1]))
    if whole.volume() <= THINNEST * toolpath.line_width * whole.surface_area() / 2:
        raise StipplerError(
            "The mesh is a sheet, or too thin to hold this line. Give it a thickness, use a "
            f"larger --size or a thinner --line-width, {AS_WIRE}"
        )
    # A shell that faces inwards is a hollow, which the slicer's infill takes the place of.
    solid = union([shell for shell in whole.decompose() if shell.volume() > 0])
    return solid, [CAPPED] * bool(len(caps))
