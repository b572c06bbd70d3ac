"""Hands a call to the plots, with a name for each of its samples."""

import re
from collections.abc import Hashable, Mapping
from typing import Any, get_args

import numpy as np

from .._engine import Column, Finding
from .._plots.captions import Names
from .._plots.figure import draw
from .._plots.models import fit_and_test
from .._plots.style import Style
from .._plots.variable import Variable, unit_of_time
from .._reading import Layout, Samples
from .._reading.companions import name_sources
from .._request import Request
from .._runtime import Workers, one_of
from .aliases import PlotKind
from .call import Call
from .steps import examine_data, warning_notes


def checked_style(call: Call, kind: Any, band: Any, together: Any, ax: Any) -> Style:
    if not isinstance(call.tests, str | None):
        raise TypeError(f"test must be one name, for the titles, not {call.tests!r}")
    one_of("kind", kind, get_args(PlotKind))
    one_of("band", band, ("test", "confidence", None))
    return Style(kind, band, together, ax, call.tests is not None, len(call.candidates))


def draw_samples(
    call: Call,
    requests: list[Request],
    samples: Samples,
    layout: Layout,
    style: Style,
    arguments: Mapping[str, Any],
) -> tuple[Any, list[str]]:
    """The figure, and the lines of its warning. `arguments` are as the user gave them."""
    panels = style.arrange(requests, len(layout.keys), len(layout.labels))
    with Workers.from_options() as workers, samples.naming_errors():
        models = [fit_and_test(request, samples.columns, style, workers) for request in requests]
    findings = [Finding(model.request, model.outcome) for model in models]
    on_data = examine_data(call, requests, samples)
    variables = _variables(requests, samples, style, arguments.get("upper"), len(panels) == 1)
    factor = _label_of(name_sources(arguments).get("factors[0]"))
    groups = [layout.group(sample) for sample in range(panels.size)]
    names = Names(groups, variables * len(layout.keys), f"{factor}=" if factor else "level ")
    figure = draw(models, names, panels, style)
    return figure, warning_notes(call, findings, [on_data], samples.name_sample)


def _variables(
    requests: list[Request], samples: Samples, style: Style, upper: Any, on_one_panel: bool
) -> list[Variable]:
    """What the values of each column are."""
    variables = []
    for column, label, is_duration in zip(
        samples.columns, samples.labels, samples.in_seconds, strict=True
    ):
        can_fail = requests[0].given.has("event", "rank")
        if "upper" in column.companions:
            can_fail = is_duration or _is_inspected(column)
        name = _label_of(label) if upper is None else _common_words(label, upper)
        variable = Variable(name or ("time" if can_fail else "value"), can_fail)
        if is_duration:
            on_axis = samples.columns if on_one_panel else [column]
            seconds = [np.fmax(c.values, c.companions.get("upper", np.nan)) for c in on_axis]
            # Counts must stay whole, and plain numbers on the same axis cannot be converted.
            is_fixed = requests[0].distribution.discrete
            is_fixed |= on_one_panel and not all(samples.in_seconds)
            unit = unit_of_time(np.concatenate(seconds), style.x_labels_in_use)
            variable = variable._replace(unit="seconds" if is_fixed else unit)
        variables.append(variable)
    return variables


def _is_inspected(column: Column) -> bool:
    """Whether intervals look like inspections: no value is exact, and some have no upper end."""
    lower, upper = column.values, column.companions["upper"]
    is_open = np.isfinite(lower) & ~np.isfinite(upper)
    return bool(is_open.any() and not ((lower == upper) | (lower < 0)).any())


def _label_of(source: Any) -> str:
    """A column's label or a Series's name as text, which is empty if there is none."""
    label = getattr(source, "name", source)
    return str(label) if label is not None and isinstance(label, Hashable) else ""


def _common_words(lower: Any, upper: Any) -> str:
    """What the names of two bounds say of the values: "days", for after_days and by_days."""
    first, second = (re.findall(r"[^\s_.]+", _label_of(end)) for end in (lower, upper))
    return " ".join(word for word in first if word in second and word not in ("bound", "limit"))
