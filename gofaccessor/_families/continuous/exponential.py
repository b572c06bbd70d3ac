"""The exponential distribution."""

import numpy as np
import scipy

from ..._math import Number, exp, formula, log_complement
from ..._types import Array
from ..base import POSITIVE, Family, Fit, Fitter, Traits, by_moments, sorted_exponentials
from .distribution import Continuous
from .perturbation import Change, Perturbation
from .standard_form import CompiledForm


@formula
def _tails(y: Number) -> tuple[Number, Number]:
    return log_complement(-y), -y


@formula
def _log_pdf(y: Number) -> Number:
    return -y


@formula
def _perturb(a: Number, b: Number, c: Number, shape: float) -> Change:
    return Change(stretch=exp(a))


def _fit(x: Array) -> tuple[Fit, Array]:
    mean, y = divide_by_mean(x)
    return Fit.of(scale=mean), y


def divide_by_mean(x: Array) -> tuple[Array, Array]:
    total = np.einsum("ri->r", x)
    mean = np.where(total < np.inf, total / x.shape[1], np.nan)
    return mean, x / mean[:, None]


STANDARD_EXPONENTIAL = CompiledForm(
    _tails, _log_pdf, lowest=0.0, quantile=lambda hazard: hazard, draw=sorted_exponentials
)
EXPONENTIAL = Family(
    "exponential",
    Continuous(
        STANDARD_EXPONENTIAL,
        {"scale": POSITIVE},
        mean_of=lambda scale: scale,
        in_scipy=lambda scale: scipy.stats.expon(scale=scale),
    ),
    Fitter(
        by_moments(lambda moments: Fit.of(scale=moments.mean)),
        Perturbation(STANDARD_EXPONENTIAL, _perturb, ("scale",)),
        regressors_move="scale",
        closed_form=_fit,
    ),
    Traits(exact_limits={"scale": "chi-square"}, options=("link",)),
)
