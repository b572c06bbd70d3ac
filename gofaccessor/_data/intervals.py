"""The one record of what is known about every unit. Likelihoods, `hazard` and plots read it."""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple, Self

import numpy as np

from .._math import batches, kernel
from .._types import Array


class Form(Enum):
    """What the intervals can be. The simpler forms have quicker likelihoods."""

    EXACT = auto()
    RIGHT_CENSORED = auto()
    GENERAL = auto()


class Intervals(NamedTuple):
    """Each column's `units` fell in (lower, upper], or exactly at equal bounds. A row is a sample.

    The count k is (k − 1, k]. Columns need no order, and those with no units are padding.
    """

    lower: Array
    upper: Array
    units: Array
    form: Form = Form.GENERAL
    #: The units are in the data only because they exceeded this.
    entry: Array | None = None
    #: The regressors, with shape (sample, regressor, column): centred and orthonormal, or zero.
    design: Array | None = None
    #: The units are in the data only because they did not exceed this.
    cutoff: Array | None = None
    #: Each column's cluster, from 0 in each sample. Units in one cluster may depend on each other.
    cluster: Array | None = None

    @classmethod
    def exact(cls, x: Array, discrete: bool = False) -> Self:
        if discrete:
            return cls(x - 1, x, np.ones(x.shape))
        return cls(x, x, np.ones(x.shape), Form.EXACT)

    def map(self, function: Callable[[Array], Array]) -> "Intervals":
        """Select or rearrange every array alike."""
        lower = function(self.lower)
        upper = lower if self.upper is self.lower else function(self.upper)
        optional = (None if array is None else function(array) for array in self[4:])
        return Intervals(lower, upper, function(self.units), self.form, *optional)

    def map_values(self, function: Callable[[Array], Array]) -> "Intervals":
        """Transform every bound, entry and cutoff, as from x to log x."""
        lower = function(self.lower)
        return self._replace(
            lower=lower,
            upper=lower if self.upper is self.lower else function(self.upper),
            entry=None if self.entry is None else function(self.entry),
            cutoff=None if self.cutoff is None else function(self.cutoff),
        )

    def take(self, rows: Array | slice) -> "Intervals":
        return self.map(lambda array: array[rows])

    def columns(self, chosen: slice) -> "Intervals":
        return self.map(lambda array: array[..., chosen])

    def in_batches(self, values_per_column: int = 4) -> list["Intervals"]:
        """Views of a few columns each, sized for work that needs `values_per_column` for each."""
        return [self.columns(some) for some in batches(self.lower.shape[1], values_per_column)]

    def in_order(self) -> "Intervals":
        """Columns sorted by their bounds, with the padding last. It needs data with no design."""
        ties = [key for key in (self.entry, self.cutoff, self.units) if key is not None]
        order = np.lexsort((*ties, self.upper, self.lower, self.units == 0))
        return self.map(lambda array: np.take_along_axis(array, order, axis=1))

    def extremes(self) -> tuple[Array, Array]:
        """The smallest upper bound and the largest lower bound among each sample's units."""
        seen = self.units > 0
        least_upper = np.min(self.upper, axis=1, where=seen, initial=np.inf)
        greatest_lower = np.max(self.lower, axis=1, where=seen, initial=-np.inf)
        return least_upper, greatest_lower

    def is_exact(self) -> Array:
        return (self.lower == self.upper) & (self.units > 0)

    def window(self, bottom: float) -> tuple[Array, Array]:
        """The truncation limits: each unit is in the data only because it lay between them."""
        entry = np.broadcast_to(bottom, self.lower.shape) if self.entry is None else self.entry
        cutoff = np.broadcast_to(np.inf, self.lower.shape) if self.cutoff is None else self.cutoff
        return entry, cutoff

    def is_wide(self, discrete: bool) -> Array:
        """Which columns are more than a single value, or a single count."""
        return self.upper - self.lower > 1 if discrete else self.upper > self.lower

    def open_ends(self, bottom: float, discrete: bool) -> tuple[Array, Array]:
        """Masks of the left-censored columns and of the right-censored ones."""
        (began, ended), is_wide = self.window(bottom), self.is_wide(discrete)
        above = is_wide & (self.upper == ended)
        return is_wide & (self.lower == began) & ~above, above

    def leverage(self) -> Array:
        """Each unit's diagonal element of the hat matrix. Without regressors it is 1/n."""
        squares = 0 if self.design is None else np.einsum("rki,rki->ri", self.design, self.design)
        return (1 + squares) / self.units.sum(axis=1, keepdims=True)

    def cluster_sizes(self) -> Array:
        """The number of units in each cluster, with shape (sample, cluster)."""
        return self.by_cluster(self.units[..., None])[..., 0]

    def by_cluster(self, terms: Array, totals: Array | None = None) -> Array:
        """Add terms of shape (sample, column, k) to totals of shape (sample, cluster, k)."""
        assert self.cluster is not None
        if totals is None:
            totals = np.zeros((len(terms), self.cluster.max() + 1, terms.shape[2]))
        _add_by_cluster(terms, self.cluster, totals)
        return totals

    def unbounded_levels(self, numbers: Array, bottom: float) -> dict[str, Array]:
        """Find the levels of a factor whose location is infinite, as no unit bounds it on one side.

        `numbers` are the columns' levels. Each reason maps to a mask of the columns it affects.
        """
        level = (np.arange(len(self.lower))[:, None] * (numbers.max() + 1) + numbers).ravel()
        began, ended = self.window(bottom)
        evidence = {
            "no failure": self.upper < ended,
            "only values below a limit": self.lower > began,
        }
        unbounded = {}
        for reason, is_bounded in evidence.items():
            counts = np.bincount(level, (is_bounded | self.is_exact()).ravel())
            unbounded[reason] = (counts[level] == 0).reshape(is_bounded.shape)
        return unbounded

    def untruncated(self, bottom: float) -> "Intervals":
        """Data with the same likelihood, in which each truncation range counts as −1 unit."""
        if self.entry is None and self.cutoff is None:
            return self
        began, ended = self.window(bottom)
        is_simple = self.form is not Form.GENERAL and self.cutoff is None
        return Intervals(
            np.hstack([self.lower, began]),
            np.hstack([self.upper, ended]),
            np.hstack([self.units, -self.units]),
            Form.RIGHT_CENSORED if is_simple else Form.GENERAL,
        )

    def with_runs_merged(self) -> "Intervals":
        """Give all the units of adjacent columns with the same bounds to the first of them."""
        is_first = np.ones(self.lower.shape, bool)
        is_first[:, 1:] = self.lower[:, 1:] != self.lower[:, :-1]
        is_first[:, 1:] |= self.upper[:, 1:] != self.upper[:, :-1]
        firsts, units = np.flatnonzero(is_first), np.zeros(is_first.size)
        units[firsts] = np.add.reduceat(self.units.ravel(), firsts)
        return self._replace(units=units.reshape(is_first.shape))

    def as_spacings(self, bottom: float) -> "Intervals":
        """Data whose likelihood is the product of spacings (Cheng and Amin 1983).

        An exact value becomes the gap down to the next smaller one, which tied values share. One
        more unit stands for the gap above the largest.
        """
        exact = self.is_exact()
        values = np.where(exact, self.lower, bottom)
        order = np.argsort(values, axis=1)
        ordered = np.take_along_axis(values, order, axis=1)
        before = np.hstack([np.full((len(values), 1), bottom), ordered[:, :-1]])
        smaller = np.maximum.accumulate(np.where(before < ordered, before, bottom), axis=1)
        np.put_along_axis(values, order, smaller, axis=1)
        entry, cutoff, top = self.entry, self.cutoff, np.full((len(values), 1), np.inf)
        if entry is not None:
            values = np.maximum(values, entry)
            entry = np.hstack([entry, entry.min(axis=1, keepdims=True)])
        if cutoff is not None:
            top = cutoff.max(axis=1, keepdims=True)
            cutoff = np.hstack([cutoff, top])
        cluster = None if self.cluster is None else np.hstack([self.cluster, self.cluster[:, :1]])
        return Intervals(
            np.hstack([np.where(exact, values, self.lower), ordered[:, -1:]]),
            np.hstack([self.upper, top]),
            np.hstack([self.units, exact.any(axis=1, keepdims=True)]),
            entry=entry,
            cutoff=cutoff,
            cluster=cluster,
        )


@kernel
def _add_by_cluster(terms: Array, cluster: Array, totals: Array) -> None:
    rows, n, count = terms.shape
    for row in range(rows):
        for i in range(n):
            for k in range(count):
                totals[row, cluster[row, i], k] += terms[row, i, k]
