"""The geometric distribution on 1, 2, …: an exponential lifetime rounded up."""

from types import MappingProxyType
from typing import Any

import numpy as np
import scipy

from ..._math import LARGEST_COUNT
from ..._types import Array
from ..base import PROBABILITY, Family, Fit, Tails, Traits, thrown_into_bins
from ..continuous import STANDARD_EXPONENTIAL
from .distribution import MOST_BALLS, SufficientSum, count_fitter


def rate(fit: Fit) -> Array:
    """−log(1 − p), as a column."""
    return -np.log1p(-fit.shapes)


class Geometric(SufficientSum):
    parameters = MappingProxyType({"p": PROBABILITY})
    support, counts_from_one = (1.0, np.inf), True

    def as_scipy(self, **estimates: float) -> Any:
        return scipy.stats.geom(estimates["p"])

    def mean(self, fit: Fit) -> Array:
        return 1 / fit.first_shape

    def tails(self, y: Array, fit: Fit) -> Tails:
        return STANDARD_EXPONENTIAL.tails_of(np.maximum(y, 0) * rate(fit), fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return np.maximum(np.ceil(hazard / rate(fit)), 1)

    def draw_given_sum(self, rng: np.random.Generator, size: tuple[int, int], total: int) -> Array:
        # Pólya's urn, or a multinomial with flat Dirichlet shares, is uniform over compositions.
        if total <= MOST_BALLS * size[1]:
            return 1 + thrown_into_bins(rng, size, total - size[1], reinforced=True)
        shares = rng.standard_exponential(size)
        shares /= shares.sum(axis=1, keepdims=True)
        return 1.0 + rng.multinomial(total - size[1], shares)


def _fit(x: Array) -> tuple[Fit, Array]:
    n, total = x.shape[1], x.sum(axis=1)
    return Fit.of(shapes=[np.where((total > n) & (total < LARGEST_COUNT), n / total, np.nan)]), x


GEOMETRIC = Family(
    "geometric",
    Geometric(),
    count_fitter(lambda moments: Fit.of(shapes=[1 / moments.mean]), closed_form=_fit),
    Traits(
        table_parameter="p",
        table_domain=PROBABILITY,
        exact_limits={"p": "Clopper-Pearson"},
        options=("t0", "start"),
        on_weibull_paper=True,
    ),
)
