"""What G-code that we did not write does: a slicer's file, or a profile's texts."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

WORD = re.compile(r"([A-Z])\s*([-+]?(?:\d+\.?\d*|\.\d+))")
KIND = re.compile(r";\s*(?:TYPE|FEATURE):\s*(.*)")
ARCS = ("G2", "G3")
MOVES = ("G0", "G1", *ARCS)


@dataclass(frozen=True)
class Bead:
    start: tuple[float, float]
    end: tuple[float, float]
    z: float
    filament: float
    kind: str  # as the slicer's preview calls it, in small letters


def commands(text: str) -> Iterator[tuple[str, str]]:
    """Each command's name, such as G1 or PRINT_START, and the rest of it, in capitals."""
    for line in text.upper().splitlines():
        if found := re.match(r"\s*(?:N\d+\s*)?(?:([GMT])0*(\d[\d.]*)|([^\s;]+))([^;]*)", line):
            yield found[3] or found[1] + found[2], found[4].strip()


def words_of(rest: str) -> dict[str, float]:
    return {letter: float(value) for letter, value in WORD.findall(rest)}


@dataclass
class Head:
    """A position is NaN until a move or G92 says where it is."""

    place: dict[str, float] = field(
        default_factory=lambda: {**dict.fromkeys("XYZ", math.nan), "E": 0.0}
    )
    is_relative: bool = False
    has_relative_e: bool = False
    drawn_back: float = 0.0  # mm of filament, since the last bead
    beads: list[Bead] = field(default_factory=list)
    primings: list[float] = field(default_factory=list)  # mm pushed in before each bead
    heights: list[float] = field(default_factory=list)  # every Z that was named outright
    z_shift: float = 0.0  # the true Z less the one that is counted, after any G92

    def run(self, text: str) -> "Head":
        self.beads, self.primings, self.heights, kind = [], [], [], ""
        for line in text.splitlines():
            if found := KIND.match(line):
                kind = found[1].lower()
            for name, rest in commands(line):
                self._do(name, words_of(rest), kind)
        return self

    def _do(self, name: str, words: dict[str, float], kind: str) -> None:
        if name in ("G90", "G91"):
            self.is_relative = name == "G91"
        elif name in ("M82", "M83"):
            self.has_relative_e = name == "M83"
        elif name == "G92":
            self.z_shift += self.place["Z"] - words["Z"] if "Z" in words else 0
            self.place |= {axis: words[axis] for axis in self.place if axis in words}
        elif name == "G28":
            self.place |= dict.fromkeys("XYZ", math.nan)
        elif name in MOVES:
            self._move(words, kind, is_arc=name in ARCS)

    def _move(self, words: dict[str, float], kind: str, is_arc: bool) -> None:
        before = self.place.copy()
        for axis in self.place.keys() & words:
            adds = self.is_relative or (axis == "E" and self.has_relative_e)
            self.place[axis] = words[axis] + (before[axis] if adds else 0)
        if "Z" in words and not self.is_relative:
            self.heights.append(words["Z"])
        pushed = self.place["E"] - before["E"]
        if pushed > 0 and words.keys() & {"X", "Y"}:
            start, end = ((each["X"], each["Y"]) for each in (before, self.place))
            # An arc is known only by its end, as its chord may lie far from it.
            self.beads.append(Bead(end if is_arc else start, end, self.place["Z"], pushed, kind))
            self.primings.append(-self.drawn_back)
            self.drawn_back = 0.0
        else:
            self.drawn_back -= pushed
