"""What the main command does with its flags."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stippler import batch, saved
from stippler.api import make_order
from stippler.cli import report
from stippler.cli.paths import STANDARD, Destinations, names_folder, refuse_stray_output
from stippler.errors import StipplerError, unknown
from stippler.files import write_all
from stippler.formats import format_of
from stippler.host import installed
from stippler.inputs.source import read_standard_input
from stippler.job import prepare
from stippler.machines import load_machine
from stippler.options import checked, flag, no_effect, option
from stippler.order import Order
from stippler.settings import Settings

Options = dict[str, dict[str, Any]]  # by format


@dataclass(frozen=True)
class Running:
    jobs: int | None = option(None, "", low=1, high=1024)


def _formats(given: dict[str, Any], options: Options) -> Options:
    names = [name.strip().lower() for name in given["to"].split(",")] if "to" in given else []
    output = given.get("output")
    if not names and not names_folder(output, given["inputs"]):
        names = [name] if (name := format_of(Path(str(output)))) else []
        if not names and Path(str(output)).suffix and "machine" not in given:
            raise unknown("format", Path(str(output)).suffix, installed().exporters.claims)
    if not names and "machine" in given:
        names = [load_machine(given["machine"]).exporter]
    # A saved result keeps the options of every format for later.
    for name in () if saved.FORMAT in names else sorted(options.keys() - names):
        machine = " or a --machine" if installed().exporters[name].machines and not names else ""
        raise StipplerError(
            f"{flag(name, *list(options[name])[:1])} needs --to {name}{machine}. Add that."
        )
    return {name: options.get(name, {}) for name in names}


def _one(name: batch.Named, order: Order, places: Destinations, quiet: bool) -> batch.Outcomes:
    source = batch.opened(name)
    job = prepare(source, order)
    places.make_folder()
    places.paths(0, [each.exporter.name for each in job.formats])
    with report.progress_bar(source.name, quiet) as progress:
        result = batch.finish(job, progress)
    yield 0, result


def draw_all(given: dict[str, Any], options: Options) -> int:
    inputs, quiet = given.get("inputs"), given.get("quiet", False)
    if not inputs:
        raise StipplerError("Name a picture or a mesh, as in: stippler photo.jpg --to svg")
    refuse_stray_output(inputs, given.get("output"))
    settings = {name: value for name, value in given.items() if hasattr(Settings, name)}
    formats = _formats(given, options)
    later = {name: each for name, each in options.items() if name not in formats}
    order = make_order(settings, formats, given.get("machine"), later=later)
    jobs = checked(Running, {"jobs": given.get("jobs")}, flag).get("jobs")
    spared = [given[key] for key in ("mask", "machine") if key in given]
    if jobs and ("cluster" in given or jobs > len(inputs) == 1):
        reason = "the cluster's workers draw" if "cluster" in given else "there is only one input"
        report.complain(no_effect("--jobs", reason), "warning")
    places = Destinations(inputs, given.get("output"), spared)
    piped = read_standard_input() if STANDARD in inputs else None
    named = [piped if piped and name == STANDARD else name for name in inputs]
    if len(inputs) == 1 and "cluster" not in given:
        outcomes = _one(named[0], order, places, quiet)
    else:
        places.make_folder()
        outcomes = (
            batch.on_cluster(named, order, given["cluster"])
            if "cluster" in given
            else batch.locally(named, order, jobs)
        )

    summaries: list[dict[str, Any]] = [{"input": name} for name in inputs]
    bar = report.progress_bar(f"{len(inputs)} inputs", quiet or len(inputs) == 1)
    with bar as progress, closing(outcomes):  # closing stops the workers, whatever ends the loop
        for done, (place, outcome) in enumerate(outcomes, 1):
            try:
                summaries[place] |= _written(outcome, place, places)
                report.show(summaries[place], silent=quiet or given.get("json", False))
            except StipplerError as error:
                if len(inputs) == 1:
                    raise
                summaries[place]["error"] = str(error)
            progress(done / len(inputs))
    return report.close(summaries, given.get("json", False))


def _written(
    outcome: batch.Result | StipplerError, place: int, places: Destinations
) -> dict[str, Any]:
    """Write one input's files, and return its summary."""
    if isinstance(outcome, StipplerError):
        raise outcome
    paths = places.paths(place, list(outcome.outputs))
    write_all({paths[name]: output.data for name, output in outcome.outputs.items()})
    files = [
        {"path": str(paths[name]), "format": name, **output.figures}
        for name, output in outcome.outputs.items()
    ]
    return {"files": files, **outcome.summary}
