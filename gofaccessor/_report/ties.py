"""Finds what lies behind tied values: a step of rounding, or piles at detection limits."""

import numpy as np

from .._types import Array

_MOST_PILES = 3
_MONTH = 365.25 / 12


def common_step(values: Array, in_seconds: bool) -> float:
    """The widest step that all the values are a whole number of apart, or 0 if there is none."""
    if not len(gaps := np.diff(np.unique(values))):
        return 0.0
    month = _MONTH * (86_400 if in_seconds else 1)
    months = np.cumsum(gaps) / month
    if len(gaps) > 5 and gaps.max() > month / 2 and np.abs(months - months.round()).max() < 0.12:
        return month  # Calendar months are of unequal lengths, so they share no step but the day.
    last_digits = 10 ** (np.floor(np.log10(gaps.min())) - np.arange(4))
    for unit in (gaps.min(), *last_digits):
        multiples = np.rint(gaps / unit)
        if np.abs(gaps / unit - multiples).max() < 1e-3 and multiples.max() < 1e9:
            return float(f"{unit * np.gcd.reduce(multiples.astype(np.int64)):.7g}")
    return 0.0


def piled_values(values: Array) -> Array:
    """The few low values that hold most of the ties, as detection limits do, if there are any."""
    distinct, counts = np.unique(values, return_counts=True)
    pairs = counts * (counts - 1.0)
    usual = np.sort(counts)[-_MOST_PILES - 1] if len(counts) > 2 * _MOST_PILES else np.inf
    is_pile = (counts > 2 * usual) & (distinct <= np.median(distinct))
    return distinct[is_pile] if pairs[is_pile].sum() > 0.8 * pairs.sum() else distinct[:0]
