"""Hands a call to the plots, with the words for its samples."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, get_args

from .._plots.captions import Name
from .._plots.figure import draw, import_pyplot
from .._plots.style import Style
from .._plots.trials import try_out
from .._reading.samples import Samples
from .._request import Request
from .._runtime import Workers, one_of
from .arguments import PlotKind
from .call import Call, Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def checked_style(call: Call, kind: Any, band: Any, together: Any, ax: Any) -> Style:
    import_pyplot()
    if not isinstance(call.tests, str | None):
        raise TypeError(f"test must be one name, for the titles, not {call.tests!r}")
    one_of("kind", kind, get_args(PlotKind))
    one_of("band", band, ("test", "confidence", None))
    return Style(kind, band, together, ax, call.tests is not None, len(call.candidates))


def plot(
    call: Call, requests: list[Request], samples: Samples, style: Style, upper: Any
) -> tuple["Figure", list[Finding]]:
    """`upper` is that argument, as the user gave it."""
    layout, columns = samples.layout, samples.columns
    panels = style.arrange(requests, len(layout.keys), len(columns))
    names = [_name(samples, sample, upper) for sample in range(len(layout.keys) * len(columns))]
    with Workers.from_options() as workers, samples.naming_errors():
        trials = [
            try_out(label, request, columns, style, workers)
            for label, request in zip(call.labels(requests), requests, strict=True)
        ]
    findings = [Finding(trial.label, trial.request, trial.outcome) for trial in trials]
    return draw(trials, names, panels, style), findings


def _name(samples: Samples, sample: int, upper: Any) -> Name:
    label = samples.layout.label(sample)
    # An interval's axis belongs to both of its bounds.
    ends = [label] if upper is None else [label, getattr(upper, "name", upper)]
    is_named = all(end is not None and isinstance(end, Hashable) for end in ends)
    column = " to ".join(map(str, ends)) if is_named else "value"
    in_seconds = samples.in_seconds[sample % len(samples.columns)]
    return Name(samples.layout.group(sample), f"{column} (seconds)" if in_seconds else column)
