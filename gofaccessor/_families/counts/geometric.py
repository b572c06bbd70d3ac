"""The geometric distribution on 1, 2, …: an exponential lifetime rounded up."""

from types import MappingProxyType
from typing import Any

import numpy as np

from ..._types import Array
from ..base.draws import thrown_into_bins
from ..base.fit import PROBABILITY, Fit, Tails
from ..continuous.exponential import EXPONENTIAL
from .distribution import LARGEST_SUM, MOST_DEALT, SufficientSum


def rate(fit: Fit) -> Array:
    """−log(1 − p), as a column."""
    return -np.log1p(-fit.shape)[:, None]


class Geometric(SufficientSum):
    name = "geometric"
    parameters = MappingProxyType({"p": PROBABILITY})
    shapes = ("p",)
    param, param_domain = "p", PROBABILITY
    support, counts_from_one = (1.0, np.inf), True

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return {"p": fit.shape}

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return Fit.of(rows, shape=estimates["p"])

    def as_scipy(self, **estimates: float) -> Any:
        from scipy import stats

        return stats.geom(estimates["p"])

    def mean(self, fit: Fit) -> Array:
        return 1 / fit.shape

    def fit(self, x: Array) -> tuple[Fit, Array]:
        n, total = x.shape[1], x.sum(axis=1)
        p = np.where((total > n) & (total < LARGEST_SUM), n / total, np.nan)
        return Fit.of(len(x), shape=p), x

    def start_from(self, mean: Array, sd: Array) -> Fit:
        return Fit.of(len(mean), shape=1 / mean)

    def tails(self, y: Array, fit: Fit) -> Tails:
        return EXPONENTIAL.tails(np.maximum(y, 0) * rate(fit), fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return np.maximum(np.ceil(hazard / rate(fit)), 1)

    def draw_given_sum(self, rng: np.random.Generator, size: tuple[int, int], total: int) -> Array:
        # Pólya's urn, or a multinomial with flat Dirichlet shares, is uniform over compositions.
        if total <= MOST_DEALT * size[1]:
            return 1 + thrown_into_bins(rng, size, total - size[1], reinforced=True)
        shares = rng.standard_exponential(size)
        shares /= shares.sum(axis=1, keepdims=True)
        return 1.0 + rng.multinomial(total - size[1], shares)


GEOMETRIC = Geometric()
