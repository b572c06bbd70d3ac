"""The Poisson distribution."""

from types import MappingProxyType
from typing import Any

import numpy as np

from ..._types import Array
from ..base.draws import thrown_into_bins
from ..base.fit import POSITIVE, Fit, Tails
from ..continuous.gamma import scalar_tails
from .distribution import LARGEST_SUM, MOST_DEALT, CountsByRatio, SufficientSum, like_gamma


class Poisson(CountsByRatio, SufficientSum):
    name = "poisson"
    parameters = MappingProxyType({"mu": POSITIVE})
    shapes = ("mu",)
    param = "mu"

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {"mu": fit.shape}

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return Fit.of(rows, shape=estimates["mu"])

    def as_scipy(self, **estimates: float) -> Any:
        from scipy import stats

        return stats.poisson(estimates["mu"])

    def mean(self, fit: Fit) -> Array:
        return fit.shape

    def fit(self, x: Array) -> tuple[Fit, Array]:
        total = x.sum(axis=1)
        mu = np.where((total > 0) & (total < LARGEST_SUM), total / x.shape[1], np.nan)
        return Fit.of(len(x), shape=mu), x

    def start_from(self, mean: Array, sd: Array) -> Fit:
        return Fit.of(len(mean), shape=mean)

    def log_chance_of_zero(self, fit: Fit) -> Array:
        return -fit.shape

    def ratios(self, k: Array, fit: Fit) -> Array:
        return fit.shape / k

    def each_tail(self, y: Array, fit: Fit) -> Tails:
        """At most k events by time μ means that the (k + 1)-th comes later."""
        mu = np.broadcast_to(fit.shape[:, None], y.shape).reshape(-1, 1)
        sooner, later = scalar_tails(mu, np.clip(y, 0, LARGEST_SUM).ravel() + 1)
        sooner, later = sooner.reshape(y.shape), later.reshape(y.shape)
        return Tails(np.where(y < 0, -np.inf, later), np.where(y < 0, 0, sooner))

    def rough_quantile(self, hazard: Array, fit: Fit) -> Array:
        return like_gamma(hazard, fit.shape, fit.shape)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        if (quickly := self.draw_by_table(rng, n, fit)) is not None:
            return quickly
        return np.sort(rng.poisson(fit.shape[0], (len(fit.shape), n)), axis=1).astype(float)

    def draw_given_sum(self, rng: np.random.Generator, size: tuple[int, int], total: int) -> Array:
        rows, n = size
        if total <= MOST_DEALT * n:
            return thrown_into_bins(rng, size, total, reinforced=False)
        return rng.multinomial(total, np.full(n, 1 / n), rows).astype(float)


POISSON = Poisson()
