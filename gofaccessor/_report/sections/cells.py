"""Writes an estimate with its limits, as a cell of a table or as the end of a sentence."""

from collections.abc import Callable

import numpy as np

from ..._families import PROBABILITY
from ..._families.no_family import EMPIRICAL
from ..._quantities import Quantity, Words
from ..judged import JudgedSample, Line
from ..numbers import NO_BREAK, as_given, number, per_million, percent, settings
from ..sample import Row

# A value so many times as large as any in the data is no figure to quote, and nor is such a ratio.
_ABSURD, _ABSURD_RATIO = 1e4, 1e8
# Shares whose limits are all under this are given in parts per million.
_RARE = 1e-3
_MOST_DIGITS = 7

_Writer = Callable[[float, int], str]


def words_for(sample: JudgedSample) -> Words:
    def value(x: float) -> str:
        return sample.with_unit(sample.as_written(x))

    return Words(sample.variable.can_fail, sample.unit, as_given, value)


def label(sample: JudgedSample, line: Line) -> str:
    return (f"{settings(line.at)}: " if line.at else "") + line.quantity.label(words_for(sample))


def cell(sample: JudgedSample, quantity: Quantity, row: Row | None) -> str:
    if row is None:
        return ""
    written = _in_words(sample, quantity, row)
    text = written if isinstance(written, str) else _as_cell(*written)
    return text if row["status"] == "ok" else f"{text} [{row['status']}]"


def predicate(sample: JudgedSample, quantity: Quantity, row: Row, times: str) -> str:
    """What a sentence says after "is". `times` follows a ratio, and is otherwise empty."""
    if isinstance(written := _in_words(sample, quantity, row), str):
        return "never reached" if written == "never" else written
    estimate, lower, upper = written
    level = percent(sample.confidence)
    kind = f"{level} {'prediction' if quantity.is_prediction else 'confidence'}"

    def whole(text: str) -> str:
        return sample.with_unit(text) if quantity.is_a_value else f"{text}{times}"

    if estimate and lower and upper:
        return f"{whole(estimate)}, with {kind} limits of {lower} and {upper}"
    if estimate and (lower or upper):
        known, other = ("lower", "upper") if lower else ("upper", "lower")
        one_limit = f"Its {known} {kind} limit is {lower or upper}, and it has no {other} one"
        return f"{whole(estimate)}. {one_limit}"
    if estimate:
        return f"{whole(estimate)}, but the data set no limits on it"
    if lower and upper:
        return f"between {lower} and {whole(upper)}, with {level} confidence"
    if limit := lower or upper:
        return f"at {'least' if lower else 'most'} {whole(limit)}, with {level} confidence"
    return "not known"


def _in_words(sample: JudgedSample, quantity: Quantity, row: Row) -> list[str | None] | str:
    """The estimate and its limits, with None for any that is not worth writing, or one phrase."""
    estimate, lower, upper = row["estimate"], row["lower"], row["upper"]
    write, largest = _writer(sample, quantity, estimate if quantity.is_quoted_in_ppm else upper)
    if row["dist"] == EMPIRICAL and quantity.is_a_value and sample.is_under_a_limit(row):
        estimate = np.nan
    if lower > largest or upper < -largest:
        is_endless = lower == np.inf and quantity.is_a_value
        return "never" if is_endless and sample.variable.can_fail else "far beyond the data"
    return _written([x if abs(x) <= largest else None for x in (estimate, lower, upper)], write)


def _writer(sample: JudgedSample, quantity: Quantity, share: float) -> tuple[_Writer, float]:
    """How to write the quantity, and the largest size that is worth writing."""
    if quantity.is_prediction:
        return _count, np.inf
    if quantity.domain == PROBABILITY:
        return per_million if share < _RARE else percent, 1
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


def _as_cell(estimate: str | None, lower: str | None, upper: str | None) -> str:
    if lower and upper:
        limits = f"{lower} to {upper}"
    elif lower:
        limits = f"{lower}, no upper limit" if estimate else f"at least {lower}"
    elif upper:
        limits = f"no lower limit, {upper}" if estimate else f"at most {upper}"
    else:
        limits = "no limits" if estimate else "not known"
    return f"{estimate} ({limits.replace(' ', NO_BREAK)})" if estimate else limits
