"""A family with a fit for each sample, which takes values as the data give them."""

from typing import NamedTuple

import numpy as np

from ..._data import Intervals
from ..._families import Family, Fit
from ..._types import Array


class Member(NamedTuple):
    family: Family
    fit: Fit
    #: What is added to the values to put them where the family starts.
    shift: float

    def take(self, rows: Array) -> "Member":
        return self._replace(fit=self.fit.take(rows))

    def tails(self, x: Array, within: Intervals | None = None) -> tuple[Array, Array]:
        """The CDF and the survival, given that a value lies in the widest window of these data."""
        log_cdf, log_sf = self.family.distribution.tails_at(x + self.shift, self.fit)
        cdf, sf = np.exp(log_cdf), np.exp(log_sf)
        if within is None or (within.entry is None and within.cutoff is None):
            return cdf, sf
        below, above = self.hidden(within)
        shown = 1 - below - above
        return (cdf - below).clip(min=0) / shown, (sf - above).clip(min=0) / shown

    def hidden(self, data: Intervals) -> tuple[Array, Array]:
        """The shares of the fit below every entry and above every cutoff, as columns."""
        began, ended = data.window(-np.inf)
        cdf, sf = self.tails(np.c_[began.min(axis=1), ended.max(axis=1)])
        return cdf[:, :1], sf[:, 1:]

    @property
    def log_origin(self) -> float | None:
        """Where the family starts, if it is one of positive values, and so at home on a log axis."""
        distribution = self.family.distribution
        return -self.shift if distribution.bottom == 0 and not distribution.discrete else None


def on_axis(x: Array, log_origin: float | None) -> Array:
    return x if log_origin is None else np.log((x - log_origin).clip(min=0))
