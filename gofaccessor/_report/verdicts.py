"""Reaches the verdicts on all the samples of a part at once."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._engine.estimate.combined import plausible
from .._types import Array
from .defaults import are_lifetimes
from .part import Part

VERDICTS = "one fits", "several fit", "close", "none fits", "cannot tell"
# A rejected family is close if `gap_upper` is at most this times the share of units that failed.
_CLOSE = 0.02
#: For each departure in the tails, whether the data reach further than the fit at either end.
TAILS = {
    "skewed right": (-1, 1),
    "skewed left": (1, -1),
    "long tails": (1, 1),
    "short tails": (-1, -1),
}


class Verdicts(NamedTuple):
    verdict: Array
    #: The place of the best family, or −1, and whether its misfit is known to be small.
    best: Array
    is_close: Array
    #: Why there may be no verdict: zeros rule out the default families, or ties spoil the tests.
    zeros_exclude: Array
    is_too_tied: Array
    #: These run over (sample, family). The last marks those whose AIC is near the lowest.
    passes: Array
    fits: Array
    is_plausible: Array
    #: The place of the family whose departure to describe, or −1 if the usual families have none.
    departing: Array
    #: Whether the best family is one that was tried only because no default one would do.
    is_second_round: Array

    @property
    def is_rejected_by_all(self) -> Array:
        """Whether no family fits or is close, though perhaps only for the ties."""
        return (self.verdict == "none fits") | (self.is_too_tied & ~self.zeros_exclude)


@np.errstate(invalid="ignore")
def judge(part: Part) -> Verdicts:
    rows, census = part.fits, part.census

    def by_family(values: pd.Series, dtype: type, missing: float) -> Array:
        return values.to_numpy(dtype, na_value=missing).reshape(-1, len(part.findings))

    def has(status: str) -> Array:
        return by_family(rows["status"] == status, bool, False)

    is_ok, aic = has("ok"), by_family(rows["aic"], float, np.inf)
    passes = is_ok & ~by_family(rows["reject"], bool, True)
    of_passing = np.where(passes, aic, np.inf)
    fits = plausible(of_passing.T).T
    some_fit, some_ok = np.asarray(fits.any(axis=1)), np.asarray(is_ok.any(axis=1))
    best = np.where(
        some_fit, of_passing.argmin(axis=1), np.where(is_ok, aic, np.inf).argmin(axis=1)
    )
    by_spacings = by_family(rows["fitted_by"] == "spacings", bool, False)
    is_plausible = plausible(aic.T, by_spacings.T).T

    is_outside = has("out_of_support") & ~part.is_second_round
    zeros_exclude = ~some_fit & are_lifetimes(part.defaults) & is_outside.any(axis=1)
    # A family that ties keep from being judged may yet be the one that fits.
    is_open = has("ties") & (is_plausible | ~some_ok[:, None])
    is_too_tied = ~some_fit & is_open.any(axis=1)
    cannot_tell = ~some_ok | zeros_exclude | is_too_tied
    gap_upper = by_family(rows["gap_upper"], float, np.nan)[np.arange(len(best)), best]
    is_close = gap_upper * census.n <= _CLOSE * (census.n - census.above)
    conditions = {
        "cannot tell": cannot_tell,
        "one fits": fits.sum(axis=1) == 1,
        "several fit": fits.sum(axis=1) > 1,
        "close": is_close,
    }
    verdict = np.select(list(conditions.values()), list(conditions), "none fits")
    best = np.where(cannot_tell, -1, best)
    departing = _most_telling(part, best, aic)
    departing[(fits & ~part.is_second_round).any(axis=1)] = -1
    by_families = passes, fits, is_plausible
    of_samples = verdict, best, is_close, zeros_exclude, is_too_tied
    return Verdicts(*of_samples, *by_families, departing, part.is_second_round[best] & (best >= 0))


def _most_telling(part: Part, best: Array, aic: Array) -> Array:
    """The place of the family with the most telling departure, or −1.

    A pile, outliers or two modes say more than the shape of the tails does, whichever family shows
    them. Otherwise it is the best family, or if that fits, the nearest default one.
    """
    departure, is_best = part.fits["departure"], best[:, None] == np.arange(aic.shape[1])
    is_in_tails = departure.isin(TAILS).to_numpy().reshape(aic.shape)
    has_one = departure.notna().to_numpy().reshape(aic.shape) & (is_best | ~part.is_second_round)
    first = np.lexsort((aic, ~is_best, is_in_tails, ~has_one))[:, 0]
    return np.where(has_one.any(axis=1), first, -1)
