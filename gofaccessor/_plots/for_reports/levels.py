"""The plots of a model with regressors: probability paper by level, and life against the stress."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._data import Intervals
from ..._engine import View
from ..._engine.for_plots import OneSample
from ..._quantities import Quantile
from ..._request import Request
from ..._results.pictured import Subject
from ..._types import Array
from ..axis import Axis
from ..captions import other_entries, truncation_note
from ..curve import Curve
from ..limits import set_y_limits
from ..models import FittedModel
from ..observed import MOST_MARKERS, Observed
from ..paper import use_percent_axis
from .fits import panel_of, style_of
from .marks import mark_answers, numbers_of, range_for, set_axis
from .page import FAINT, INK, Entries, color_at
from .rates import quantity_of

#: Levels differ in their symbols too, for a reader who cannot tell their colours apart.
_SYMBOLS = "osD^vPXph*"
_DASHES = "--", ":", "-."
_COVARIATE = "covariates[0]"
#: With more symbols of one kind than this, their counts would run together.
_MOST_COUNTED = 24


def _curve_of(request: Request, view: View, subject: Subject) -> Curve:
    observed = Observed(request, view, subject.variable)
    return Curve(FittedModel.untested(request, [view]), 0, observed, request.label, INK)


def _axis_for(curves: list[Curve]) -> Axis:
    """The axis along which the regressors only slide a distribution."""
    return Axis.logarithmic(curves) if curves[0].view.distribution.bottom == 0 else Axis()


def paper_by_level(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """Each level's own data, with the model's parallel lines."""
    request = requests[0]
    if not (fit := OneSample.of(request, subject.column)):
        return []
    found = (fit.level(subject.column, level.place) for level in subject.levels)
    levels = {index: views for index, views in enumerate(found) if views}
    model = FittedModel.untested(request, [in_model for in_model, _ in levels.values()])
    style = style_of(axes, "probability", together=True)
    panel = panel_of(axes, [model], subject, style)
    axis = panel.axis = _axis_for(panel.curves)

    entries, values, positions = Entries(), [], []
    for index, curve in zip(levels, panel.curves, strict=True):
        x, share = curve.points
        shown = (share > 0) & (share < 1 - 1e-9)  # Paper has no 100%.
        curve.color, curve.label = color_at(index), subject.levels[index].label
        look: dict = {"color": curve.color, "marker": _SYMBOLS[index], "ms": 4}
        small: dict = look | {"ms": 2} if len(x) > 100 else look
        axes.plot(x[shown], 100 * share[shown], ls="", label=curve.label, zorder=3, **small)
        values += [x[shown], panel.mark_limits(curve, curve.color)]
        positions.append(share[shown])
        note = "" if len(curve.estimate.right) else ", none failed"
        entries.append((Line2D([], [], **look), curve.label + note))
    panel.y_range = use_percent_axis(axes, panel.curves[0], axis, np.concatenate(positions))
    low, high = np.clip(panel.y_range, 1e-9, 100 - 1e-9) / 100
    shares = np.linspace(low, high, 200)

    def draw_line(curve: Curve, name: str, color: str, ls: str = "-") -> Line2D:
        x = curve.quantile(shares)
        return axes.plot(x, 100 * shares, label=name, color=color, ls=ls, lw=1.2)[0]

    for curve, (_, alone) in zip(panel.curves, levels.values(), strict=True):
        line = draw_line(curve, f"model at {curve.label}", color=curve.color)
        values.append(np.asarray(line.get_xdata())[[0, len(shares) // 2]])
        if subject.separately and alone:
            own = _curve_of(request, alone, subject)
            own.conditional = curve.conditional
            draw_line(own, f"{curve.label} alone", color=curve.color, ls="--")
    known = [subject.levels[index].place for index in levels]
    # Beside the levels' own lines, one that rests on the rejected model would only mislead.
    asked = [] if subject.separately else [a for a in subject.asked if a.place not in known]
    for level, dashes in zip(asked if len(asked) <= len(_DASHES) else [], _DASHES, strict=False):
        view = fit.view_at(level.place)
        if np.isfinite(view.fit.loc + view.fit.scale).all():
            curve = _curve_of(request, view, subject)
            line = draw_line(curve, f"model at {level.label}", color=INK, ls=dashes)
            values.append(np.asarray(line.get_xdata())[[0, -1]])
            entries.append((line, level.label))
    set_axis(axes, "x", axis, range_for(axis, np.concatenate(values), np.empty(0)), whole=False)
    set_y_limits([panel], np.empty(0))
    axes.set_xlabel(subject.axis_label)
    axes.set_ylabel(f"percent, on {request.label} paper{truncation_note(panel)}")
    if subject.separately:
        entries.append((Line2D([], [], color=FAINT), "common shape"))
        entries.append((Line2D([], [], color=FAINT, ls="--"), "each level alone"))
    for handle, words in other_entries(panel, ""):  # A mark of a limit has any level's colour.
        marker = handle.get_marker() if isinstance(handle, Line2D) else ""
        entries.append((Line2D([], [], color=FAINT, ls="", marker=marker), words))
    return entries


def life_against_stress(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """The data against the one covariate, with lines for the median and the marks' quantities."""
    request, step = requests[0], subject.variable.step
    if not (fit := OneSample.of(request, subject.column)):
        return []
    data, stress = fit.units_with(_COVARIATE)
    bottom = (request.distribution.bottom - request.shift) / step
    data = data.map_values(lambda x: (x - request.shift) / step)
    axis = Axis(origin=float(bottom) if np.isfinite(bottom) else None)
    kinds = _draw_units(axes, subject, data, stress, axis)

    mean = np.average(stress, weights=data.units)
    marked = np.array([mark.place.get(_COVARIATE, mean) for mark in subject.marks])
    reach = np.r_[stress, marked, [level.place[_COVARIATE] for level in subject.asked]]
    grid = np.linspace(reach.min(), reach.max(), 2 if subject.survived is None else 30)
    median = Quantile.asked(request.family, 0.5)
    asked = {mark.name: (quantity_of(request, mark.name), mark.label) for mark in subject.marks}
    others = [own for name, own in asked.items() if name != median.name][: len(_DASHES)]
    lines, heights = Entries(), []
    for (quantity, label), dashes in zip(
        [(median, "median"), *others], ("-", *_DASHES), strict=False
    ):
        places = [{_COVARIATE: value} for value in grid]
        heights.append(fit.values(quantity, quantity.point, places) / step)
        (line,) = axes.plot(grid, heights[-1], color=INK, lw=1.2, ls=dashes, label=label)
        lines.append((line, label))

    _, estimates, *limits = numbers_of(subject.marks)
    needed = np.r_[data.lower, data.upper, np.ravel(heights), estimates]
    set_axis(axes, "y", axis, range_for(axis, needed, np.ravel(limits)), whole=False)
    axes.margins(x=0.07)  # This leaves room for the counts.
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set(xlabel=subject.regressors[_COVARIATE], ylabel=subject.axis_label)
    return [*mark_answers(axes, subject, ["y"] * len(marked), marked), *lines, *kinds]


