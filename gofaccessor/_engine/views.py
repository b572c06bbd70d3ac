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
