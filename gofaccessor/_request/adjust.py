"""Corrections for testing many samples at once."""

import numpy as np

from .._types import Array

# Each maps p-values in increasing order, their ranks and their number to adjusted p-values.
ADJUSTMENTS = {
    "bonferroni": lambda p, rank, m: m * p,
    "holm": lambda p, rank, m: np.maximum.accumulate((m + 1 - rank) * p),
    "fdr_bh": lambda p, rank, m: np.minimum.accumulate((m / rank * p)[::-1])[::-1],
}


def adjusted(pvalues: Array, method: str, others: int = 0) -> Array:
    """Adjust each column of (samples, tests). Samples that were not tested do not count.

    There are so many `others` besides, whose p-values are taken to be 1.
    """
    out = np.full(pvalues.shape, np.nan)
    for test, p in enumerate(pvalues.T):
        m = np.count_nonzero(~np.isnan(p))
        order = np.argsort(p)[:m]
        out[order, test] = ADJUSTMENTS[method](p[order], np.arange(1, m + 1), m + others).clip(
            max=1
        )
    return out
