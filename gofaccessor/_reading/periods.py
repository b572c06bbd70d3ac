"""Numbers the periods that label a chart, such as "Dec-23" and "Jan-24", consecutively."""

import datetime
import numbers
import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .._types import Array

_YEAR, _SHORT_YEAR, _GAP = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)", r"[-/.,'’ ]*"
_NAME, _QUARTER, _TIME = r"(?P<name>[a-z]{3,9})", r"q(?P<quarter>[1-4])", r"([ t]\d\d?:[\d:.]+)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_NAME}{_GAP}{_SHORT_YEAR}",
        rf"{_SHORT_YEAR}{_GAP}{_NAME}",
        rf"{_QUARTER}{_GAP}{_SHORT_YEAR}",
        rf"{_SHORT_YEAR}{_GAP}{_QUARTER}",
        rf"{_YEAR}[-/m](?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_YEAR}[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?){_TIME}",
        rf"(?P<day>\d\d?){_GAP}{_NAME}{_GAP}{_SHORT_YEAR}",
        rf"{_NAME} (?P<day>\d\d?),? {_YEAR}",
        rf"(?P<month>\d\d?)[-/.](?P<day_or_month>\d\d?)[-/.]{_SHORT_YEAR}{_TIME}",
        r"(?P<year>(19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>\d\d)",
    )
]
_WEEK = re.compile(rf"{_YEAR}[- ]?w(?P<week>\d\d?)")
# The calendar module's names would follow the machine's language.
_MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september",
    "october", "november", "december",
)  # fmt: skip
# Two dates in neighbouring months are at least this many days apart, even if they are working days.
_SHORTEST_MONTH = 25


def read_label(label: Any, day_first: bool = False) -> int | datetime.date | pd.Period | None:
    """The whole number, date or period that a label stands for, or None if there is none."""
    if pd.isna(label) is True or isinstance(label, bool):
        return None
    if isinstance(label, pd.Period):
        return label
    if isinstance(label, datetime.date | np.datetime64):
        return pd.Timestamp(label).date()
    text = str(label).strip().lower()
    if isinstance(label, numbers.Real | str) and re.fullmatch(r"-?\d+(\.0*)?", text):
        whole = int(float(text))
        return _date_in(str(whole), day_first) or whole
    return _date_in(text, day_first) or _date_in(text, not day_first)


def _date_in(text: str, day_first: bool) -> datetime.date | None:
    """The first day of the period that the text names."""
    with suppress(ValueError):  # The text has the form of a date that does not exist.
        if week := _WEEK.fullmatch(text):
            return datetime.date.fromisocalendar(int(week["year"]), int(week["week"]), 1)
        for match in filter(None, (form.fullmatch(text) for form in _FORMS)):
            parts = match.groupdict()
            year, day = int(parts["year"]), int(parts.get("day", parts.get("day_or_month", 1)))
            if "name" in parts:
                month = [name.startswith(parts["name"]) for name in _MONTHS].index(True) + 1
            else:
                month = int(parts["month"]) if "month" in parts else 3 * int(parts["quarter"]) - 2
            if day_first and "day_or_month" in parts:
                day, month = month, day
            century = 0 if year > 99 else 1900 if year > 68 else 2000
            return datetime.date(century + year, month, day)
    return None


def period_numbers(*axes: Sequence[Hashable]) -> list[Array]:
    """For each axis, numbers that rise by 1 from one period to the next. Every label names one."""
    # "1/2/2024" can be read in two ways, and the right one leaves the fewest periods out.
    readings = [
        _numbered([[read_label(label, day_first) for label in axis] for axis in axes])
        for day_first in (False, True)
    ]
    return min(readings, key=lambda reading: np.ptp(np.concatenate(reading)))


def _numbered(axes: list[list[Any]]) -> list[Array]:
    every = [label for axis in axes for label in axis]
    if all(isinstance(label, int) for label in every):
        return _of_whole_numbers([np.array(axis, int) for axis in axes])
    if any(isinstance(label, int) for label in every):
        raise ValueError(
            "the periods are labelled partly by whole numbers and partly by dates. Label the rows, "
            "the columns and shipped alike; pd.read_csv needs index_col=0 to label the rows"
        )
    if all(isinstance(label, pd.Period) and label.freq == every[0].freq for label in every):
        return [np.array([label.ordinal // label.freq.n for label in axis], int) for axis in axes]
    starts = ([x.start_time.date() if isinstance(x, pd.Period) else x for x in a] for a in axes)
    return _of_dates([np.array(axis, "datetime64[D]") for axis in starts])


def _of_whole_numbers(axes: list[Array]) -> list[Array]:
    """The numbers themselves, unless they are years and months, as 202312 and 202401 are."""
    years, parts = np.divmod(np.concatenate(axes), 100)
    if not (1900 <= years.min() < years.max() < 2100) or years.max() - years.min() > 50:
        return axes
    if parts.min() < 1 or parts.max() > 12:
        raise ValueError(
            "the labels look like years and weeks, such as 202352; write them as '2023-W52'"
        )
    return [12 * (axis // 100) + axis % 100 for axis in axes]


def _of_dates(axes: list[Array]) -> list[Array]:
    """Numbers of the days, weeks, months, quarters or years that the dates lie apart."""
    days = [axis.astype(int) for axis in axes]
    months = [axis.astype("datetime64[M]").astype(int) for axis in axes]
    gaps = np.concatenate([np.diff(np.unique(axis)) for axis in days])
    is_four_weekly = len(gaps) > 2 and (gaps == 28).all() and np.ptp(np.concatenate(days)) > 28
    if (gaps >= _SHORTEST_MONTH).all() and not is_four_weekly:
        return _in_steps(months, longer=(12, 6, 3))
    return _in_steps(days, longer=(28, 14, 7))


def _in_steps(axes: list[Array], longer: tuple[int, ...]) -> list[Array]:
    """The numbers in the longest of these steps that separates the labels of every axis."""
    first = np.concatenate(axes).min()
    shared = np.gcd.reduce(np.concatenate(axes) - first)
    step = next((step for step in longer if shared % step == 0), 1)
    within = np.concatenate([np.diff(axis) for axis in axes])
    if step == 1 and len(within) > 2 and np.gcd.reduce(within) in longer:
        raise ValueError(
            "the rows and the columns are dated at different points of their weeks or quarters; "
            "date both by the start of the period, or both by its end"
        )
    return [(axis - first) // step for axis in axes]
