"""The mesh itself, as a toolpath keeps it for the formats that print the line on it."""

import numpy as np

from stippler.common import limits
from stippler.contracts.content import Mesh


def kept_mesh(parts: list[Mesh]) -> Mesh | None:
    """All the parts as one, without their paint. None for a point cloud or a very large mesh."""
    if not 0 < sum(len(part.faces) for part in parts) <= limits.KEPT_TRIANGLES:
        return None
    firsts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    faces = np.vstack([part.faces + first for part, first in zip(parts, firsts, strict=False)])
    vertices = np.vstack([part.vertices for part in parts]).astype(np.float32)
    used = np.zeros(len(vertices), bool)
    used[faces] = True
    return Mesh(vertices[used], (np.cumsum(used, dtype=np.int32) - 1)[faces])
