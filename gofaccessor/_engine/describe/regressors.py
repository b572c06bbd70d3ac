"""Turns covariates and factors into a design, and screens the factors' levels."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..._data import Design, Form, Intervals
from ..._types import Array
from ..errors import SampleError
from ..status import Flags, Status
from .ragged import Bucket, numbered

MAX_LEVELS = 50


class Factor(NamedTuple):
    #: Over (sample, column): each unit's place among `labels`, and among its own sample's levels.
    codes: Array
    numbers: Array
    labels: Array


def find_level(levels: Array, level: Any) -> int:
    """A level's place among distinct ones, or −1. In float32, 0.1 is still the level 0.1."""
    if isinstance(level, np.float16):  # Such a column's levels are read as they are written, too.
        level = np.float32(str(level))
    place = int(pd.Index(levels).get_indexer([level])[0])
    is_single = np.float32 in (levels.dtype, type(level))
    if place < 0 and is_single and levels.dtype.kind == "f" and isinstance(level, Real):
        with np.errstate(over="ignore"):
            matches = np.flatnonzero(levels.astype(np.float32) == np.float32(float(level)))
        return int(matches[0]) if len(matches) == 1 else -1
    return place


class Regressors(NamedTuple):
    #: Over (sample, regressor, column): the factors' indicators, then the covariates.
    values: Array
    factors: dict[str, Factor]
    design: Design

    @classmethod
    def of(cls, bucket: Bucket, units: Array) -> Self:
        """A factor's levels are numbered within each sample, and the first needs no indicator."""
        given, levels = bucket.companions, bucket.levels
        factors = {key: Factor(given[key], numbered(given[key]), levels[key]) for key in levels}
        numbers = [factor.numbers for factor in factors.values()]
        counts = sum((n.max(axis=1) + 1 for n in numbers), np.zeros(len(units), int))
        if counts.max() > MAX_LEVELS:
            raise SampleError(
                bucket.samples[counts.argmax()],
                f"factors: there are {counts.max():,} levels, above the limit of {MAX_LEVELS}; "
                "pass a measurement as covariates=, or group by the factor. To test what the lots "
                "have in common, pass them as clusters=",
            )
        columns = [n == level for n in numbers for level in range(1, n.max() + 1)]
        columns += [given[name] for name in given if name.startswith("covariates")]
        values = np.stack(columns or [0 * units], axis=1, dtype=float)
        return cls(values, factors, Design.of(values, units))

    def place(self, at: Mapping[str, Any], units: Array) -> Array:
        """The point with the regressors in `at` at those values, and the rest at their mean.

        It runs over (sample, row of the basis), and is NaN if the location there is not estimable.
        """
        share = units / units.sum(axis=1, keepdims=True)
        mean = np.einsum("rki,ri->rk", self.values, share)
        point, first = mean.copy(), 0
        for name, factor in self.factors.items():
            indicators = slice(first, first + factor.numbers.max())
            first = indicators.stop
            if name in at:
                is_there = factor.codes == find_level(factor.labels, at[name])
                some_unit = is_there.argmax(axis=1)
                point[:, indicators] = self.values[np.arange(len(units)), indicators, some_unit]
                point[~is_there.any(axis=1)] = np.nan
        for index in range(self.values.shape[1] - first):
            point[:, first + index] = at.get(f"covariates[{index}]", point[:, first + index])
        offset = (point - mean)[:, :, None]
        place = self.design.transform @ offset
        # A redundant regressor must have the value that the others imply for it.
        centred = (self.values - mean[:, :, None]) * share[:, None]
        loadings = centred @ self.design.basis.swapaxes(1, 2)
        size = np.abs(self.values).max(axis=2, keepdims=True) + np.abs(offset)
        is_estimable = (np.abs(loadings @ place - offset) <= 1e-7 * size).all(axis=1)
        return np.where(is_estimable, place[:, :, 0], np.nan)

    def screen_levels(self, data: Intervals, bottom: float, flags: Flags) -> Flags:
        """The flags, with `no_fit` where a level's units do not bound its location."""
        for factor in self.factors.values() if data.form is not Form.EXACT else ():
            for lack, lacking in data.unbounded_levels(factor.numbers, bottom).items():
                where, details = np.any(lacking, axis=1), np.empty(len(lacking), object)
                for row in np.flatnonzero(where & flags.is_ok):
                    labels = factor.labels[np.unique(factor.codes[row, lacking[row]]).astype(int)]
                    details[row] = (
                        f"factor level {', '.join(map(str, labels))} has {lack}, so it has no "
                        "finite location. Leave out its rows, or pass the factor as covariates= "
                        "if it is a measurement"
                    )
                flags = flags.adding(where, Status.no_fit, details)
        return flags
