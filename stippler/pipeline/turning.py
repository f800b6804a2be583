"""`--rotate` and `--mirror`: the same turn for pixels, points, meshes and solved lines."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from stippler.common.arrays import Array
from stippler.contracts.content import Mesh
from stippler.host.settings import Settings

Side = TypeVar("Side")


@dataclass(frozen=True)
class Turn:
    """Clockwise as seen from above, and then mirrored from left to right."""

    quarters: int
    mirror: bool

    @classmethod
    def of(cls, settings: Settings) -> "Turn":
        return cls(settings.rotate // 90, settings.mirror)

    @classmethod
    def typed(cls, settings: Mapping[str, object]) -> "Turn":
        degrees = {"90": 1, "180": 2, "270": 3}
        return cls(degrees.get(str(settings.get("rotate")), 0), settings.get("mirror") is True)

    def as_typed(self) -> dict[str, str | bool]:
        return {"rotate": str(90 * self.quarters), "mirror": self.mirror}

    def then(self, other: "Turn") -> "Turn":
        """This turn followed by the other. After a mirror, a rotation goes the other way."""
        more = -other.quarters if self.mirror else other.quarters
        return Turn((self.quarters + more) % 4, self.mirror != other.mirror)

    def undone(self) -> "Turn":
        return self if self.mirror else Turn(-self.quarters % 4, False)

    def __bool__(self) -> bool:
        return bool(self.quarters or self.mirror)

    def sides(self, sides: tuple[Side, ...]) -> tuple[Side, ...]:
        return (*sides[1::-1], *sides[2:]) if self.quarters % 2 else sides

    def azimuth(self, degrees: float) -> float:
        """Of the eye that sees the same side after the turn."""
        return (degrees - 90 * self.quarters) * (-1 if self.mirror else 1)

    def grid(self, grid: Array) -> Array:
        """Turns an array of rows and columns whose top row is first."""
        return np.ascontiguousarray(np.rot90(grid, -self.quarters)[:, :: -1 if self.mirror else 1])

    def points(self, points: Array, size: tuple[float, ...]) -> Array:
        """Turns points in a box of this size, which starts at the origin before and after."""
        x, y, (width, height) = points[..., 0], points[..., 1], size[:2]
        for _ in range(self.quarters):
            x, y, width, height = y, width - x, height, width
        turned = points.copy()
        turned[..., 0], turned[..., 1] = width - x if self.mirror else x, y
        return turned

    def mesh(self, mesh: Mesh, size: tuple[float, ...]) -> Mesh:
        mesh = replace(mesh, vertices=self.points(mesh.vertices, size))
        if not (self.mirror and len(mesh.faces)):
            return mesh
        # A mirror turns a solid inside out, unless its triangles are reversed too.
        paint = mesh.paint and replace(
            mesh.paint,
            corners=mesh.paint.corners[:, ::-1],
            uv=None if mesh.paint.uv is None else mesh.paint.uv[:, ::-1],
        )
        return replace(mesh, faces=np.ascontiguousarray(mesh.faces[:, ::-1]), paint=paint)
