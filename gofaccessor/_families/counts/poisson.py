"""The Poisson distribution."""

from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from ..._math import LARGEST_COUNT
from ..._types import Array
from ..base import POSITIVE, Family, Fit, Tails, Traits, thrown_into_bins
from ..continuous.gamma import scalar_tails
from .distribution import MOST_BALLS, CountsByRatio, SufficientSum, count_fitter, wilson_hilferty


class Poisson(CountsByRatio, SufficientSum):
    parameters = MappingProxyType({"mu": POSITIVE})

    def as_scipy(self, **estimates: float) -> Any:
        return scipy.stats.poisson(estimates["mu"])

    def mean(self, fit: Fit) -> Array:
        return fit.first_shape

    def log_chance_of_zero(self, fit: Fit) -> Array:
        return -self.mean(fit)

    def ratios(self, k: Array, fit: Fit) -> Array:
        return self.mean(fit) / k

    def each_tail(self, y: Array, fit: Fit) -> Tails:
        """The gamma's tails, as at most k events by time μ means that the next comes later."""
        mu = np.broadcast_to(fit.shapes, y.shape).reshape(-1, 1)
        sooner, later = scalar_tails(mu, np.clip(y, 0, LARGEST_COUNT).ravel() + 1)
        sooner, later = sooner.reshape(y.shape), later.reshape(y.shape)
        return Tails(np.where(y < 0, -np.inf, later), np.where(y < 0, 0, sooner))

    def approximate_quantile(self, hazard: Array, fit: Fit) -> Array:
        return wilson_hilferty(hazard, self.mean(fit), self.mean(fit))

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        if (samples := self.draw_by_table(rng, n, fit)) is not None:
            return samples
        return np.sort(rng.poisson(self.mean(fit)[0], (len(fit.loc), n)), axis=1).astype(float)

    def draw_given_sum(self, rng: np.random.Generator, size: tuple[int, int], total: int) -> Array:
        rows, n = size
        if total <= MOST_BALLS * n:
            return thrown_into_bins(rng, size, total, reinforced=False)
        return rng.multinomial(total, np.full(n, 1 / n), rows).astype(float)


def _fit(x: Array) -> tuple[Fit, Array]:
    n, total = x.shape[1], x.sum(axis=1)
    return Fit.of(shapes=[np.where((total > 0) & (total < LARGEST_COUNT), total / n, np.nan)]), x


POISSON = Family(
    "poisson",
    Poisson(),
    count_fitter(lambda moments: Fit.of(shapes=[moments.mean]), closed_form=_fit),
    Traits(table_parameter="mu", exact_limits={"mu": "Garwood"}),
)
