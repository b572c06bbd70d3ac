"""Hands a call to the plots, with a name for each of its samples."""

from collections.abc import Hashable
from typing import Any, get_args

from .._engine import Finding
from .._plots.captions import Name
from .._plots.figure import draw
from .._plots.models import fit_and_test
from .._plots.style import Style
from .._reading import Layout, Samples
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
    call: Call, requests: list[Request], samples: Samples, layout: Layout, style: Style, upper: Any
) -> tuple[Any, list[str]]:
    """The figure, and the lines of its warning. `upper` is that argument, as the user gave it."""
    panels = style.arrange(requests, len(layout.keys), len(layout.labels))
    with Workers.from_options() as workers, samples.naming_errors():
        models = [fit_and_test(request, samples.columns, style, workers) for request in requests]
    findings = [Finding(model.request, model.outcome) for model in models]
    on_data = examine_data(call, requests, samples)
    names = [_name(samples, layout, sample, upper) for sample in range(panels.size)]
    figure = draw(models, names, panels, style)
    return figure, warning_notes(call, findings, [on_data], samples.name_sample)


def _name(samples: Samples, layout: Layout, sample: int, upper: Any) -> Name:
    label = layout.label(sample)
    # An interval's axis belongs to both of its bounds.
    ends = [label] if upper is None else [label, getattr(upper, "name", upper)]
    is_named = all(end is not None and isinstance(end, Hashable) for end in ends)
    column = " to ".join(map(str, ends)) if is_named else "value"
    in_seconds = samples.in_seconds[sample % len(samples.columns)]
    return Name(layout.group(sample), f"{column} (seconds)" if in_seconds else column)
