"""Samples together with their fits, as confidence limits and plots need them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._data import Intervals
from .._families import Distribution, Family, Fit
from .._fitting import at_mean_design
from .._samples.recorded import as_recorded
from .._statistics.hazard import Residuals, residuals
from .._types import Array
from .describe import Facts
from .records import taken

# With more failures than this, it no longer matters to the limits what stopped a test.
_FEW_FAILURES = 30


class View(NamedTuple):
    """Samples with their fits. Arrays have a row for each, and values include `Request.shift`."""

    family: Family
    #: Columns with no units are padding, and the others are in no order.
    recorded: Intervals
    #: The fit as results report it. For a complete normal sample that is not the MLE.
    fit: Fit
    mle: Fit
    facts: Facts

    @property
    def distribution(self) -> Distribution:
        return self.family.distribution

    @property
    def data(self) -> Intervals:
        """With regressors, the residuals: each unit moved to the mean design, where `fit` holds."""
        return at_mean_design(self.distribution, self.recorded, self.fit.slopes)

    @property
    def is_one_sided(self) -> tuple[Array, Array]:
        """Whether every unit survived, and whether every one is below a limit or a least count.

        Such samples have a limit only if one parameter is all that is estimated.
        """
        data = self.recorded
        if len(self.family.estimated) != 1 or data.design is not None:
            return np.zeros(len(data.lower), bool), np.zeros(len(data.lower), bool)
        began, ended = data.window(self.distribution.bottom)
        is_range = data.lower < data.upper
        survived = is_range & (data.upper >= np.minimum(ended, self.distribution.support[1]))
        below = is_range & (data.lower <= began)
        is_uninformative = (data.units == 0) | (survived & below)
        return (survived | is_uninformative).all(axis=1), (below | is_uninformative).all(axis=1)

    def as_stopped_at_last_failure(self) -> tuple[Array, Intervals]:
        """The rows that may have stopped because of their last failure, and their data if they had.

        Their survivors share one time, and under one failure is expected between the two.
        """
        data, facts = self.recorded, self.facts
        is_few = (facts.failures < _FEW_FAILURES) & (facts.n_censored == facts.n - facts.failures)
        is_plain = data.design is None and data.cluster is None and data.cutoff is None
        is_plain &= not self.distribution.discrete
        data = data.take(rows := np.flatnonzero(is_few & (facts.n_censored > 0) & is_plain))
        if not len(rows):
            return rows, data
        is_survivor = (data.upper == np.inf) & (data.units > 0)
        last = np.max(data.lower, axis=1, where=data.is_exact(), initial=-np.inf)
        stop = np.min(data.lower, axis=1, where=is_survivor, initial=np.inf)
        hazards = self.distribution.cumulative_hazard(np.c_[last, stop], self.mle.take(rows))
        is_soon = (last < stop) & (facts.n_censored[rows] * np.diff(hazards)[:, 0] < 1)
        is_soon &= stop == data.extremes()[1]
        if data.entry is not None:
            is_soon &= data.entry.max(axis=1) < last
        data = data._replace(lower=np.where(is_survivor, last[:, None], data.lower))
        return rows[is_soon], data.take(np.flatnonzero(is_soon))

    def share_seen(self, survived: Array | None = None) -> Array:
        """The share of the fit within the widest window that any unit could be seen in.

        With `survived`, it is a share of the units that outlive that age.
        """
        began, ended = self.data.window(self.distribution.bottom)
        age = np.full(len(began), self.distribution.bottom) if survived is None else survived
        ends = np.maximum(np.c_[age, began.min(axis=1), ended.max(axis=1)], age[:, None])
        first, start, end = self.distribution.cumulative_hazard(ends, self.fit).T
        return np.exp(first - start) * -np.expm1(start - end)

    def take(self, rows: Array) -> "View":
        if len(self.fit.loc) == 1:  # Copies of one sample can share its memory.
            data = self.recorded.map(lambda row: np.broadcast_to(row, (len(rows), *row.shape[1:])))
        else:
            data = self.recorded.take(rows)
        fit, mle = self.fit.take(rows), self.mle.take(rows)
        return View(self.family, data, fit, mle, taken(self.facts, rows))

    def life_table(self) -> Residuals:
        """Observed and expected failures in bins of the fitted cumulative hazard."""
        block = as_recorded(self.family, self.recorded)
        return residuals(replace(block, fitted=(self.mle, block.x)))
