"""Lays out a plot: one panel per sample, with a curve for each distribution."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._catalogue.general import HAZARD
from ..._engine.inspect import band_half_widths, views
from ..._engine.request import Request
from ..._tables.lookup import find_tables
from ..._types import Array
from ..._workers import Workers
from ..call import Call, Finding
from ..reading.samples import Samples
from .captions import caption
from .curve import Curve
from .kinds import KINDS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 36
#: Beyond this many rows, a simulation would take far longer than the drawing.
MOST_ROWS_TO_SIMULATE = 50_000
_VALUES_PER_BAND = 2e7


def import_pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(
            ".gof.plot needs matplotlib. Run `pip install matplotlib`, "
            "or install gofaccessor[plot]."
        ) from error
    return pyplot


def plot(
    call: Call, requests: list[Request], kind: str, ax: Any, samples: Samples, workers: Workers
) -> tuple["Figure", list[Finding]]:
    count = len(samples.layout.keys) * len(samples.columns)
    if not 0 < count <= MAX_PANELS:
        raise ValueError(
            f".gof.plot draws 1 to {MAX_PANELS} panels, and this call has {count:,}; "
            "select the groups and columns to look at first"
        )
    if any(request.options.identity_link for request in requests):
        raise ValueError("options: link='identity' has no plot; leave it out for the log link")
    given_panels = None if ax is None else _checked_panels(ax, count)

    requests = [_for_title(call, request, samples) for request in requests]
    findings = call.run(requests, samples.columns, workers)
    fits = [views(request, samples.columns, workers) for request in requests]
    half_widths = np.full(count, np.nan)
    if len(requests) == 1 and kind in ("probability", "cdf"):
        half_widths = _band(findings[0], samples, workers)

    panels = given_panels or _new_panels(count)
    for sample, axes in enumerate(panels):
        curves = {}
        for place, (label, request, _) in enumerate(findings):
            if view := fits[place].get(sample):
                name = label if len(findings) > 1 else "fitted"
                curves[place] = Curve(request, view, name, f"C{place}", half_widths[sample])
        with np.errstate(all="ignore"):
            if curves:
                KINDS[kind](axes, list(curves.values()))
        caption(axes, kind, samples, sample, findings, curves)
    figure: Any = panels[0].figure.figure  # past any subfigure
    figure._repr_mimebundle_ = partial(_show_once, figure)
    return figure, findings


def _for_title(call: Call, request: Request, samples: Samples) -> Request:
    """One test. If none was named, not one that would keep a large sample waiting."""
    test = request.tests[0]
    is_large = len(samples.columns[0].values) > MOST_ROWS_TO_SIMULATE
    if (
        is_large
        and call.tests is None
        and request.method == "auto"
        and not request.given.has("rank")
    ):
        has_table = request.may_read_tables(test) and any(
            find_tables(request.family, test, request.tables)
        )
        if request.given.names or not has_table:
            test = HAZARD
    return replace(request, tests=(test,))


def _band(finding: Finding, samples: Samples, workers: Workers) -> Array:
    request, units = finding.request, finding.outcome.n
    if units.max() > MOST_ROWS_TO_SIMULATE:
        return np.full(len(units), np.nan)
    affordable = max(_VALUES_PER_BAND / max(units.sum(), 1), 20 / request.alpha)
    request = replace(request, n_sim=int(min(request.n_sim, affordable)))
    return band_half_widths(request, samples.columns, workers)


def _checked_panels(ax: Any, count: int) -> list["Axes"]:
    from matplotlib.axes import Axes

    panels = list(np.ravel(ax))
    if not all(isinstance(axes, Axes) for axes in panels):
        raise TypeError(f"ax must be a matplotlib Axes, or one for each panel, not {ax!r}")
    if len(panels) != count:
        raise ValueError(
            f"ax holds {len(panels)} Axes, and this call has {count} groups × columns to draw; "
            f"pass as many, as from plt.subplots({count})"
        )
    return panels


def _new_panels(count: int) -> Sequence["Axes"]:
    across = min(count, max(3, math.ceil(math.sqrt(count))))
    down = math.ceil(count / across)
    size = (6, 4.5) if count == 1 else (3.6 * across, 3.2 * down)
    figure = import_pyplot().figure(figsize=size, layout="constrained")
    return [figure.add_subplot(down, across, place + 1) for place in range(count)]


def _show_once(figure: "Figure", **_: Any) -> None:
    """A notebook shows a cell's value, and then every figure that is still open."""
    pyplot = import_pyplot()
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)
