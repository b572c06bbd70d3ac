"""Delays whose start and end are each known only to a window, such as a week. These are made up.

Such a delay is not an interval, as its shortest and longest possible values are the least likely.
What is known to within one window is the delay plus the start's place in its own window. So this
tests the distribution of that sum, whose parameters are those of the delay itself.
"""

import numpy as np
from scipy import stats

import gofaccessor as gof


class Windowed(stats.rv_continuous):
    """A lognormal delay plus a start that is uniform over one window."""

    def _cdf(self, x, sigma, median):
        starts = np.arange(0.05, 1, 0.1)
        return np.mean([stats.lognorm.cdf(x - s, sigma, scale=median) for s in starts], axis=0)


apart = np.arange(8)  # The number of windows from the start's to the end's. The last is 7 or more.
cases = [33, 137, 120, 75, 47, 28, 18, 42]
upper = np.where(apart < 7, apart + 1, np.inf)

result = gof.test(apart, Windowed(a=0), upper=upper, weights=cases, fixed={"loc": 0, "scale": 1})
print(result[["est_sigma", "est_median", "pvalue", "reject"]].round(2))
