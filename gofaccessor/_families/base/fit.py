"""A fit: its parameters, and how the search for them ended."""

from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from ..._types import Array


class Ending(IntEnum):
    """How a fit ended: with estimates of some kind, or with a reason why there are none."""

    nothing_estimated = 0
    #: A regular maximum of the likelihood.
    likelihood = 1
    #: A maximum at which the likelihood has no derivative, as the Laplace's has none.
    kink = 2
    #: A parameter stopped at a bound, or ran to a limit of the family.
    limit = 3
    #: The maximum of the product of spacings, where the likelihood has no usable one.
    spacings = 4
    #: One point would suit every unit, so the likelihood has no maximum.
    no_spread = 5
    #: The likelihood levels off while the estimates run on towards zero or infinity.
    ran_off = 6
    #: The likelihood rises without bound as the density closes in on a value.
    collapsed = 7
    stalled = 8
    overflow = 9


FAILURES = Ending.no_spread, Ending.ran_off, Ending.collapsed, Ending.stalled, Ending.overflow
_REGULAR = np.int8(Ending.likelihood)
#: An array of endings can index this.
IS_FAILURE = np.isin(list(Ending), FAILURES)


class Fit(NamedTuple):
    """The parameters of one member of a family for each row. Those of a failed fit are NaN."""

    #: These two standardise x, or log x for a distribution on the log axis.
    loc: Array
    scale: Array
    #: A column for each other parameter. As in scipy, all of those are called shapes.
    shapes: Array
    #: A column for each regressor of the design's basis.
    slopes: Array
    ending: Array
    #: A bit for each variable that stopped at a bound or a limit, where its score is not zero.
    at_bound: Array

    @classmethod
    def of(
        cls, loc: Array | float = 0, scale: Array | float = 1, shapes: Iterable[Array | float] = ()
    ) -> Self:
        """A regular fit, from arrays with a value for each row and numbers that all rows share."""
        given = loc, scale, *shapes
        rows = np.broadcast(*given).size
        values = np.empty((len(given), rows))
        for index, value in enumerate(given):
            values[index] = value
        ending, at_bound = np.zeros(rows, np.int8) + _REGULAR, np.zeros(rows, np.int64)
        return cls(values[0], values[1], values[2:].T, values[:0].T, ending, at_bound)

    @property
    def succeeded(self) -> Array:
        finite = np.isfinite(self.loc) & np.isfinite(self.scale)
        for values in (self.shapes, self.slopes):
            if values.size:
                finite &= np.isfinite(values).all(axis=1)
        return finite

    @property
    def first_shape(self) -> Array:
        """Kernels and tables take at most one shape. Where there is none, 1 stands in."""
        return self.shapes[:, 0] if self.shapes.shape[1] else np.ones(len(self.loc))

    def table(self) -> Array:
        """The location, the scale and the shapes, as the columns of one array."""
        return np.column_stack([self.loc, self.scale, self.shapes])

    def is_at_bound(self, variables: int) -> Array:
        """The bits of `at_bound`, over (row, variable)."""
        return (self.at_bound[:, None] >> np.arange(variables)) & 1 == 1

    def take(self, rows: Array | slice) -> "Fit":
        return Fit(*(values[rows] for values in self))

    def repeated(self, rows: int) -> "Fit":
        """The first row's member, repeated `rows` times, as a regular fit with no slopes."""
        return Fit.of(np.full(rows, self.loc[0]), self.scale[0], self.shapes[0])

    def once_if_alike(self) -> "Fit":
        """One row to broadcast if all are equal, as they are for replicates with a fixed sum."""
        table = self.table()
        return self.take(slice(1)) if (table == table[:1]).all() else self

    def put(self, rows: Array, other: "Fit") -> None:
        for values, replacement in zip(self, other, strict=True):
            values[rows] = replacement

    def ended(self, ending: Array | int, is_at_bound: Array | None = None) -> "Fit":
        """A copy with this ending, which has no estimates where the ending is a failure."""
        fit = self.take(np.arange(len(self.loc)))
        fit.ending[:] = ending
        if is_at_bound is not None:
            fit.at_bound[:] = is_at_bound @ (1 << np.arange(is_at_bound.shape[1]))
        for values in (fit.loc, fit.scale, fit.shapes, fit.slopes):
            values[IS_FAILURE[fit.ending]] = np.nan
        return fit

    @classmethod
    def joined(cls, fits: list["Fit"]) -> Self:
        return cls(*map(np.concatenate, zip(*fits, strict=True)))
