"""The last few solutions, so that another format, feed or margin needs no solving, nor an undo."""

import hashlib
import io
import pickle
from collections.abc import Callable

from cachetools import LRUCache

from stippler.common.progress import Progress
from stippler.contracts.manifold import Manifold
from stippler.contracts.style import Style
from stippler.engine.problem import Solution
from stippler.pipeline.data import Plan
from stippler.pipeline.solve import solve_lines

_kept: LRUCache[bytes, list[Solution]] = LRUCache(4)


def solutions(
    plan: Plan, progress: Progress, before_solving: Callable[[Plan], None]
) -> list[Solution]:
    key = _fingerprint(plan)
    if key not in _kept:
        before_solving(plan)
        _kept[key] = solve_lines(plan, progress)
    return _kept[key]


class _NamingPlugins(pickle.Pickler):
    """A manifold follows from its name and its target, and may hold what cannot be pickled."""

    def persistent_id(self, thing: object) -> str | None:
        if isinstance(thing, Style):
            return f"{thing.name} {thing.options!r}"
        return thing.name if isinstance(thing, Manifold) else None


def _fingerprint(plan: Plan) -> bytes:
    """A hash of all that the engine is given."""
    stream = io.BytesIO()
    pickler = _NamingPlugins(stream)
    pickler.fast = True  # or equal values would differ by whether they are one object
    pickler.dump((plan.density, plan.lines, plan.medium.is_wire))
    return hashlib.sha256(stream.getbuffer()).digest()
