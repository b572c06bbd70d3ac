"""Lets float32 and float16 data equal the numbers that a call states, as they do in pandas.

In float32, 0.3 is 0.30000001, which would exceed `cdf=0.3` once both are float64. So a value that
equals a stated number in its own dtype is read as that number, and every other value is left alone.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._engine import Column
from .._types import Array
from .companions import BOUNDS


class StatedNumbers(NamedTuple):
    """The numbers in a call that its columns are compared with."""

    on_axis: Sequence[float] = ()
    resolution: float = np.nan
    #: The values in `at` and `versus`, under keys such as "covariates[0]".
    of_covariates: Mapping[str, Sequence[float]] = {}

    def matched(self, column: Column, dtype: Any, series: Mapping[str, pd.Series]) -> Column:
        """The column with these numbers in it. It had this dtype, and `series` as companions."""
        values, companions = column.values, dict(column.companions)
        for name, numbers in self.of_covariates.items():
            if narrow := _narrow_float(series[name].dtype):
                companions[name] = _matched(companions[name], narrow, numbers)
        # The upper ends are data too. An entry or a cutoff has no say in the data's precision.
        if narrow := _narrow_float(dtype, series["upper"].dtype if "upper" in series else dtype):
            values = self._on_axis(values, narrow, is_rounded=narrow == _narrow_float(dtype))
            for name in companions.keys() & BOUNDS:
                companions[name] = self._on_axis(companions[name], narrow, is_rounded=False)
        return column._replace(values=values, companions=companions)

    def _on_axis(self, values: Array, narrow: type, is_rounded: bool) -> Array:
        values = values if is_rounded else _rounded(values, narrow)
        values = _matched(values, narrow, self.on_axis)
        if np.isnan(self.resolution):
            return values
        multiples = np.rint(values / self.resolution) * self.resolution
        if round(self.resolution, 9) == self.resolution:  # Three times 0.1 is not quite 0.3.
            multiples = multiples.round(9)
        return np.where(_rounded(multiples, narrow) == _rounded(values, narrow), multiples, values)


def _narrow_float(*dtypes: Any) -> type | None:
    """The narrowest float that holds any of these dtypes' values, unless that is float64."""
    stored = [_stored_as(dtype) for dtype in dtypes]
    return next((narrow for narrow in (np.float16, np.float32) if narrow in stored), None)


def _stored_as(dtype: Any) -> Any:
    if isinstance(dtype, pd.CategoricalDtype):
        return _stored_as(dtype.categories.dtype)
    return getattr(dtype, "numpy_dtype", dtype).type


@np.errstate(over="ignore", under="ignore")
def _rounded(values: Array, narrow: type) -> Array:
    """The values at a narrower precision, but for any that are too large or too small for it."""
    rounded: Array = values.astype(narrow)
    return np.where(np.isinf(rounded) | (rounded == 0), values, rounded)


def _matched(values: Array, narrow: type, numbers: Sequence[float]) -> Array:
    """The values, with any that a number rounds to replaced by the least such number."""
    ordered = np.unique(np.array(numbers, float))
    rounded, firsts = np.unique(_rounded(ordered, narrow), return_index=True)
    is_equal = np.isin(values, rounded[rounded != ordered[firsts]])
    if is_equal.any():
        values = values.copy()
        values[is_equal] = ordered[firsts[np.searchsorted(rounded, values[is_equal])]]
    return values
