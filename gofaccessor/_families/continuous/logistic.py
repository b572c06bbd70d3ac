"""The logistic distribution, and the log-logistic on log x."""

import numpy as np
import scipy

from ..._math import Number, formula, log_complement, softplus
from ..base import Family, Traits
from .distribution import LOC_AND_SCALE, Continuous, on_log_axis
from .perturbation import location_scale_fitter
from .standard_form import CompiledForm


@formula
def _tails(y: Number) -> tuple[Number, Number]:
    return -softplus(-y), -softplus(y)


@formula
def _log_pdf(y: Number) -> Number:
    return y - 2.0 * softplus(y)


_FORM = CompiledForm(_tails, _log_pdf, quantile=lambda hazard: hazard + log_complement(-hazard))

LOGISTIC = Family(
    "logistic",
    Continuous(
        _FORM,
        LOC_AND_SCALE,
        mean_of=lambda loc, scale: loc,
        in_scipy=lambda loc, scale: scipy.stats.logistic(loc, scale),
    ),
    location_scale_fitter(_FORM, ("loc", "scale"), scale_per_sd=0.55),
)
LOGLOGISTIC = Family(
    "loglogistic",
    on_log_axis(
        _FORM,
        mean_of=lambda shape, scale: np.where(shape > 1, scale / np.sinc(1 / shape), np.inf),
        in_scipy=lambda shape, scale: scipy.stats.fisk(shape, scale=scale),
    ),
    location_scale_fitter(_FORM, ("scale", "shape"), scale_per_sd=0.55),
    Traits(tabulated_as="logistic", same_null_as=LOGISTIC),
)
