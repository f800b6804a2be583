"""What the formats share that only show or store the line."""

import math
from typing import TypeVar

from stippler.plugin import Exporter, Needs

OptionsT = TypeVar("OptionsT")


class AnyLine(Exporter[OptionsT]):
    def needs(self, options: OptionsT) -> Needs:
        return Needs(dimensions=(3, 2), stock="none")

    def width_rate(self, options: OptionsT, least: float, most: float) -> float:
        return math.inf
