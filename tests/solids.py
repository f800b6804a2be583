"""Readers of the exported solids. They share no code with the writers."""

import io
import zipfile

import numpy as np
import trimesh
from lxml import etree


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
