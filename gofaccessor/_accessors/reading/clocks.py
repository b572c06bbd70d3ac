"""Finds the times that rows were recorded at, and writes the code that cuts them into blocks."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._types import Array

# Plain numbers are times only under one of these names.
_TIME_NAMES = {"time", "date", "year", "day", "hour"}
_SECONDS = {"D": 86400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


class Clock(NamedTuple):
    times: pd.Index
    #: How the user can reach them, as code.
    code: str
    #: What that needs before a method of times: ".dt" for a Series.
    accessor: str = ""
    #: On a grid the times repeat, and each lasts for so many rows.
    stride: int = 1

    def read(self, rows: Array) -> Array:
        """The times of these rows, in seconds unless they are plain numbers."""
        times = self.times[rows // self.stride % len(self.times)]
        if times.dtype.kind in "iuf":
            return times.to_numpy(float, na_value=np.nan)
        if isinstance(times, pd.PeriodIndex):
            times = times.start_time
        return pd.TimedeltaIndex(times - times[0]).to_numpy() / np.timedelta64(1, "s")

    def blocks(self, width: float) -> str:
        """Code for labels that change about every `width`, and no less often."""
        dtype, code = self.times.dtype, self.code + self.accessor
        if dtype.kind in "iuf":
            return f"{self.code} // {int(width) or float(f'{width:.2g}')}"
        if isinstance(dtype, pd.PeriodDtype):
            code += f".start_time{self.accessor}"
        elif getattr(dtype, "tz", None):  # local times repeat when the clocks go back
            code += f".tz_convert(None){self.accessor}"
        unit = next((unit for unit, seconds in _SECONDS.items() if width >= 3 * seconds), "ns")
        return f"{code}.floor('{max(int(width / _SECONDS[unit]), 1)}{unit}')"


def holds_times(index: pd.Index) -> bool:
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex | pd.PeriodIndex):
        return True
    is_named = str(index.name).lower() in _TIME_NAMES
    return (is_named and index.dtype.kind in "iuf") or type(index).__name__ == "CFTimeIndex"


def find_clock(index: pd.Index) -> Clock | None:
    """A frame's index, or the last of its levels that holds times."""
    if not isinstance(index, pd.MultiIndex):
        return Clock(index, "data.index") if holds_times(index) else None
    for number in reversed(range(index.nlevels)):
        if holds_times(index.levels[number]):
            return Clock(index.get_level_values(number), f"data.index.get_level_values({number})")
    return None
