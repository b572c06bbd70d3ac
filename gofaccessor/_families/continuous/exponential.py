"""The exponential distribution."""

import numpy as np

from ..._math import Number, formula, log_complement
from ..._types import Array
from ..base.draws import sorted_exponentials
from ..base.fit import POSITIVE, Fit
from .compiled import Law, rescale
from .distribution import Continuous, Naming


@formula
def _tails(y: Number, shape: Number, shape_term: Number) -> tuple[Number, Number]:
    return log_complement(-y), -y


@formula
def _log_pdf(y: Number, shape: Number, shape_term: Number) -> Number:
    return -y


def _fit(x: Array) -> tuple[Fit, Array]:
    mean, z = divide_by_mean(x)
    return Fit.of(len(x), scale=mean), z


def divide_by_mean(x: Array) -> tuple[Array, Array]:
    total = np.einsum("ri->r", x)
    mean = np.where(total < np.inf, total / x.shape[1], np.nan)
    return mean, x / mean[:, None]


LAW = Law(
    _tails,
    _log_pdf,
    quantile=lambda hazard, _: hazard,
    draw=lambda rng, size, _: sorted_exponentials(rng, size),
    fit=_fit,
    start=lambda summary: Fit.of(len(summary.mean), scale=summary.mean),
    perturb=rescale,
    lowest=0.0,
)
EXPONENTIAL = Continuous(
    "exponential",
    LAW,
    Naming(
        {"scale": POSITIVE}, lambda _, scale, __: (scale,), lambda scale: (0, scale), ("scale",)
    ),
    lambda stats, scale: stats.expon(scale=scale),
    lambda scale: scale,
)
