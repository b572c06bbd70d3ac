"""Reaches a verdict on each sample from the rows of `compare`."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._engine.census import Census
from .._engine.estimate.combined import PLAUSIBLE_AIC
from .._types import Array

VERDICTS = "one fits", "several fit", "close", "none fits", "cannot tell"
#: A rejected family is close if `gap_upper` is at most this times the share of units that failed.
CLOSE = 0.02


class Verdicts(NamedTuple):
    verdict: Array
    #: The place of the best family, or −1.
    best: Array
    #: These two run over (sample, family).
    passes: Array
    fits: Array
    zeros_exclude: Array


def judge(rows: pd.DataFrame, families: int, census: Census, are_lifetimes: bool) -> Verdicts:
    """`are_lifetimes` says whether the families are the default ones for positive values."""

    def by_family(values: pd.Series, dtype: type, missing: float) -> Array:
        return values.to_numpy(dtype, na_value=missing).reshape(-1, families)

    is_ok = by_family(rows["status"] == "ok", bool, False)
    aic = by_family(rows["aic"], float, np.inf)
    passes = is_ok & ~by_family(rows["reject"], bool, True)
    of_passing = np.where(passes, aic, np.inf)
    fits = passes & (aic < of_passing.min(axis=1, keepdims=True) + PLAUSIBLE_AIC)
    best = np.where(fits.any(axis=1), of_passing.argmin(axis=1), aic.argmin(axis=1))

    is_outside = by_family(rows["status"] == "out_of_support", bool, False)
    zeros_exclude = np.logical_and(are_lifetimes, is_outside.any(axis=1))
    cannot_tell = ~is_ok.any(axis=1) | zeros_exclude
    gap_upper = by_family(rows["gap_upper"], float, np.nan)[np.arange(len(best)), best]
    conditions = {
        "cannot tell": cannot_tell,
        "one fits": fits.sum(axis=1) == 1,
        "several fit": fits.sum(axis=1) > 1,
        "close": gap_upper * census.n <= CLOSE * (census.n - census.above),
    }
    verdict = np.select(list(conditions.values()), list(conditions), "none fits")
    return Verdicts(verdict, np.where(cannot_tell, -1, best), passes, fits, zeros_exclude)
