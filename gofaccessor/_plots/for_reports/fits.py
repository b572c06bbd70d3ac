"""The fit on its own paper and on a histogram, as `plot` draws them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._engine.for_plots import OneSample
from ..._request import Request
from ..._request.places import Place
from ..._results.pictured import Subject
from ..._runtime import Workers
from ..axis import Axis
from ..captions import other_entries, truncation_note
from ..cumulative import probability
from ..density import density, density_axis
from ..limits import set_y_limits
from ..models import FittedModel, fit_and_test
from ..panel import Panel
from ..paper import paper_axis
from ..style import Style
from .marks import mark_answers, numbers_of, range_for, set_axis
from .page import INK, Entries, color_at, family_color

#: The first answer on a histogram is this far above the bars, as a share of their height.
_ROW = 0.1


def style_of(
    axes: Axes, kind: str, band: str | None = None, together: bool = False, distributions: int = 1
) -> Style:
    return Style(kind, band, together, axes, test_is_named=True, distributions=distributions)


def panel_of(axes: Axes, models: list[FittedModel], subject: Subject, style: Style) -> Panel:
    """A panel of each model's samples, in the page's colours."""
    count = len(models[0].half_widths)
    panel = Panel(axes, models, np.arange(count), [subject.variable] * count, style)
    for curve in panel.curves:
        index = next(index for index, model in enumerate(models) if model is curve.model)
        curve.color, curve.label = family_color(subject, index), curve.request.label
    return panel


def fitted_panel(
    axes: Axes, requests: list[Request], subject: Subject, kind: str
) -> tuple[Panel, float]:
    """A panel of the fits where the marks are, and the share of zeros that they leave out."""
    fits = [OneSample.of(request, subject.column) for request in requests]
    models = [
        FittedModel.untested(request, [fit.view_at(place_of(subject))] if fit else [])
        for request, fit in zip(requests, fits, strict=True)
    ]
    style = style_of(axes, kind, distributions=len(models))
    zeros = fits[0].share_of_zeros if fits[0] else 0
    return panel_of(axes, models, subject, style), zeros


def place_of(subject: Subject) -> Place:
    return subject.marks[0].place if subject.marks else {}


def label_of_values(subject: Subject, without_zeros: bool = False) -> str:
    label = subject.axis_label
    if subject.regressors:
        there = [level.label for level in subject.asked if level.place == place_of(subject)]
        label += f", as at {there[0]}" if there else ", as at the regressors' mean"
    return label + ", apart from the zeros" * without_zeros


def fit_entries(panel: Panel) -> Entries:
    return [(Line2D([], [], color=curve.color), f"{curve.label} fit") for curve in panel.curves]


def probability_paper(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """The data on the family's paper, with the test's band. With regressors they are residuals."""
    style = style_of(axes, "probability", band="test")
    with Workers.from_options() as workers:
        model = fit_and_test(requests[0], [subject.column], style, workers)
    panel = panel_of(axes, [model if subject.levels else model._replace(levels={})], subject, style)
    if not panel.curves:
        return []
    factor = subject.regressors.get("factors[0]", "")
    # The page's levels are those of the first factor, wherever it has residuals to colour.
    for index, level in enumerate(subject.levels):
        panel.level_colors[str(level.place["factors[0]"])] = color_at(index)
    panel.axis = paper_axis(panel.curves)
    probability(panel)
    in_use = {line.get_color() for line in axes.lines}
    panel.level_colors = {name: own for name, own in panel.level_colors.items() if own in in_use}
    panel.axis.apply(axes, panel.curves[0].discrete)
    _finish(panel, subject)
    return fit_entries(panel) + other_entries(panel, f"{factor}=")


def histogram(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """The histogram and the fits, with any specification limits, and the marks that are values."""
    panel, _ = fitted_panel(axes, requests, subject, "density")
    if not panel.curves:
        return []
    values = subject._replace(marks=[mark for mark in subject.marks if mark.is_a_value])
    _, estimates, *limits = numbers_of(values.marks)
    spec = np.array([limit for limit in subject.spec if limit is not None])
    panel.axis, reach = density_axis(panel.curves), np.r_[spec, estimates]
    panel.reach = reach[panel.axis.holds(reach)]
    density(panel)
    # The answers and the lines' labels go above the bars.
    tallest, rows = panel.y_range[1], np.arange(len(estimates))
    panel.y_range = 0, tallest * (1 + _ROW * (len(rows) + 2 * bool(len(spec))))
    needed = np.r_[axes.dataLim.intervalx, panel.reach]
    ends = range_for(panel.axis, needed, np.ravel(limits))
    set_axis(axes, "x", panel.axis, ends, panel.curves[0].discrete)
    _finish(panel, subject)
    off_axis = _specification(axes, panel.axis, subject.spec)
    for estimate in estimates[panel.axis.holds(estimates)]:
        axes.plot([estimate] * 2, [0, tallest], color=INK, lw=0.8, ls=":")
    answers = mark_answers(axes, values, ["x"] * len(rows), tallest * (1 + _ROW * rows))
    return answers + off_axis + fit_entries(panel) + other_entries(panel, "")


def _specification(axes: Axes, axis: Axis, spec: Sequence[float | None]) -> Entries:
    """Draw and label each limit, and return an entry for any that a log axis has no place for."""
    entries: Entries = []
    for name, limit in zip(("lower", "upper"), spec, strict=True):
        if limit is None:
            continue
        if not axis.holds(np.array(limit)):
            entries.append(
                (Line2D([], [], ls=""), f"the {name} spec, {limit:,.6g}, is off the axis")
            )
            continue
        axes.axvline(limit, color=INK, ls="--", lw=1.2, label=f"{name} spec")
        across = (axes.transData - axes.transAxes).transform((limit, 0))[0]
        is_left = across > 0.78 if name == "upper" else across > 0.22
        axes.annotate(
            f"{name} spec\n{limit:,.6g}",
            (limit, 1),
            (-4 if is_left else 4, -4),
            xycoords=axes.get_xaxis_transform(),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="top",
        )
    return entries


def _finish(panel: Panel, subject: Subject) -> None:
    axes = panel.axes
    axes.set_xlabel(label_of_values(subject, panel.curves[0].request.given.zeros_apart))
    axes.set_ylabel(axes.get_ylabel() + truncation_note(panel))
    set_y_limits([panel], np.empty(0))
