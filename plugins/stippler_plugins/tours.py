"""The grand tour: a curve on G(2,4) as a moving pair of axes for looking at 4D data."""

import numpy as np

from stippler.plugin import Array, StipplerError, Toolpath
from stippler_plugins.manifolds.grassmannian import Grassmannian, projectors


def grand_tour(toolpath: Toolpath) -> Array:
    """Orthonormal frames of shape (points, 4, 2); `data @ frame` is one view of the data.

    Each frame is the nearest to the one before, so the view never spins within its plane.
    After a full loop the plane is the first again, but its axes may be turned or mirrored.
    """
    if toolpath.manifold != Grassmannian.name:
        raise StipplerError("A grand tour needs a curve drawn with manifold='grassmannian'.")
    frames = np.linalg.eigh(projectors(toolpath.layers[0].curve))[1][:, :, 2:].copy()
    for before, frame in zip(frames, frames[1:], strict=False):
        left, _, right = np.linalg.svd(frame.T @ before)
        frame[:] = frame @ left @ right
    return frames
