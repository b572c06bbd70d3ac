"""The logistic distribution, and the log-logistic on log x."""

import numpy as np

from ..._math import Number, formula
from ..._math.special import softplus
from ..._types import Array
from ..base.fit import Fit
from .compiled import Law
from .distribution import LOC_AND_SCALE, LOG_AXIS_SHAPE_AND_SCALE, Continuous


@formula
def _tails(y: Number, shape: Number, shape_term: Number) -> tuple[Number, Number]:
    return -softplus(-y), -softplus(y)


@formula
def _log_pdf(y: Number, shape: Number, shape_term: Number) -> Number:
    return y - 2.0 * softplus(y)


def _quantile(hazard: Array, _: Array) -> Array:
    return hazard + np.log(-np.expm1(-hazard))


LAW = Law(_tails, _log_pdf, _quantile, start=lambda s: Fit.of(len(s.mean), s.mean, 0.55 * s.sd))
LOGISTIC = Continuous(
    "logistic",
    LAW,
    LOC_AND_SCALE,
    lambda stats, loc, scale: stats.logistic(loc, scale),
    lambda loc, scale: loc,
)
LOGLOGISTIC = Continuous(
    "loglogistic",
    LAW,
    LOG_AXIS_SHAPE_AND_SCALE,
    lambda stats, shape, scale: stats.fisk(shape, scale=scale),
    lambda shape, scale: np.where(shape > 1, scale / np.sinc(1 / shape), np.inf),
    log_axis=True,
    tabulated_as="logistic",
)
