"""What `compare` adds to a result: the likelihoods, and the ranks that follow from them."""

from collections.abc import Collection

import numpy as np

from .._engine.outcome import Outcome
from .._types import Array

_SCORES = ["loglik", "aic", "bic", "aic_rank"]


def scores(outcome: Outcome) -> dict[str, Array]:
    deviance = -2 * outcome.loglik
    return {
        "loglik": outcome.loglik,
        "aic": deviance + 2 * outcome.n_parameters,
        "bic": deviance + np.log(np.maximum(outcome.n, 1)) * outcome.n_parameters,
        "fitted_by": outcome.fit.ending,
    }


def aic_ranks(aic: Array) -> Array:
    """Ranks along the last axis, from 1. Equal values share the lowest, and NaN has none."""
    better = (aic[..., None, :] < aic[..., :, None]).sum(axis=-1)
    return np.where(np.isnan(aic), np.nan, better + 1)


def in_order(names: Collection[str]) -> list[str]:
    """The estimates of every family come before the scores, and the coefficients after them."""
    coefficients = [name for name in names if name.startswith("coef_")]
    first = [name for name in names if name not in (*_SCORES, *coefficients, "fitted_by")]
    return [*first, *_SCORES, *coefficients, "fitted_by"]
