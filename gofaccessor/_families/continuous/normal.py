"""The normal distribution, and the lognormal on log x."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
import scipy

from ..._math import Number, formula, kernel_or
from ..._math.special import LOG_ROOT_TWO_PI, block_normal_tails, normal_tails
from ..._types import Array
from ..base import POSITIVE, REAL, Family, Fit, Traits, sorted_normals
from .distribution import Continuous, Naming
from .perturbation import location_scale_fitter
from .standard_form import CompiledForm, rescale, rescale_row


@formula
def _log_pdf(y: Number) -> Number:
    return -0.5 * y * y - LOG_ROOT_TWO_PI


def _standard_scores_on_arrays(x: Array, ddof: int) -> tuple[Array, Array, Array]:
    y, width, mean, squares = rescale(x, x[:, 0])
    precision = np.sqrt((x.shape[1] - ddof) / squares)
    return x[:, 0] + width * mean, width / precision, (y - mean[:, None]) * precision[:, None]


@kernel_or(_standard_scores_on_arrays)
def standard_scores(x: Array, ddof: int) -> tuple[Array, Array, Array]:
    """The mean, standard deviation and z-scores of each sorted row."""
    rows, n = x.shape
    loc, scale, y = np.empty(rows), np.empty(rows), np.empty(x.shape)
    for row in range(rows):
        # Work in [0, 1]: squares cannot overflow, and a common offset costs no precision.
        first = x[row, 0]
        width, mean, squares = rescale_row(x, y, row, first)
        precision = np.sqrt((n - ddof) / squares)
        for i in range(n):
            y[row, i] = (y[row, i] - mean) * precision
        loc[row], scale[row] = first + width * mean, width / precision
    return loc, scale, y


def _fit(x: Array, ddof: int = 1) -> tuple[Fit, Array]:
    loc, scale, y = standard_scores(x, ddof)
    return Fit.of(loc, scale), y


def _quantile(hazard: Array) -> Array:
    return -scipy.special.ndtri_exp(-hazard)


_FORM = CompiledForm(
    normal_tails,
    _log_pdf,
    quantile=_quantile,
    draw=sorted_normals,
    block_tails=block_normal_tails,
)
_FITTER = location_scale_fitter(_FORM, ("mu", "sigma"), closed_form=_fit, ddof=1)

NORMAL = Family(
    "normal",
    Continuous(
        _FORM,
        {"mu": REAL, "sigma": POSITIVE},
        mean_of=lambda mu, sigma: mu,
        in_scipy=lambda mu, sigma: scipy.stats.norm(mu, sigma),
        naming=Naming(
            lambda fit: {"mu": fit.loc, "sigma": fit.scale}, lambda mu, sigma: Fit.of(mu, sigma)
        ),
    ),
    _FITTER,
    Traits(is_normal=True),
)
LOGNORMAL = Family(
    "lognormal",
    replace(
        cast(Continuous, NORMAL.distribution),
        mean_of=lambda mu, sigma: np.exp(mu + sigma**2 / 2),
        in_scipy=lambda mu, sigma: scipy.stats.lognorm(sigma, scale=np.exp(mu)),
        log_axis=True,
    ),
    _FITTER,
    Traits(tabulated_as="normal", same_null_as=NORMAL, is_normal=True),
)
#: The normal whose variance divides by n, and not by n − 1.
NORMAL_BY_LIKELIHOOD = replace(
    NORMAL, fitter=replace(_FITTER, closed_form=partial(_fit, ddof=0), ddof=0)
)
