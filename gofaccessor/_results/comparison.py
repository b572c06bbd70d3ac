"""What `compare` adds to a result: the likelihoods, their ranks, the gaps and departures."""

from collections.abc import Collection

import numpy as np

from .._engine import Departure, Fits, Status
from .._types import Array

_SCORES = ["loglik", "aic", "bic", "aic_rank"]
_LAST = ["fitted_by", "gap", "gap_upper", "departure"]
#: These are findings in their own right. The others say only which way a rejected fit is wrong.
_STAND_ALONE = [Departure.pile, Departure.outliers, Departure.two_modes]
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


def departures(fits: Fits, reject: Array, status: Array) -> Array:
    """The code of the departure for each sample and test, or −1 where there is none to give."""
    kind = fits.departures.kind[:, None]
    # Ties alone can get a family rejected, and whatever makes a test unreliable can do more.
    is_sound = (status == Status.ok) | (kind == Departure.pile)
    is_sound |= (status != Status.unreliable) & np.isin(kind, _STAND_ALONE)
    return np.where(reject & is_sound, kind, np.int8(-1))


def aic_ranks(aic: Array) -> Array:
    """Ranks along the last axis, from 1. Equal values share the lowest, and NaN has none."""
    better = (aic[..., None, :] < aic[..., :, None]).sum(axis=-1)
    return np.where(np.isnan(aic), np.nan, better + 1)


def in_order(names: Collection[str]) -> list[str]:
    """The columns in order: every family's estimates, then the scores, then the coefficients."""
    coefficients = [name for name in names if name.startswith("coef_")]
    last = [*_SCORES, *coefficients, *_LAST, *(name for name in names if name == SHARE_OF_ZEROS)]
    return [name for name in names if name not in last] + last
