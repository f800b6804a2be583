"""The keys of a G-code profile, which are also the `--gcode-` flags."""

from dataclasses import dataclass
from typing import Literal

from stippler.plugin import option
from stippler_plugins.exporters.bender.options import BENDERS, BendOptions
from stippler_plugins.exporters.pauses import pause_option

# The headings of the help.
FLAT, PRINTERS, PATH = "Lasers, pens and engravers", "Printers", "The path and its time estimate"
ROTARY = "A rotary axis"
SWELLING = "A line that swells (--max-width)"
TEXTS = "The machine's own G-code (write \\n between two lines)"


def _feed(default: float, text: str, group: str = "") -> float:
    return option(default, text, unit="mm/min", low=1, high=1e6, group=group)


def _length(default: float, text: str, group: str, low: float = 0) -> float:
    return option(default, text, unit="mm", low=low, high=1e4, group=group)


@dataclass(frozen=True, kw_only=True)
class MarkerOptions:
    pause_every: float | None = pause_option(FLAT)
    g0_feed: bool = option(
        False, "Write the travel feed on each G0, which Marlin and Klipper need.", group=FLAT
    )
    arcs: bool = option(False, "Write curves as G2 and G3 arcs.", group=PATH)
    arc_tolerance: float = _length(
        0, "How finely the firmware cuts arcs into chords ($12 on Grbl), or 0 if it does not.", PATH
    )
    tool_on: str = option("", "It comes before each stroke.", group=TEXTS)
    tool_off: str = option("", "It comes before each travel and at the end.", group=TEXTS)


@dataclass(frozen=True, kw_only=True)
class PassOptions:
    passes: int = option(1, "How many times to go over the line.", low=1, high=100, group=FLAT)
    depth: float = _length(0, "How deep a pen or cutter goes on its last pass.", FLAT)
    inwards: bool = option(
        False,
        "From an origin at the right or the back, the axis counts up into the bed. Otherwise "
        "its coordinates there are negative.",
    )


@dataclass(frozen=True, kw_only=True)
class RotaryOptions:
    rotary: Literal["Y", "A"] | None = option(
        None, "The axis that turns the object. X runs along it.", group=ROTARY
    )
    turn: float | None = option(
        None,
        "How far that axis moves to turn the chuck or the roller once, in mm on Y or degrees on "
        "A. Default: 360 on A; Y moves the surface by its own travel.",
        unit="mm", low=0.1, high=1e5, group=ROTARY,
    )  # fmt: skip
    roller: float | None = option(
        None,
        "The diameter of the driven roller. Without it, the object is in a chuck.",
        unit="mm", low=1, high=1e3, group=ROTARY,
    )  # fmt: skip
    reverse: bool = option(
        False, "Turn the other way, if the picture comes out mirrored.", group=ROTARY
    )


@dataclass(frozen=True, kw_only=True)
class SwellingOptions:
    thin_power: float | None = option(
        None,
        "A laser's power for the thinnest mark; --gcode-power is then that for the widest. "
        "Default: in proportion to the widths.",
        unit="%", low=0.1, high=100, group=SWELLING,
    )  # fmt: skip
    bit_angle: float = option(
        60.0, "The angle between the sides of a V-bit, in degrees.", low=5, high=170, group=SWELLING
    )
    bit_tip: float = _length(0, "The width of the V-bit's flat tip.", SWELLING)
    thin_z: float = _length(
        0, "The Z at which a brush pen makes its thinnest mark.", SWELLING, -100
    )
    wide_z: float = _length(-1, "The Z at which it makes its widest.", SWELLING, -100)


