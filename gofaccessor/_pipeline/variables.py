"""Says what each column's values are, for the words of a plot or a report."""

import re
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .._engine import Column
from .._reading import Samples
from .._request import Request
from .._results.variable import Variable, unit_of_time


def variables_of(
    request: Request,
    samples: Samples,
    upper: Any,
    on_one_axis: bool = False,
    labels_in_use: Iterable[str] = (),
) -> list[Variable]:
    """A variable for each column. `upper` is as the user gave it, and labels may name a unit."""
    variables = []
    for column, label, is_duration in zip(
        samples.columns, samples.labels, samples.in_seconds, strict=True
    ):
        can_fail = request.given.has("event", "rank") and not request.given.from_text
        if "upper" in column.companions:
            can_fail = is_duration or _is_inspected(column)
        name = label_of(label) if upper is None else _common_words(label, upper)
        variable = Variable(name or ("time" if can_fail else "value"), can_fail)
        if is_duration:
            on_axis = samples.columns if on_one_axis else [column]
            seconds = [np.fmax(c.values, c.companions.get("upper", np.nan)) for c in on_axis]
            units = [c.companions.get("weights", np.ones(len(c.values))) for c in on_axis]
            # Counts must stay whole, and plain numbers on the same axis cannot be converted.
            is_fixed = request.distribution.discrete
            is_fixed |= on_one_axis and not all(samples.in_seconds)
            unit = unit_of_time(np.concatenate(seconds), np.concatenate(units), labels_in_use)
            variable = variable._replace(unit="seconds" if is_fixed else unit)
        variables.append(variable)
    return variables


def _is_inspected(column: Column) -> bool:
    """Whether intervals look like inspections: no value is exact, and some have no upper end."""
    lower, upper = column.values, column.companions["upper"]
    is_open = np.isfinite(lower) & ~np.isfinite(upper)
    return bool(is_open.any() and not ((lower == upper) | (lower < 0)).any())


def label_of(source: Any) -> str:
    """A column's label or a Series's name as text, which is empty if there is none."""
    label = getattr(source, "name", source)
    return str(label) if label is not None and isinstance(label, Hashable) else ""


def _common_words(lower: Any, upper: Any) -> str:
    """What the names of two bounds say of the values: "days", for after_days and by_days."""
    first, second = (re.findall(r"[^\s_.()\[\]]+", label_of(end)) for end in (lower, upper))
    return " ".join(word for word in first if word in second and word not in ("bound", "limit"))
