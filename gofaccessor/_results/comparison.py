"""What `compare` adds to a result: the likelihoods, and the ranks that follow from them."""

from collections.abc import Collection

import numpy as np

from .._engine import Fits
from .._types import Array

_SCORES, _LAST = ["loglik", "aic", "bic", "aic_rank"], ["fitted_by", "gap", "gap_upper"]
#: The last column with `zeros="apart"`. It is no parameter of the family.
SHARE_OF_ZEROS = "est_zeros"


def scores(fits: Fits, n: Array) -> dict[str, Array]:
    return {
        "loglik": fits.loglik,
        "aic": fits.aic,
        "bic": -2 * fits.loglik + np.log(np.maximum(n, 1)) * fits.n_parameters,
        "fitted_by": fits.fit.ending,
        "gap": fits.gap,
        "gap_upper": fits.gap_upper,
    }


def aic_ranks(aic: Array) -> Array:
    """Ranks along the last axis, from 1. Equal values share the lowest, and NaN has none."""
    better = (aic[..., None, :] < aic[..., :, None]).sum(axis=-1)
    return np.where(np.isnan(aic), np.nan, better + 1)


def in_order(names: Collection[str]) -> list[str]:
    """The columns in order: every family's estimates, then the scores, then the coefficients."""
    coefficients = [name for name in names if name.startswith("coef_")]
    last = [*_SCORES, *coefficients, *_LAST, *(name for name in names if name == SHARE_OF_ZEROS)]
    return [name for name in names if name not in last] + last
