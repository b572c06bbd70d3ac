"""Finds the times that rows were recorded at, and writes the code that cuts them into blocks."""

from collections.abc import Hashable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._types import Array

# Plain numbers are times only under one of these names.
_TIME_NAMES = {"time", "date", "year", "day", "hour"}
_SECONDS = {"D": 86400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_OWN_TIMES = pd.DatetimeIndex, pd.TimedeltaIndex, pd.PeriodIndex
_FIRST_FEW = 5


class Clock(NamedTuple):
    times: pd.Index
    #: The code by which the user can reach the times, for quoting in advice.
    code: str
    #: What must follow that code before a datetime method, which is ".dt" for a Series.
    accessor: str = ""
    #: How many consecutive rows share each time. On a grid, the whole sequence then repeats.
    stride: int = 1
    #: Whether that code gives dask's Series.
    is_lazy: bool = False

    def read(self, rows: Array) -> Array:
        """The times of these rows: dates in seconds, periods by number, and numbers unchanged."""
        times = self.times[rows // self.stride % len(self.times)]
        if times.dtype.kind in "iuf":
            return times.to_numpy(float, na_value=np.nan)
        if (kind := _foreign_kind(self.times)) is date:
            times = pd.DatetimeIndex(pd.to_datetime(times, utc=True, errors="coerce"))
        elif kind is timedelta:
            times = pd.to_timedelta(times.astype(object), errors="coerce")
        is_periods = isinstance(times, pd.PeriodIndex)
        # cftime's dates have no unit, and count in microseconds.
        return times.asi8 * (1.0 if is_periods else _SECONDS[getattr(times, "unit", "us")])

    def blocks(self, width: float) -> str:
        """Code for labels that change about every `width`, and no less often."""
        dtype, code = self.times.dtype, self.code + self.accessor
        if dtype.kind in "iuf":
            return f"{self.code} // {int(width) or float(f'{width:.2g}')}"
        if isinstance(dtype, pd.PeriodDtype):
            return f"{self.code}.astype('int64') // {max(int(width), 1)}"
        if (kind := _foreign_kind(self.times)) is date:
            library = "dd" if self.is_lazy else "pd"
            # Arrow's timestamps would stay Arrow's, and an Index of those has no `floor`.
            times = self.code + ".astype(object)" * (dtype.kind == "M" and not self.is_lazy)
            code = f"{library}.to_datetime({times}, utc=True){self.accessor}"
        elif kind is timedelta:
            code = f"{self.code}.astype('timedelta64[ns]'){self.accessor}"
        elif getattr(dtype, "tz", None):  # Local times repeat when the clocks go back.
            code += f".tz_convert(None){self.accessor}"
        unit = next((unit for unit, seconds in _SECONDS.items() if width >= 3 * seconds), "ns")
        return f"{code}.floor('{max(int(width / _SECONDS[unit]), 1)}{unit}')"


def holds_times(index: pd.Index) -> bool:
    if isinstance(index, _OWN_TIMES) or _foreign_kind(index):
        return True
    is_numbered = is_time_name(index.name) and index.dtype.kind in "iuf"
    return is_numbered or type(index).__name__ == "CFTimeIndex"


def _foreign_kind(index: pd.Index) -> type | None:
    """`date` or `timedelta`, for times that are held by Arrow, as objects or as categories."""
    if isinstance(index, _OWN_TIMES) or index.dtype.kind not in "mMO":
        return None
    if index.dtype.kind != "O":
        return date if index.dtype.kind == "M" else timedelta
    # Only the first few are looked at, as an index of a million labels must cost nothing.
    first = next(
        (item for item in index[:_FIRST_FEW] if item is not None and item is not pd.NaT), None
    )
    return next((kind for kind in (date, timedelta) if isinstance(first, kind)), None)


def is_time_name(name: Hashable) -> bool:
    return str(name).lower() in _TIME_NAMES


def find_clock(index: pd.Index) -> Clock | None:
    """The times in a frame's index, or in the last of its levels that holds any."""
    if not isinstance(index, pd.MultiIndex):
        return Clock(index, "data.index") if holds_times(index) else None
    for number in reversed(range(index.nlevels)):
        if holds_times(index.levels[number]):
            return Clock(index.get_level_values(number), f"data.index.get_level_values({number})")
    return None
