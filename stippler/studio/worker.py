"""The process that reads and solves, so that it can be stopped and its crash harms nothing."""

import asyncio
import multiprocessing
import signal
import threading
import time
import traceback
from collections.abc import AsyncGenerator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from stippler.common.process import tune_process
from stippler.common.progress import showing_downloads
from stippler.errors import NothingToDraw, explained

Message = dict[str, Any]
Tell = Callable[[Message], None]
Task = Callable[[Tell], None]  # it must be picklable, and is cancelled when it next tells

GLANCE = 0.01  # seconds between two looks at whether the task in hand is still wanted
PATIENCE = 2.0  # seconds that a cancelled task may run on, before its process is killed
STOPPED: Message = {"stopped": True}
CLOSED: Message = {"error": "The studio has stopped. Start it again, and open its new address."}
DIED: Message = {
    "error": "The work ran out of memory or crashed. Try again, or use a smaller --size or a "
    "smaller file.",
    "died": True,
}


class Worker:
    """It does one task at a time, in the order in which they came."""

    def __init__(self, debug: bool = False) -> None:
        self._debug, self._closed = debug, False
        self._attendant = ThreadPoolExecutor(1)
        self._unwanted: set[threading.Event] = set()  # one for each unfinished task that yields
        self._start()

    async def messages(
        self, task: Task, urgent: bool = False, yields: bool = True
    ) -> AsyncGenerator[Message, None]:
        """An `urgent` task cancels each before it that `yields`. Closing this cancels it too."""
        inbox: asyncio.Queue[Message | None] = asyncio.Queue()
        loop = asyncio.get_running_loop()

        def deliver(message: Message | None) -> None:
            with suppress(RuntimeError):  # a closed terminal ends the loop before the worker
                loop.call_soon_threadsafe(inbox.put_nowait, message)

        for each in self._unwanted if urgent else ():
            each.set()
        unwanted = threading.Event()
        if yields:
            self._unwanted.add(unwanted)
        try:
            if self._closed:
                yield CLOSED
                return
            attending = self._attendant.submit(self._attend, task, unwanted, deliver)
            attending.add_done_callback(lambda _: deliver(None))
            while (message := await inbox.get()) is not None:
                yield message
            attending.result()
        finally:
            unwanted.set()
            self._unwanted.discard(unwanted)

    def close(self) -> None:
        self._closed = True
        self._process.kill()
        self._attendant.shutdown()
        self._end()  # the attendant may have started another meanwhile

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end, self._debug))
        self._is_ready = False
        with _deaf_to_ctrl_c():
            self._process.start()
        far_end.close()

    def _end(self) -> None:
        self._process.kill()  # it holds no file
        self._process.join()
        self._pipe.close()

    def _replace(self) -> None:
        if not self._closed:
            self._end()
            self._start()

    def _attend(self, task: Task, unwanted: threading.Event, deliver: Tell) -> None:
        try:
            if not self._process.is_alive():
                self._replace()
            self._is_ready = self._is_ready or self._pipe.recv()
            if not (unwanted.is_set() or self._closed) and self._see_through(
                task, unwanted, deliver
            ):
                return
            deliver(STOPPED)
        except (EOFError, OSError):
            self._replace()
            deliver(CLOSED if self._closed else DIED)

    def _see_through(self, task: Task, unwanted: threading.Event, deliver: Tell) -> bool:
        """Whether it ran to its end."""
        self._pipe.send(task)
        deadline = None
        while deadline is None or time.monotonic() < deadline:
            if deadline is None and unwanted.is_set():
                self._pipe.send(None)
                deadline = time.monotonic() + PATIENCE
            if self._pipe.poll(GLANCE):
                if (message := self._pipe.recv()) is None:
                    return deadline is None
                deliver(message)
        self._replace()
        return False


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A process started now inherits this, and so prints no traceback if it is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # which would unblock the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Cancelled(BaseException):
    """It passes the handlers that would blame a plugin for it."""


def _work(pipe: Any, debug: bool) -> None:
    """None cancels a task, and None answers that one has ended. It ends when the server does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tune_process()

    def tell(message: Message) -> None:
        if pipe.poll():
            raise _Cancelled
        pipe.send(message)

    with suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            if (task := pipe.recv()) is not None:
                with suppress(_Cancelled):
                    _attempt(task, tell, debug)
                del task  # it may hold a large file
                pipe.send(None)


def _attempt(task: Task, tell: Tell, debug: bool) -> None:
    try:
        with showing_downloads(lambda title: lambda done: tell({"doing": title, "progress": done})):
            task(tell)
    except Exception as error:
        if debug:
            traceback.print_exc()
        tell(refusal(error))


def refusal(error: Exception) -> Message:
    """An error as a message to the page. With `isOfFile`, no control is marked for it."""
    shown = explained(error)
    message: Message = {"error": str(shown), "about": shown.about}
    return message | {"isOfFile": True} if isinstance(error, NothingToDraw) else message
