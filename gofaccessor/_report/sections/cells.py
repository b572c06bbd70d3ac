"""Writes an estimate with its limits, as one cell of a table."""

from collections.abc import Callable

import numpy as np

from ..._families import PROBABILITY
from ..._families.no_family import EMPIRICAL
from ..._quantities import Quantity
from ..judged import JudgedSample
from ..numbers import NO_BREAK, number, per_million, percent
from ..sample import Row

# A value so many times as large as any in the data is no figure to quote, and nor is such a ratio.
_ABSURD, _ABSURD_RATIO = 1e4, 1e8
# Shares whose limits are all under this are given in parts per million.
_RARE = 1e-3
_MOST_DIGITS = 7

_Writer = Callable[[float, int], str]


def cell(sample: JudgedSample, quantity: Quantity, row: Row | None) -> str:
    if row is None:
        return ""
    estimate, lower, upper = row["estimate"], row["lower"], row["upper"]
    write, largest = _writer(sample, quantity, upper)
    if row["dist"] == EMPIRICAL and quantity.is_a_value and sample.is_under_a_limit(row):
        estimate = np.nan
    if lower > largest or upper < -largest:
        is_endless = lower == np.inf and quantity.is_a_value
        text = "never" if is_endless and sample.variable.can_fail else "far beyond the data"
    else:
        numbers = [x if abs(x) <= largest else None for x in (estimate, lower, upper)]
        text = _worded(*_written(numbers, write))
    return text if row["status"] == "ok" else f"{text} [{row['status']}]"


def _writer(sample: JudgedSample, quantity: Quantity, upper: float) -> tuple[_Writer, float]:
    """How to write the quantity, and the largest size that is worth writing."""
    if quantity.is_prediction:
        return _count, sample.census.n
    if quantity.domain == PROBABILITY:
        return per_million if upper < _RARE else percent, 1
    size = max(abs(sample.census.least), abs(sample.census.most)) or 1
    if quantity.is_a_value:
        return sample.value, _ABSURD * size
    in_unit = sample.variable.step**-quantity.unit_power
    return lambda x, digits: number(x * in_unit, digits), _ABSURD_RATIO * size**quantity.unit_power


def _count(count: float, digits: int) -> str:
    return f"{count:,.0f}" if count >= 10 ** (digits - 1) else number(count, digits)


def _written(numbers: list[float | None], write: _Writer) -> list[str | None]:
    """The numbers to three digits, or as many more as it takes to tell them apart."""
    for digits in range(3, _MOST_DIGITS + 1):
        texts = [None if x is None else write(x, digits) for x in numbers]
        if len(set(texts)) == len(set(numbers)):
            return texts
    return [None if x is None else write(x, 3) for x in numbers]


def _worded(estimate: str | None, lower: str | None, upper: str | None) -> str:
    if lower and upper:
        limits = f"{lower} to {upper}"
    elif lower:
        limits = f"{lower}, no upper limit" if estimate else f"at least {lower}"
    elif upper:
        limits = f"no lower limit, {upper}" if estimate else f"at most {upper}"
    else:
        limits = "no limits" if estimate else "not known"
    return f"{estimate} ({limits.replace(' ', NO_BREAK)})" if estimate else limits
