"""What a column's values are, and the unit in which they are drawn."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .._data.summaries import weighted_median
from .._types import Array

_DAY = 86_400
#: The length of each unit of time in seconds, from the longest down.
_UNITS = {
    "years": 365.25 * _DAY,
    "days": _DAY,
    "hours": 3600,
    "minutes": 60,
    "seconds": 1,
    "milliseconds": 1e-3,
    "microseconds": 1e-6,
    "nanoseconds": 1e-9,
}
#: Durations are drawn in the longest unit that their median has this many of.
_FEWEST_OF_A_UNIT = 3


class Variable(NamedTuple):
    name: str
    #: Whether the values are lifetimes. Others, such as concentrations, neither fail nor survive.
    can_fail: bool
    #: The unit of time, which is empty unless the values are durations.
    unit: str = ""

    @property
    def label(self) -> str:
        if not self.unit:
            return self.name
        # A column of durations that is called "hours" may well be drawn in days.
        return f"{'time' if self.name.lower() in _UNITS else self.name} ({self.unit})"

    @property
    def step(self) -> float:
        """How much of the engine's values makes one unit on the axis."""
        return _UNITS.get(self.unit, 1)

    def in_unit(self, unit: str | None) -> "Variable":
        """Durations in the unit that the user named. Plain numbers stay as they are."""
        if not (unit and self.unit):
            return self
        if (plural := f"{unit.lower().removesuffix('s')}s") not in _UNITS:
            raise ValueError(f"unit: the values are durations, so give one of {', '.join(_UNITS)}")
        return self._replace(unit=plural)


def unit_of_time(seconds: Array, units: Array, labels_in_use: Iterable[str]) -> str:
    """The unit that suits these durations, unless their axis is already labelled with one."""
    for label in labels_in_use:
        for unit in _UNITS:
            if f"({unit})" in label:
                return unit
    if not (counts := np.isfinite(seconds) & (seconds != 0) & (units > 0)).any():
        return "seconds"
    longest = weighted_median(np.abs(seconds[counts]), units[counts]) / _FEWEST_OF_A_UNIT
    return next((unit for unit, length in _UNITS.items() if length <= longest), "nanoseconds")
