"""Readers and measures of exported solids and wires. They share no code with the writers."""

import io
import zipfile

import numpy as np
import shapely
import trimesh
from lxml import etree
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

import stippler


def mesh_of(data, kind="stl"):
    return trimesh.load_mesh(io.BytesIO(data), kind)


def inlay_parts(data):
    """Each of PrusaSlicer's parts by name: a range of the one mesh's triangles."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        model, config = (
            etree.fromstring(archive.read(name))
            for name in ("3D/3dmodel.model", "Metadata/Slic3r_PE_model.config")
        )
    vertices = np.array([each.values() for each in model.iter("{*}vertex")], float)
    faces = np.array([each.values()[:3] for each in model.iter("{*}triangle")], int)
    parts = {}
    for volume in config.iter("volume"):
        own = faces[int(volume.get("firstid")) : int(volume.get("lastid")) + 1]
        part = trimesh.Trimesh(vertices, own, process=False)
        part.remove_unreferenced_vertices()
        parts[volume.find("metadata[@key='name']").get("value")] = part
    return parts


def dense(line, step=0.1):
    along = np.r_[0, np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()]
    at = np.linspace(0, along[-1], int(along[-1] / step))
    return np.column_stack([np.interp(at, along, axis) for axis in line.T])


def misfit(made, meant):
    """The furthest gap after the best turn and shift. A mirror image cannot be turned to fit."""
    made, meant = dense(made, 0.3), dense(meant, 0.3)
    partners = meant[np.linspace(0, len(meant) - 1, len(made)).astype(int)]
    for _ in range(15):
        centred = made - made.mean(axis=0)
        turn = Rotation.align_vectors(partners - partners.mean(axis=0), centred)[0]
        made = turn.apply(centred) + partners.mean(axis=0)
        gaps, nearest = cKDTree(meant).query(made)
        partners = meant[nearest]
    return gaps.max()


def top_of(mesh, places):
    """The height of the solid over each place, or -inf."""
    corners = mesh.triangles[mesh.face_normals[:, 2] > 1e-6]
    faces = shapely.STRtree(shapely.polygons(corners[:, :, :2]))
    place, face = faces.query(shapely.points(places), "intersects")
    sides, tops = corners[face, 1:] - corners[face, :1], np.full(len(places), -np.inf)
    shares = (places[place] - corners[face, 0, :2])[:, None] @ np.linalg.inv(sides[:, :, :2])
    np.maximum.at(tops, place, corners[face, 0, 2] + (shares[:, 0] * sides[:, :, 2]).sum(axis=1))
    return tops


def overhanging(mesh, degrees):
    """Which facets lean out further than this from upright, and are not on the bed."""
    is_aloft = mesh.triangles[:, :, 2].max(axis=1) > mesh.bounds[0, 2] + 0.01
    return is_aloft & (-mesh.face_normals[:, 2] > np.sin(np.radians(degrees)))


def wire_along(points, width, **fields):
    """An open wire in space, in a box that holds it."""
    layer = stippler.Layer(strokes=(points,), curve=points, closed=False)
    size = tuple(points.max(axis=0) + width)
    return stippler.Toolpath(layers=(layer,), size=size, line_width=width, **fields)
