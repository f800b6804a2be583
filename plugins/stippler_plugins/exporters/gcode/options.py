"""The keys of a G-code profile, which are also the `--gcode-` flags."""

from dataclasses import dataclass
from typing import Literal

from stippler.plugin import option
from stippler_plugins.exporters.bending import BendOptions

PRINTER_KEYS = (
    "height",
    "layer_height",
    "plate",
    "filament",
    "max_bead",
    "retraction",
    "nozzle_temperature",
    "bed_temperature",
)


def _feed(default: float, text: str) -> float:
    return option(default, text, unit="mm/min", low=1, high=1e6)


def _length(default: float, text: str, low: float = 0) -> float:
    return option(default, text, unit="mm", low=low, high=1e4)


@dataclass(frozen=True)
class GcodeOptions(BendOptions):
    tool: Literal["printer", "laser", "pen", "engraver", "bender"] | None = option(
        None, "What the machine is."
    )
    bed: tuple[float, ...] | None = option(
        None, "Travel, as 220x220 or 220x220x250.", unit="mm", low=1, high=1e5
    )
    origin: Literal["corner", "centre"] = option("corner", "Where X0 Y0 is on the bed.")
    units: Literal["mm", "inch"] = option("mm", "The unit written to the file.")
    feed: float = _feed(1500, "Speed along the line; 25mm/s works too.")
    travel_feed: float = _feed(3000, "Speed between strokes, for a printer or a bender.")
    plunge_feed: float = _feed(300, "Speed of lowering the tool.")
    acceleration: float = option(500.0, "In mm/s², for the time estimate.", low=1, high=1e6)
    junction_deviation: float = _length(
        0.01, "The firmware's cornering setting, for the estimate.", low=1e-4
    )
    lookahead: int = option(15, "Moves that the firmware plans ahead.", low=1, high=1e5)
    baud: int = option(0, "Of the serial link; 0 if the file is not streamed.", low=0)
    arcs: bool = option(False, "Write G2 and G3.")
    arc_tolerance: float = _length(0, "How finely the firmware cuts arcs up; 0 if it does not.")
    tolerance: float = _length(0.01, "How far the path may stray from the line.", low=0.002)
    frame: bool = option(False, "Only trace the job's outline, with the tool off.")

    power: float = option(30.0, "Of the laser or spindle.", unit="%", low=0.1, high=100)
    power_min: float = option(0.0, "S at no power.", low=0, high=1e6)
    power_max: float = option(1000.0, "S at full power; Grbl's $30.", low=0.001, high=1e6)
    passes: int = option(1, "Times over the line.", low=1, high=100)
    depth: float = _length(0, "Pen or engraver: Z below the surface on the last pass.")
    safe_z: float = _length(5, "Z for travel.", low=0.1)

    height: float | None = option(
        None,
        "Printer: of the line. Default: one layer; 6mm for a relief.",
        unit="mm",
        low=0.02,
        high=1e3,
    )
    layer_height: float = _length(0.2, "Printer: of a layer.", low=0.02)
    plate: float = _length(0, "Printer: a backing plate this thick, then a filament change.")
    filament: float = _length(1.75, "Printer: the filament's diameter.", low=0.5)
    max_bead: float = option(
        0.64, "Printer: the largest cross-section, in mm².", low=0.01, high=1e3
    )
    retraction: float = option(0.8, "Printer: before travel.", unit="mm", low=0, high=20)
    nozzle_temperature: int = option(205, "Printer: in °C.", low=170, high=450)
    bed_temperature: int = option(60, "Printer: in °C.", low=0, high=150)

    axes: str = option("XYZ", "Bender: the letters of its feed, rotate and bend axes.")

    start: str = option("", "G-code that opens the file. \\n parts lines.")
    warm_up: str = option("", "G-code that heats or spins up; left out of a frame.")
    tool_on: str = option("", "G-code before each stroke.")
    tool_off: str = option("", "G-code before each travel and at the end.")
    pause: str = option("", "G-code that waits for a change of pen or filament.")
    end: str = option("", "G-code that closes the file.")
