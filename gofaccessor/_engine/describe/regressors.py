"""Turns covariates and factors into a design, and screens the factors' levels."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from ..._data.design import Design
from ..._data.intervals import Form, Intervals
from ..._types import Array
from ..errors import SampleError
from ..status import Status
from .facts import Facts
from .ragged import numbered

MAX_LEVELS = 50


class Factor(NamedTuple):
    #: Over (sample, column): each unit's place among `labels`, and among its own sample's levels.
    codes: Array
    numbers: Array
    labels: Array


class Regressors(NamedTuple):
    #: Over (sample, regressor, column): the factors' indicators, then the covariates.
    values: Array
    factors: list[Factor]
    design: Design

    @classmethod
    def of(
        cls, given: Mapping[str, Array], levels: Mapping[str, Array], units: Array, samples: Array
    ) -> Self:
        """A factor's levels are numbered within each sample, and the first needs no indicator."""
        factors = [Factor(given[name], numbered(given[name]), levels[name]) for name in levels]
        counts = sum((f.numbers.max(axis=1) + 1 for f in factors), np.zeros(len(units), int))
        if counts.max() > MAX_LEVELS:
            raise SampleError(
                samples[counts.argmax()],
                f"factors: there are {counts.max():,} levels, above the limit of {MAX_LEVELS}; "
                "pass a measurement as covariates=, or group by the factor. To test what the lots "
                "have in common, pass them as clusters=",
            )
        columns = [f.numbers == level for f in factors for level in range(1, f.numbers.max() + 1)]
        columns += [given[name] for name in given if name.startswith("covariates")]
        values = np.stack(columns or [0 * units], axis=1, dtype=float)
        return cls(values, factors, Design.of(values, units))

    def screen_levels(self, data: Intervals, bottom: float, facts: Facts) -> None:
        for factor in self.factors if data.form is not Form.EXACT else ():
            for lack, lacking in data.unbounded_levels(factor.numbers, bottom).items():
                for row in np.flatnonzero(lacking.any(axis=1) & facts.is_testable):
                    labels = factor.labels[np.unique(factor.codes[row, lacking[row]]).astype(int)]
                    facts.status[row] = Status.no_fit
                    facts.details[int(row)] = (
                        f"factor level {', '.join(map(str, labels))} has {lack}, so it has no "
                        "finite location. Leave out its rows, or pass the factor as covariates= "
                        "if it is a measurement"
                    )
