"""The built-in manifolds."""

from stippler.plugin import Manifold, hookimpl
from stippler_plugins.manifolds.flat import Cylinder, Plane, Space, Torus, Torus3
from stippler_plugins.manifolds.grassmannian import Grassmannian
from stippler_plugins.manifolds.rotations import Rotations
from stippler_plugins.manifolds.sphere import Sphere


@hookimpl
def stippler_manifolds() -> list[type[Manifold]]:
    return [Plane, Space, Cylinder, Torus, Torus3, Sphere, Rotations, Grassmannian]
