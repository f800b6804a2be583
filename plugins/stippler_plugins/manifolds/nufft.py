"""FINUFFT, as every manifold here uses it."""

from typing import Any

import numpy as np

from stippler.plugin import Array, importing

PRECISE_TOLERANCE = 1e-8  # for the finite differences of the paper's method
UPSAMPLING = 1.25  # FINUFFT's smaller grid, as the FFT costs more than a wider window


def number_types(precise: bool) -> tuple[Any, Any]:
    """The real and the complex one."""
    return (np.float64, np.complex128) if precise else (np.float32, np.complex64)


class Nufft:
    """A FINUFFT plan on one thread: its OpenMP threads crawl when a core is busy elsewhere."""

    def __init__(self, kind: int, shape: tuple[int, ...], **options: Any) -> None:
        with importing("finufft", "Solving"):
            import finufft

        options.setdefault("upsampfac", UPSAMPLING)
        self.plan = finufft.Plan(kind, shape, nthreads=1, isign=-1 if kind == 1 else 1, **options)

    def __call__(self, angles: Array, values: Array, out: Array | None = None) -> Array:
        """The transform of `values` from or to the points at `angles`, one axis a row."""
        if not np.isfinite(angles).all():  # FINUFFT would crash the interpreter
            raise FloatingPointError("a point of the curve is not finite")
        self.plan.setpts(*np.ascontiguousarray(angles))
        return np.asarray(self.plan.execute(values, out=out))
