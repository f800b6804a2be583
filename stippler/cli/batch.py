"""Running one input or many: here, in other processes, or on a Dask cluster.

A worker gets bytes and gives bytes back; only the caller touches the output folder.
"""

import multiprocessing
import os
import signal
import time
import traceback
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from stippler.contracts.exporter import Output
from stippler.contracts.source import Source
from stippler.errors import StipplerError, explained
from stippler.pipeline.data import FileKey, Format, Request, Result
from stippler.pipeline.read import portable
from stippler.pipeline.read.sources import open_named
from stippler.pipeline.run import run

MOST_WORKERS = 8  # by default, as each may take a gigabyte
PATIENCE = 60  # seconds that a cluster may have no worker


@dataclass(frozen=True)
class Files:
    """What one input gave, without its toolpath, which would be slow to send back."""

    outputs: dict[FileKey, Output]
    suffixes: dict[str, str]  # by format
    summary: dict[str, Any]


Outcome = tuple[int, Files | StipplerError]  # with the input's place in the list
Outcomes = Generator[Outcome, None, None]
Named = str | Source  # a file's name, or what was read already


def suffixes_of(formats: list[Format]) -> dict[str, str]:
    return {each.exporter.name: each.exporter.suffix for each in formats}


def files_of(result: Result) -> Files:
    toolpath, suffixes = result.toolpath, suffixes_of(result.formats.written)
    summary = {
        "thing": toolpath.thing,
        "manifold": toolpath.manifold,
        "physical": toolpath.physical,
        "size_mm": [round(side, 3) for side in toolpath.size],
        "length_mm": round(toolpath.length, 3),
        "line_width_mm": toolpath.line_width,
        "max_width_mm": toolpath.max_width,
        "strokes": len(toolpath.strokes),
        "chosen_pens": result.chosen_pens,
        "native_length": sum(layer.native_length for layer in toolpath.layers),
        "discrepancy": sum(layer.discrepancy for layer in toolpath.layers),
        "warnings": result.all_warnings,
    }
    return Files(result.outputs, suffixes, summary)


def opened(name: Named) -> Source:
    return open_named(name) if isinstance(name, str) else name


def attempt(name: Named, request: Request) -> Files | StipplerError:
    try:
        return files_of(run(opened(name), request))
    except Exception as error:  # one input's failure must not end the batch
        failure = StipplerError(str(explained(error)))
        failure.add_note(traceback.format_exc())  # a traceback cannot leave its process
        return failure


def locally(inputs: Sequence[Named], request: Request, jobs: int | None) -> Outcomes:
    workers = min(jobs or min(os.cpu_count() or 1, MOST_WORKERS), len(inputs))
    if workers == 1:
        yield from ((place, attempt(name, request)) for place, name in enumerate(inputs))
        return
    lost = []
    with closing(_in_processes(dict(enumerate(inputs)), request, workers)) as outcomes:
        for place, outcome in outcomes:
            if outcome is None:
                lost.append(place)
            else:
                yield place, outcome
    # One killed worker takes the whole pool with it. Alone, only the culprit fails again.
    for place in lost:
        ((_, outcome),) = _in_processes({place: inputs[place]}, request, 1)
        yield place, outcome or explained(BrokenProcessPool())


def _in_processes(
    inputs: dict[int, Named], request: Request, workers: int
) -> Generator[tuple[int, Files | StipplerError | None], None, None]:
    context, others = multiprocessing.get_context("spawn"), set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        places = {pool.submit(attempt, name, request): place for place, name in inputs.items()}
        for future in as_completed(places):
            yield places.pop(future), None if future.exception() else future.result()
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()  # it holds no file, and may have inherited an ignored SIGTERM
        pool.shutdown(cancel_futures=True)


def on_cluster(inputs: Sequence[Named], request: Request, address: str) -> Outcomes:
    """Dask runs a lost worker's jobs again on another."""
    try:
        import distributed
    except ImportError:
        raise StipplerError(
            "--cluster needs Dask. Install the extra: pip install '.[cluster]'"
        ) from None
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise StipplerError(
            f"No Dask scheduler answers at {address} ({error}). Check it."
        ) from None
    waiting, staffed = list(enumerate(inputs)), time.monotonic()
    running: dict[int, Any] = {}
    with client:
        while waiting or running:
            threads = sum(client.nthreads().values())
            staffed = time.monotonic() if threads else staffed
            if time.monotonic() - staffed > PATIENCE:
                raise StipplerError(f"The cluster at {address} has no workers. Start some.")
            # Only a few inputs are read ahead, so that a long batch fits in memory.
            while waiting and len(running) <= 2 * threads:
                place, name = waiting.pop(0)
                try:
                    running[place] = client.submit(
                        attempt, portable(opened(name), request), request, pure=False
                    )
                except StipplerError as error:
                    yield place, error
            for place in [place for place, future in running.items() if future.done()]:
                try:
                    outcome = running.pop(place).result()
                except Exception as error:
                    outcome = explained(error)
                yield place, outcome
            time.sleep(0.1)