def _draw_units(
    axes: Axes, subject: Subject, data: Intervals, stress: Array, axis: Axis
) -> Entries:
    """Draw each unit in its level's colour, and return an entry for each kind of censoring."""
    shown = np.unique(np.linspace(0, len(stress) - 1, MOST_MARKERS).astype(int))
    lower, upper, stress = data.lower[shown], data.upper[shown], stress[shown]
    is_above, is_below = upper == np.inf, ~axis.holds(lower) & (lower < upper)
    is_between = (lower < upper) & ~is_above & ~is_below
    middle = np.where(
        is_between, axis.inverse((axis.forward(lower) + axis.forward(upper)) / 2), upper
    )
    can_fail = subject.variable.can_fail
    kinds = [
        ("failures" if can_fail else "data", "o", ~is_above & ~is_below, middle),
        ("survivors" if can_fail else "above a limit", "^", is_above & ~is_below, lower),
        ("failed earlier" if can_fail else "below a limit", "v", is_below & ~is_above, upper),
    ]
    by_color = {
        color_at(index): stress == level.place[_COVARIATE]
        for index, level in enumerate(subject.levels)
    }
    entries, size = Entries(), 4 if len(stress) < 300 else 2
    for name, marker, is_such, y in kinds:
        look: dict = {"ls": "", "marker": marker, "mfc": None if marker == "o" else "none"}
        look["ms"] = size if marker == "o" else 1.5 * size
        for color, is_there in (by_color or {FAINT: True}).items():
            own = is_such & is_there
            axes.plot(stress[own], y[own], color=color, label=name, **look)
        if subject.levels and len(shown) == len(data.units):
            own = is_such & (lower < upper)
            _count_ties(axes, stress[own], y[own], data.units[own])
        if is_such.any():
            entries.append((Line2D([], [], color=FAINT, **look), name))
    for color, is_there in (by_color or {FAINT: True}).items():
        own = is_between & is_there
        axes.vlines(stress[own], lower[own], upper[own], color=color, lw=0.8, label="intervals")
    return entries


def _count_ties(axes: Axes, x: Array, y: Array, units: Array) -> None:
    """Write the number of units beside each symbol that stands for several censored ones."""
    places, codes = np.unique(np.c_[x, y], axis=0, return_inverse=True)
    if len(places) > _MOST_COUNTED:
        return
    for place, count in zip(places, np.bincount(codes.ravel(), units), strict=True):
        if count > 1:
            look: dict = {"textcoords": "offset points", "va": "center", "size": "small"}
            box = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
            axes.annotate(f"{count:,.0f}", place, (6, 0), bbox=box, **look)