@dataclass(frozen=True, kw_only=True)
class PrinterOptions:
    height: float | None = option(
        None,
        "How high the line is printed. Default: one layer, or 6mm for a relief.",
        unit="mm", low=0.02, high=1e3, group=PRINTERS,
    )  # fmt: skip
    layer_height: float = _length(0.2, "The height of one layer.", PRINTERS, low=0.02)
    flat_layers: bool = option(
        False,
        "Print a mesh's relief in flat layers of many strokes, which may be as steep as they like.",
        group=PRINTERS,
    )
    clear_angle: float = option(
        8.0,
        "The steepest slope that the print head clears, in degrees from its nozzle's tip. "
        "The top of a relief in one line is no steeper.",
        low=0.1, high=60, group=PRINTERS,
    )  # fmt: skip
    plate: float = _length(
        0, "Print a backing plate this thick first, and pause for another filament.", PRINTERS
    )
    plate_width: float | None = option(
        None,
        "The width of the plate's beads. Default: 1.75 times the nozzle's diameter.",
        unit="mm", low=0.05, high=20, group=PRINTERS,
    )  # fmt: skip
    plate_feed: float | None = option(
        None,
        "The plate's speed, which is halved for its first layer. Default: what melts 8 mm³ a "
        "second, up to three times --gcode-feed.",
        unit="mm/min", low=1, high=1e6, group=PRINTERS,
    )  # fmt: skip
    nozzle: float = option(
        0.4, "The nozzle's diameter.", unit="mm", low=0.05, high=20, group=PRINTERS
    )
    fan: float = option(
        0.0, "The fan's speed after the first layer.", unit="%", low=0, high=100, group=PRINTERS
    )
    bed_mesh: bool = option(
        False, "Load the printer's stored bed mesh after homing.", group=PRINTERS
    )
    z_offset: float = option(
        0.0, "Add this to the Z of every layer.", unit="mm", low=-5, high=100, group=PRINTERS
    )
    area: tuple[float, ...] | None = option(
        None,
        "The part of the bed that the start text leaves ready, and the height that the end text "
        "clears, such as 120x100x5mm. The job is centred in it. Default: the whole bed.",
        unit="mm", low=0.01, high=1e5, group=PRINTERS,
    )  # fmt: skip
    area_corner: tuple[float, ...] | None = option(
        None, "The least X and Y of that area.", unit="mm", low=-1e5, high=1e5, group=PRINTERS
    )
    filament: float = _length(1.75, "The filament's diameter.", PRINTERS, low=0.5)
    max_bead: float = option(
        0.64,
        "The largest cross-section of bead that the firmware allows, in mm².",
        low=0.01, high=1e3, group=PRINTERS,
    )  # fmt: skip
    retraction: float = option(
        0.8,
        "How far the filament is drawn back before travel.",
        unit="mm", low=0, high=20, group=PRINTERS,
    )  # fmt: skip
    nozzle_temperature: int = option(
        205, "The nozzle's temperature, in °C.", low=170, high=450, group=PRINTERS
    )
    bed_temperature: int = option(
        60, "The bed's temperature, in °C.", low=0, high=150, group=PRINTERS
    )
    verbatim: bool = option(
        False,
        "Write a printer's start, pause and end exactly as they are, without placeholders or "
        "checks.",
        group=TEXTS,
    )


@dataclass(frozen=True, kw_only=True)
class BenderOptions(BendOptions):
    axes: str = option("XYZ", "The letters of the axes that feed, rotate and bend.", group=BENDERS)


@dataclass(frozen=True, kw_only=True)
class GcodeOptions(
    BenderOptions, PrinterOptions, SwellingOptions, RotaryOptions, PassOptions, MarkerOptions
):
    """Those that every tool may use, and those of each tool, as a profile may name any."""

    tool: Literal["printer", "laser", "pen", "engraver", "ball", "bender"] | None = option(
        None, "The kind of machine. A ball is that of a sand table."
    )
    bed: tuple[float, ...] | None = option(
        None, "How far it can move, such as 220x220 or 220x220x250.", unit="mm", low=1, high=1e5
    )
    origin: Literal["corner", "centre", "front-left", "front-right", "back-left", "back-right"] = (
        option("corner", "Where X0 Y0 is on the bed. corner is the front left.")
    )
    offset: tuple[float, ...] | None = option(
        None, "Add this to every X and Y, such as 45x30mm.", unit="mm", low=-1e5, high=1e5
    )
    units: Literal["mm", "inch"] = option("mm", "The unit that the file is written in.")
    feed: float = _feed(1500, "The speed along the line, such as 1500 or 25mm/s.")
    travel_feed: float = _feed(3000, "The speed between strokes, on a bender, Marlin or Klipper.")
    frame: bool = option(False, "Only go round the job's outline, with the tool off.", saved=False)
    power: float = option(
        30.0, "The power of the laser or spindle.", unit="%", low=0.1, high=100, group=FLAT
    )
    power_min: float = option(0.0, "The S value of no power.", low=0, high=1e6, group=FLAT)
    power_max: float = option(
        1000.0, "The S value of full power, which is $30 on Grbl.", low=0, high=1e6, group=FLAT
    )
    safe_z: float = _length(5, "The height at which the tool travels.", FLAT, low=0.1)
    plunge_feed: float = _feed(300, "The speed at which the tool is lowered.", FLAT)
    tolerance: float = _length(
        0.01, "How far the path may stray from the smooth line.", PATH, low=0.002
    )
    acceleration: float = option(
        500.0, "The machine's acceleration, in mm/s².", low=1, high=1e6, group=PATH
    )
    junction_deviation: float = _length(
        0.01, "The firmware's setting for corners ($11 on Grbl).", PATH, low=1e-4
    )
    lookahead: int = option(
        15, "How many moves the firmware plans ahead.", low=1, high=1e5, group=PATH
    )
    baud: int = option(
        0, "The speed of the serial link, or 0 if the file is not streamed.", low=0, group=PATH
    )
    start: str = option("", "It opens the file.", group=TEXTS)
    load_mesh: str = option("", "It follows the start, with --gcode-bed-mesh.", group=TEXTS)
    warm_up: str = option("", "It heats or spins up, and is left out of a frame.", group=TEXTS)
    pause: str = option("", "It waits for a change of pen or filament, or for a cut.", group=TEXTS)
    end: str = option("", "It closes the file.", group=TEXTS)
