"""What the checks share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stippler.common.arrays import Array


def require(holds: object, rule: str) -> None:
    """An `assert` that Python's -O cannot remove."""
    if not holds:
        raise AssertionError(rule)


def require_loadable(admit: Callable[[Any], None], thing: Any) -> None:
    """It must pass what the host checks when it loads a plugin."""
    try:
        admit(thing)
    except (TypeError, ValueError) as error:
        raise AssertionError(str(error)) from None


def is_close(found: Array, wanted: Array | float, tolerance: float) -> bool:
    """Within this share of the largest wanted value."""
    return bool(np.abs(found - wanted).max() <= tolerance * max(np.abs(wanted).max(), 1e-30))
