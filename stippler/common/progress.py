"""Telling how much of the work is done. The listener cancels the work by raising an exception."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from stippler.common.arrays import Array

Progress = Callable[[float], None]
T = TypeVar("T")

INTERVAL = 0.1  # seconds between two calls of the listener, at least
CREEP = 0.002  # of the remainder, added at each report, so that progress never seems stuck

_current: ContextVar["_Meter | None"] = ContextVar("meter", default=None)
_downloads: ContextVar[Callable[[str], Progress] | None] = ContextVar("downloads", default=None)


def unheard(share: float) -> None:
    """A `Progress` that ignores the share, for work whose size is not known."""
    still_working()


def still_working() -> None:
    """Call this a few times a second in long work, so that progress moves and it can be cancelled.

    It raises if the work is cancelled. Let that pass.
    """
    if meter := _current.get():
        meter.report(0)


@contextmanager
def showing_downloads(bar_for: Callable[[str], Progress]) -> Iterator[None]:
    """Each download within this gets a `Progress` of its own, made from a title for it."""
    token = _downloads.set(bar_for)
    try:
        yield
    finally:
        _downloads.reset(token)


def download_progress(what: str) -> Progress:
    bar_for = _downloads.get()
    return bar_for(f"Downloading {what}") if bar_for else unheard


def reported(task: Callable[[Progress], T], listener: Progress) -> T:
    """The listener is called with rising fractions while the task runs, and with 1 at its end."""
    meter = _Meter(listener)
    token = _current.set(meter)
    cause: Exception | None = None
    try:
        result = task(meter.report)
    except _Cancelled as cancelled:
        cause = cancelled.cause
    finally:
        _current.reset(token)
    if cause is not None:
        raise cause  # out here, it keeps its own cause and context
    listener(1.0)
    return result


class _Cancelled(BaseException):
    """Carries the listener's exception past the handlers that would blame a plugin for it."""

    def __init__(self, cause: Exception) -> None:
        self.cause = cause


class _Meter:
    def __init__(self, listener: Progress) -> None:
        self.listener, self.last_call = listener, -math.inf
        self.done, self.shown = 0.0, 0.0

    def report(self, share: float) -> None:
        if self.done < share < 1:
            self.shown += (1 - self.shown) * (share - self.done) / (1 - self.done)
            self.done = share
        if time.monotonic() - self.last_call < INTERVAL:
            return
        self.shown += (1 - self.shown) * CREEP
        try:
            self.listener(self.shown)
        except Exception as error:
            raise _Cancelled(error) from None
        self.last_call = time.monotonic()


def parts(progress: Progress, sizes: Sequence[float] | Array) -> list[Progress]:
    """Splits a progress among tasks in a row, which take time in proportion to these sizes."""
    ends = (np.cumsum([0, *sizes]) / np.sum(sizes)).tolist()
    return [_between(progress, *pair) for pair in zip(ends, ends[1:], strict=False)]


def _between(progress: Progress, start: float, end: float) -> Progress:
    return lambda share: progress(start + share * (end - start))
