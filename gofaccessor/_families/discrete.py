"""What the named families of counts share."""

from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from .._data.intervals import Intervals
from .._data.summary import Summary, middles
from .._types import Array
from .family import Family
from .fit import Fit

#: Beyond this total, floats no longer hold every whole number.
LARGEST_SUM = 2.0**53


class Counts(Family):
    discrete = True
    support = (0.0, np.inf)

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        if known is not None:
            return [known]
        summary = Summary.of(middles(data.lower + 1, data.upper), data.units)
        return [self.start_from(np.maximum(summary.mean, self.support[0] + 0.01), summary.sd)]

    @abstractmethod
    def start_from(self, mean: Array, sd: Array) -> Fit:
        """A member with about these moments."""

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return least_count(self, hazard, fit)


def least_count(family: Family, hazard: Array, fit: Fit) -> Array:
    """The least count whose hazard reaches this, by widening a bracket and then halving it."""
    hazard = np.broadcast_to(hazard, (len(fit.loc), hazard.shape[1]))
    bottom, reach = np.reshape(family.ends(fit)[0], (-1, 1)) - 1.0, 1.0
    while True:
        short = np.where(bottom > -np.inf, bottom, -(reach // 2)) * np.ones((len(hazard), 1))
        first, last = family.cumulative_hazard(short + np.array([0, reach]), fit).T[:, :, None]
        if reach >= LARGEST_SUM or not ((last < hazard) | ((first >= hazard) & (hazard > 0))).any():
            break
        reach *= 4
    short = short * np.ones(hazard.shape)
    while reach >= 1:
        short += reach * (family.cumulative_hazard(short + reach, fit) < hazard)
        reach /= 2
    return short + 1


def like_gamma(hazard: Array, mean: Array, variance: Array) -> Array:
    """Rough quantiles of counts: Wilson and Hilferty's, for a gamma with these moments."""
    from scipy.special import ndtri_exp

    shape, scale = np.maximum(mean**2 / variance, 1)[:, None], (variance / mean)[:, None]
    root = 1 - 1 / (9 * shape) - ndtri_exp(-hazard) / (3 * np.sqrt(shape))
    return np.floor(shape * scale * np.maximum(root, 0) ** 3)


class SufficientSum(Counts):
    """A family whose samples, given their sum, do not depend on its one parameter."""

    @abstractmethod
    def draw_given_sum(self, rng: np.random.Generator, size: tuple[int, int], total: int) -> Array:
        """Unsorted samples."""
