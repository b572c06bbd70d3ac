"""The negative binomial distribution, with mean μ and variance μ + μ²/size."""

from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from ..._data import Intervals, Moments
from ..._math import Evaluation, Search, constant, kernel, maximize_profile, store, variable
from ..._math.special import exp, log1p, stirling_gap
from ..._types import Array
from ..base import POSITIVE, Distribution, Ending, Family, Fit, Parametrisation, Tails, Traits
from .distribution import CountsByRatio, count_fitter, wilson_hilferty

# In the Poisson limit the size stops where the variance exceeds the mean by this share.
_LEAST_EXCESS = 1e-8


class NegativeBinomial(CountsByRatio):
    parameters = MappingProxyType({"mu": POSITIVE, "size": POSITIVE})

    def as_scipy(self, **estimates: float) -> Any:
        return scipy.stats.nbinom(estimates["size"], 1 / (1 + estimates["mu"] / estimates["size"]))

    def mean(self, fit: Fit) -> Array:
        return self.estimates(fit)["mu"]

    def log_chance_of_zero(self, fit: Fit) -> Array:
        mu, size = fit.shapes.T
        return -size * np.log1p(mu / size)

    def ratios(self, k: Array, fit: Fit) -> Array:
        mu, size = fit.shapes.T
        return (k - 1 + size) / k * (mu / (mu + size))

    def each_tail(self, y: Array, fit: Fit) -> Tails:
        mu, size = fit.shapes.T[:, :, None]
        k, size, q = np.broadcast_arrays(y + 1, size, mu / (mu + size))
        sf = np.where(k > 0, scipy.special.betainc(k, size, q), 1)
        log_cdf, early = np.log1p(-sf), (sf > 0.9999) & (k > 0)
        log_cdf[early] = np.log(scipy.special.betaincc(k[early], size[early], q[early]))
        return Tails(log_cdf, np.log(sf))

    def log_density(self, x: Array, fit: Fit) -> Array:
        """The log-probability, by its formula where the tails' difference would underflow."""
        mu, size = fit.shapes.T[:, :, None]
        far = -np.log(x + size) - scipy.special.betaln(size, x + 1)
        far = far - size * np.log1p(mu / size) - x * np.log1p(size / mu)
        mass = super().log_density(x, fit)
        return np.where((mass > -500) | (x < 0), mass, far)

    def approximate_quantile(self, hazard: Array, fit: Fit) -> Array:
        mu, size = fit.shapes.T
        return wilson_hilferty(hazard, mu, mu * (1 + mu / size))

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        if (samples := self.draw_by_table(rng, n, fit)) is not None:
            return samples
        mu, size = fit.shapes[0]
        means = rng.gamma(size, mu / size, (len(fit.loc), n))
        return np.sort(rng.poisson(means), axis=1).astype(float)


class _ByExcessVariance(Parametrisation[Distribution]):
    """Squaring the second variable makes the Poisson limit an ordinary, smooth maximum."""

    def variables(self, distribution: Distribution) -> tuple[str, ...]:
        return "mu", "excess variance"

    def moved(self, distribution: Distribution, start: Fit, points: Array) -> Fit:
        mu, size = start.shapes.T
        root = np.sqrt(np.maximum(mu / size - _LEAST_EXCESS, 0)) + points[:, 1]
        mu = mu * np.exp(points[:, 0])
        return Fit.of(shapes=[mu, mu / (root**2 + _LEAST_EXCESS)])

    def reviewed(self, distribution: Distribution, fit: Fit, data: Intervals) -> Fit:
        return _marked_if_poisson(fit)


def _marked_if_poisson(fit: Fit) -> Fit:
    mu, size = fit.shapes.T
    is_poisson = mu / size < 100 * _LEAST_EXCESS
    return fit.ended(np.where(is_poisson, Ending.limit, fit.ending), np.outer(is_poisson, [0, 1]))


def _start(moments: Moments) -> Fit:
    mean, sd = moments
    return Fit.of(shapes=[mean, mean / np.maximum(sd**2 / mean - 1, 0.5)])


def _fit(x: Array) -> tuple[Fit, Array]:
    """The size is finite just when the variance exceeds the mean (Levin and Reeds 1977)."""
    mu = np.where(x.any(axis=1), x.mean(axis=1), np.nan)
    size, excess = mu / _LEAST_EXCESS, x.var(axis=1) / mu - 1
    rows = np.flatnonzero(excess > 1e-6)
    start = np.log(mu[rows] / excess[rows])[:, None]
    likelihood = partial(_size_likelihood, x[rows], mu[rows])
    best = maximize_profile(likelihood, start, search=Search(1e-12, 1e-6, longest_step=0.5))
    size[rows] = np.minimum(np.exp(best.position[:, 0]), size[rows])
    return _marked_if_poisson(Fit.of(shapes=[mu, size])), x


@kernel
def _size_likelihood(x: Array, mu: Array, at: Evaluation) -> None:
    """The log-likelihood in log size at the sample's mean, in a form that does not cancel."""
    rows, n = x.shape
    for row in range(rows):
        if not at.active[row]:
            continue
        size = exp(variable(at.points[row, 0], 0))
        total = (stirling_gap(size) - (size + mu[row]) * log1p(mu[row] / size)) * float(n)
        term = constant(0.0)
        for i in range(n):
            k = x[row, i]
            if i == 0 or k > x[row, i - 1]:
                term = (size + k) * log1p(k / size) - stirling_gap(size + k)
            total = total + term
        store(total, 1, row, at)


NEGATIVE_BINOMIAL = Family(
    "negative_binomial",
    NegativeBinomial(),
    count_fitter(_start, parametrisation=_ByExcessVariance(), closed_form=_fit),
    Traits(limit_above_entry="logser"),
)
