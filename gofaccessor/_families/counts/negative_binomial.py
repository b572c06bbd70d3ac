"""The negative binomial distribution, with mean μ and variance μ + μ²/size."""

from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from ..._data import Intervals
from ..._math import constant, exp, kernel, log1p, maximize, store, variable
from ..._math.newton import Search
from ..._math.special import stirling_gap
from ..._types import Array
from ..base.fit import POSITIVE, Ending, Fit, Tails
from .distribution import CountsByRatio, like_gamma

# In the Poisson limit the size stops where the variance exceeds the mean by this share.
_LEAST_EXCESS = 1e-8


class NegativeBinomial(CountsByRatio):
    """`Fit.scale` is the mean and `Fit.shape` the size."""

    name = "negative_binomial"
    parameters = MappingProxyType({"mu": POSITIVE, "size": POSITIVE})
    shapes = ("mu", "size")

    @property
    def variables(self) -> tuple[str, ...]:
        return "mu", "excess variance"

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {"mu": fit.scale, "size": fit.shape}

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return Fit.of(rows, scale=estimates["mu"], shape=estimates["size"])

    def as_scipy(self, **estimates: float) -> Any:
        from scipy import stats

        return stats.nbinom(estimates["size"], 1 / (1 + estimates["mu"] / estimates["size"]))

    def mean(self, fit: Fit) -> Array:
        return fit.scale

    def settled(self, fit: Fit, data: Intervals | None = None) -> Fit:
        is_poisson = fit.scale / fit.shape < 100 * _LEAST_EXCESS
        return fit.ended(
            np.where(is_poisson, Ending.limit, fit.ending), np.outer(is_poisson, [0, 1])
        )

    def fit(self, x: Array) -> tuple[Fit, Array]:
        """The size is finite just when the variance exceeds the mean (Levin and Reeds 1977)."""
        mu = np.where(x.any(axis=1), x.mean(axis=1), np.nan)
        size, excess = mu / _LEAST_EXCESS, x.var(axis=1) / mu - 1
        rows = np.flatnonzero(excess > 1e-6)
        start = np.log(mu[rows] / excess[rows])[:, None]
        likelihood = partial(_size_likelihood, x[rows], mu[rows])
        best = maximize(likelihood, start, search=Search(1e-12, 1e-6, longest_step=0.5))
        size[rows] = np.minimum(np.exp(best.position[:, 0]), size[rows])
        return self.settled(Fit.of(len(x), scale=mu, shape=size)), x

    def start_from(self, mean: Array, sd: Array) -> Fit:
        return Fit.of(len(mean), scale=mean, shape=mean / np.maximum(sd**2 / mean - 1, 0.5))

    def moved(self, start: Fit, points: Array) -> Fit:
        """Squaring the second variable makes the Poisson limit an ordinary, smooth maximum."""
        mu = start.scale * np.exp(points[:, 0])
        root = np.sqrt(np.maximum(start.scale / start.shape - _LEAST_EXCESS, 0)) + points[:, 1]
        return Fit.of(len(mu), scale=mu, shape=mu / (root**2 + _LEAST_EXCESS))

    def log_chance_of_zero(self, fit: Fit) -> Array:
        return -fit.shape * np.log1p(fit.scale / fit.shape)

    def ratios(self, k: Array, fit: Fit) -> Array:
        return (k - 1 + fit.shape) / k * (fit.scale / (fit.scale + fit.shape))

    def each_tail(self, y: Array, fit: Fit) -> Tails:
        from scipy.special import betainc, betaincc

        q = fit.scale / (fit.scale + fit.shape)
        k, size, q = np.broadcast_arrays(y + 1, fit.shape[:, None], q[:, None])
        sf = np.where(k > 0, betainc(k, size, q), 1)
        log_cdf, early = np.log1p(-sf), (sf > 0.9999) & (k > 0)
        log_cdf[early] = np.log(betaincc(k[early], size[early], q[early]))
        return Tails(log_cdf, np.log(sf))

    def log_density(self, x: Array, fit: Fit) -> Array:
        """Unlike the difference of the tails, it does not underflow."""
        from scipy.special import betaln

        mu, size = fit.scale[:, None], fit.shape[:, None]
        far = (
            -np.log(x + size)
            - betaln(size, x + 1)
            - size * np.log1p(mu / size)
            - x * np.log1p(size / mu)
        )
        mass = super().log_density(x, fit)
        return np.where((mass > -500) | (x < 0), mass, far)

    def rough_quantile(self, hazard: Array, fit: Fit) -> Array:
        return like_gamma(hazard, fit.scale, fit.scale * (1 + fit.scale / fit.shape))

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        if (quickly := self.draw_by_table(rng, n, fit)) is not None:
            return quickly
        mu, size = fit.scale[0], fit.shape[0]
        means = rng.gamma(size, mu / size, (len(fit.loc), n))
        return np.sort(rng.poisson(means), axis=1).astype(float)


@kernel
def _size_likelihood(
    x: Array, mu: Array, points: Array, active: Array, value: Array, gradient: Array, hessian: Array
) -> None:
    """In log size, at the sample's mean. This form does not cancel as the size grows."""
    rows, n = x.shape
    for row in range(rows):
        if not active[row]:
            continue
        size = exp(variable(points[row, 0], 0))
        total = (stirling_gap(size) - (size + mu[row]) * log1p(mu[row] / size)) * float(n)
        term = constant(0.0)
        for i in range(n):
            k = x[row, i]
            if i == 0 or k > x[row, i - 1]:
                term = (size + k) * log1p(k / size) - stirling_gap(size + k)
            total = total + term
        store(total, 1, row, value, gradient, hessian)


NEGATIVE_BINOMIAL = NegativeBinomial()
