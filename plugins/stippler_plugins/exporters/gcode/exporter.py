"""All of the G-code exporter but its name and its machines, so that others can vary it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from stippler.plugin import Array, Exporter, Needs, Output, StipplerError, Toolpath
from stippler_plugins.exporters.bender.options import bender_needs
from stippler_plugins.exporters.bender.plan import pieces_to_show
from stippler_plugins.exporters.gcode import (
    bed,
    bender,
    effects,
    flat,
    printer,
    speeds,
    swelling,
    texts,
)
from stippler_plugins.exporters.gcode.options import GcodeOptions

OptionsT = TypeVar("OptionsT", bound=GcodeOptions)


class GcodeExporter(Exporter[OptionsT]):
    """A machine's profile says which kind of tool writes the file."""

    options = GcodeOptions

    def needs(self, options: OptionsT) -> Needs:
        if options.tool is None:
            raise StipplerError(
                f'No profile with exporter = "{self.name}" says what the machine is. Give yours a '
                'line such as tool = "laser" or extends = "grbl-laser", and name it with --machine.'
            )
        if options.tool == "bender":
            return bender_needs(options)
        return Needs(stock="bead" if options.tool == "printer" else "ink")

    def width_rate(self, options: OptionsT, least: float, most: float) -> float:
        if type(self).export is not GcodeExporter.export:
            return 0.0  # a variant that writes its own moves must say itself that it keeps widths
        return swelling.width_rate(options, least, most)

    def check(self, toolpath: Toolpath, options: OptionsT) -> None:
        for key in texts.TEMPLATES:
            texts.filled(options, key)
        checks = {"printer": printer.check, "bender": bender.check}
        with self._own_flags():
            checks.get(str(options.tool), flat.check)(toolpath, options)

    def ignored(
        self, toolpath: Toolpath, options: OptionsT, given: Collection[str]
    ) -> dict[str, str]:
        with self._own_flags():
            return effects.idle_options(toolpath, options, given)

    def pieces(self, toolpath: Toolpath, options: OptionsT) -> list[tuple[float, float]]:
        return pieces_to_show(toolpath, options) if options.tool == "bender" else []

    def bed_corners(self, toolpath: Toolpath, options: OptionsT) -> Array | None:
        has_bed = options.tool != "bender" and not options.rotary
        return bed.corners_round(toolpath, options) if has_bed else None

    def planned_speeds(self, toolpath: Toolpath, options: OptionsT) -> list[Array]:
        return speeds.planned(toolpath, options)

    def export(self, toolpath: Toolpath, options: OptionsT) -> Output:
        writers = {"printer": printer.write, "bender": bender.write}
        output = writers.get(str(options.tool), flat.write)(toolpath, options)
        return replace(output, warnings=tuple(map(self._renamed, output.warnings)))

    def _renamed(self, message: str) -> str:
        """A variant's flags begin with its own name."""
        return message.replace("--gcode-", f"--{self.name}-")

    @contextmanager
    def _own_flags(self) -> Iterator[None]:
        try:
            yield
        except StipplerError as error:
            raise StipplerError(self._renamed(str(error))) from None
