"""Hands a call to the plots, with a name for each of its samples."""

from collections.abc import Mapping
from typing import Any, get_args

from .._engine import Finding
from .._plots.captions import Names
from .._plots.figure import draw
from .._plots.models import fit_and_test
from .._plots.style import Style
from .._quantities import Periods, ReturnLevel
from .._reading import Layout, Samples
from .._reading.companions import name_sources
from .._request import Request
from .._runtime import Workers, one_of
from .aliases import PlotKind
from .call import Call
from .steps import examine_data, warning_notes
from .variables import label_of, variables_of


def checked_style(call: Call, kind: Any, band: Any, together: Any, ax: Any) -> Style:
    if not isinstance(call.tests, str | None):
        raise TypeError(f"test must be one name, for the titles, not {call.tests!r}")
    one_of("kind", kind, get_args(PlotKind))
    one_of("band", band, ("test", "confidence", None))
    periods = Periods.checked(call.wanted)
    return Style(kind, band, together, ax, call.tests is not None, len(call.candidates), periods)


def draw_samples(
    call: Call,
    requests: list[Request],
    samples: Samples,
    layout: Layout,
    style: Style,
    arguments: Mapping[str, Any],
) -> tuple[Any, list[str]]:
    """The figure, and the lines of its warning. `arguments` are as the user gave them."""
    for name in ReturnLevel.qualifiers:
        if arguments.get(name) is not None and style.kind != "return":
            raise ValueError(f"{name} goes with kind='return'; give that too, or leave it out")
    panels = style.arrange(requests, len(layout.keys), len(layout.labels))
    with Workers.from_options() as workers, samples.naming_errors():
        models = [fit_and_test(request, samples.columns, style, workers) for request in requests]
    findings = [Finding(model.request, model.outcome) for model in models]
    on_data = examine_data(call, requests, samples)
    upper, in_use = arguments.get("upper"), style.x_labels_in_use
    variables = variables_of(requests[0], samples, upper, len(panels) == 1, in_use)
    factor = label_of(name_sources(arguments).get("factors[0]"))
    groups = [layout.group(sample) for sample in range(panels.size)]
    names = Names(groups, variables * len(layout.keys), f"{factor}=" if factor else "level ")
    figure = draw(models, names, panels, style)
    return figure, warning_notes(call, findings, [on_data], samples.name_sample)
