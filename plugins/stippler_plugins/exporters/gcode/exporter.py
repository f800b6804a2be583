"""All of the G-code exporter but its name and its machines, so that others can vary it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from stippler.plugin import Array, Exporter, Needs, Output, StipplerError, Toolpath
from stippler_plugins.exporters.gcode import texts
from stippler_plugins.exporters.gcode.ball import Ball
from stippler_plugins.exporters.gcode.bender import Bender
from stippler_plugins.exporters.gcode.engraver import Engraver
from stippler_plugins.exporters.gcode.laser import Laser
from stippler_plugins.exporters.gcode.options import GcodeOptions
from stippler_plugins.exporters.gcode.pen import Pen
from stippler_plugins.exporters.gcode.printer import Printer
from stippler_plugins.exporters.gcode.tool import Tool

OptionsT = TypeVar("OptionsT", bound=GcodeOptions)

TOOLS: dict[str | None, Tool] = {
    "printer": Printer(),
    "laser": Laser(),
    "pen": Pen(),
    "engraver": Engraver(),
    "ball": Ball(),
    "bender": Bender(),
}


class GcodeExporter(Exporter[OptionsT]):
    """A machine's profile says which kind of tool writes the file."""

    options = GcodeOptions

    def _tool(self, options: OptionsT) -> Tool:
        if options.tool not in TOOLS:
            raise StipplerError(
                f'No profile with exporter = "{self.name}" says what the machine is. Give yours a '
                'line such as tool = "laser" or extends = "grbl-laser", and name it with --machine.'
            )
        return TOOLS[options.tool]

    def needs(self, options: OptionsT) -> Needs:
        return self._tool(options).needs(options)

    def width_rate(self, options: OptionsT, least: float, most: float) -> float:
        if type(self).export is not GcodeExporter.export:
            return 0.0  # a variant that writes its own moves must say itself that it keeps widths
        return self._tool(options).width_rate(options, least, most)

    def check(self, toolpath: Toolpath, options: OptionsT) -> None:
        for key in texts.TEMPLATES:
            texts.filled(options, key)
        with self._own_flags():
            self._tool(options).check(toolpath, options)

    def ignored(
        self, toolpath: Toolpath, options: OptionsT, given: Collection[str]
    ) -> dict[str, str]:
        with self._own_flags():
            return self._tool(options).ignored(toolpath, options, given)

    def pieces(self, toolpath: Toolpath, options: OptionsT) -> Sequence[tuple[float, float]]:
        return self._tool(options).pieces(toolpath, options)

    def bed_corners(self, toolpath: Toolpath, options: OptionsT) -> Array | None:
        return self._tool(options).bed_corners(toolpath, options)

    def planned_speeds(self, toolpath: Toolpath, options: OptionsT) -> Sequence[Array]:
        return self._tool(options).planned_speeds(toolpath, options)

    def export(self, toolpath: Toolpath, options: OptionsT) -> Output:
        output = self._tool(options).export(toolpath, options)
        return replace(output, warnings=tuple(map(self._renamed, output.warnings)))

    def _renamed(self, text: str) -> str:
        """A variant's flags begin with its own name."""
        return text.replace("--gcode-", f"--{self.name}-")

    @contextmanager
    def _own_flags(self) -> Iterator[None]:
        try:
            yield
        except StipplerError as error:
            about = map(self._renamed, error.about)
            raise StipplerError(self._renamed(str(error)), about=about) from None
