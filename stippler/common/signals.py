"""Ending tidily when the process is told to end."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def tidy_exit() -> Iterator[None]:
    """Within this, a signal that would end the process at once raises `SystemExit` instead.

    The `finally` blocks then remove scratch files and stop workers. A program's own handler is
    left alone.
    """
    is_main = threading.current_thread() is threading.main_thread()
    taken = [each for each in ENDING if is_main and signal.getsignal(each) == signal.SIG_DFL]

    def end(number: int, frame: FrameType | None) -> None:
        for each in taken:  # a second signal must not cut the tidying short
            signal.signal(each, signal.SIG_IGN)
        raise SystemExit(128 + number)

    try:
        for each in taken:
            signal.signal(each, end)
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.SIG_DFL)
