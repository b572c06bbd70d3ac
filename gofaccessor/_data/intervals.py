"""The one record of what is known about every unit. Likelihoods, `hazard` and plots read it."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, Self

import numpy as np

from .._math.jit import kernel
from .._types import Array


class Form(Enum):
    """What the intervals can be. The simpler forms have quicker likelihoods."""

    EXACT = auto()
    RIGHT_CENSORED = auto()
    GENERAL = auto()


class Intervals(NamedTuple):
    """So many `units` fell in (lower, upper], or exactly at equal bounds. A row is a sample.

    The count k is (k − 1, k]. Columns need no order, and those with no units are padding.
    """

    lower: Array
    upper: Array
    units: Array
    form: Form = Form.GENERAL
    #: The units are in the data only because they exceeded this.
    entry: Array | None = None
    #: Over (sample, regressor, column). Regressors are centred and orthonormal, or all zero.
    design: Array | None = None

    @classmethod
    def exact(cls, x: Array, discrete: bool = False) -> Self:
        if discrete:
            return cls(x - 1, x, np.ones(x.shape))
        return cls(x, x, np.ones(x.shape), Form.EXACT)

    def map(self, function: Callable[[Array], Array]) -> "Intervals":
        """Select or rearrange every array alike."""
        lower = function(self.lower)
        return Intervals(
            lower,
            lower if self.upper is self.lower else function(self.upper),
            function(self.units),
            self.form,
            None if self.entry is None else function(self.entry),
            None if self.design is None else function(self.design),
        )

    def take(self, rows: Array | slice) -> "Intervals":
        return self.map(lambda array: array[rows])

    def in_slices(self, width: int) -> list["Intervals"]:
        """Views of so many columns each, to bound the memory that work on them needs."""

        def columns(start: int) -> Intervals:
            return self.map(lambda array: array[..., start : start + width])

        return [columns(start) for start in range(0, self.lower.shape[1], width)]

    def extremes(self) -> tuple[Array, Array]:
        """By sample: some unit is no higher than the first, and some no lower than the second."""
        seen = self.units > 0
        return (
            np.min(self.upper, axis=1, where=seen, initial=np.inf),
            np.max(self.lower, axis=1, where=seen, initial=-np.inf),
        )

    def without_entry(self) -> "Intervals":
        """Data with the same likelihood: dividing by survival at entry is censoring, negated."""
        if self.entry is None:
            return self
        return Intervals(
            np.hstack([self.lower, self.entry]),
            np.hstack([self.upper, np.full(self.entry.shape, np.inf)]),
            np.hstack([self.units, -self.units]),
            Form.GENERAL if self.form is Form.GENERAL else Form.RIGHT_CENSORED,
        )

    def as_spacings(self, bottom: float) -> "Intervals":
        """Data whose likelihood is the product of spacings (Cheng and Amin 1983).

        An exact value becomes the gap down to the next smaller one, which tied values share. One
        more unit stands for the gap above the largest.
        """
        exact = (self.lower == self.upper) & (self.units > 0)
        values = np.where(exact, self.lower, bottom)
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        before = np.hstack([np.full((len(values), 1), bottom), ordered[:, :-1]])
        smaller = np.maximum.accumulate(np.where(before < ordered, before, bottom), axis=1)
        np.put_along_axis(values, order, smaller, axis=1)
        entry = self.entry
        if entry is not None:
            values = np.maximum(values, entry)
            entry = np.hstack([entry, entry.min(axis=1, keepdims=True)])
        return Intervals(
            np.hstack([np.where(exact, values, self.lower), ordered[:, -1:]]),
            np.hstack([self.upper, np.full((len(values), 1), np.inf)]),
            np.hstack([self.units, exact.any(axis=1, keepdims=True)]),
            entry=entry,
        )


def linear_predictor(design: Array, slopes: Array) -> Array:
    return (slopes[:, None] @ design)[:, 0]


class Summary(NamedTuple):
    """Rough moments of each sample, to start a fit from. An interval counts at its middle."""

    mean: Array
    sd: Array

    @classmethod
    def of(cls, points: Array, units: Array) -> Self:
        return cls(*_summarise(points, units))


def middles(lower: Array, upper: Array) -> Array:
    """The middle of each interval, or its finite end. One with neither is not finite."""
    return lower if upper is lower else _middles(lower, upper)


@kernel
def _middles(lower: Array, upper: Array) -> Array:
    out = np.empty(lower.shape)
    for row in range(lower.shape[0]):
        for i in range(lower.shape[1]):
            low, high = lower[row, i], upper[row, i]
            middle = low if high == np.inf else 0.5 * low + 0.5 * high
            out[row, i] = high if low == -np.inf else middle
    return out


@kernel
def _summarise(points: Array, units: Array) -> Array:
    rows, n = points.shape
    out = np.empty((2, rows))
    for row in range(rows):
        least, most = np.inf, -np.inf
        for i in range(n):
            if units[row, i] > 0 and abs(points[row, i]) < np.inf:
                least, most = min(least, points[row, i]), max(most, points[row, i])
        # Work in [0, 1], where squares cannot overflow.
        width = most - least if most > least else 1.0
        count, total, squares = 0.0, 0.0, 0.0
        for i in range(n):
            if abs(points[row, i]) < np.inf:
                z = (points[row, i] - least) / width
                count += units[row, i]
                total += units[row, i] * z
                squares += units[row, i] * z * z
        mean = total / count
        out[0, row] = least + width * mean
        # A start that leaves a value far out in a thin tail would overflow.
        out[1, row] = width * max(squares / count - mean * mean, 0.0025) ** 0.5
    return out
