"""The failure rate against age, and the forecast of failures against the time ahead."""

import numpy as np
from matplotlib.axes import Axes

from ..._engine.for_plots import OneSample
from ..._quantities import Quantity
from ..._request import Request
from ..._results.pictured import Subject
from ..._types import Array
from ..axis import Axis
from ..observed import Observed
from .fits import label_of_values, place_of
from .marks import mark_answers, numbers_of, range_for, set_axis
from .page import FAINT, Entries, family_color

#: A band has at most this many points beside the answers', and is left out with fewer than that.
_MOST_POINTS, _FEWEST_POINTS = 10, 4
#: Each point costs a few fits of each family, so a band may take this many rows in all.
_ROWS_FOR_BAND = 100_000
#: Rates go on a log axis if the greatest is this many times the least.
_WIDE = 100


def quantity_of(request: Request, name: str) -> Quantity:
    return next(quantity for quantity in request.quantities if quantity.name == name)


def _in_engine(subject: Subject, quantity: Quantity, points: Array) -> Array:
    return points * (subject.variable.step if quantity.point_has_unit else 1)


def _draw_fits(
    axes: Axes, requests: list[Request], subject: Subject, grid: Array
) -> tuple[Array, Entries]:
    """The best family's values of the marks' quantity at these points, once all are drawn."""
    drawn, entries = [], Entries()
    for index, request in enumerate(requests):
        if fit := OneSample.of(request, subject.column):
            quantity = quantity_of(request, subject.marks[0].name)
            values = fit.values(quantity, _in_engine(subject, quantity, grid), [place_of(subject)])
            drawn.append(values / subject.variable.step**quantity.unit_power)
            look: dict = {"color": family_color(subject, index), "zorder": 3 - index / 10}
            (line,) = axes.plot(grid, drawn[-1], label=request.label, **look)
            entries.append((line, f"{request.label} fit"))
    return drawn[0] if drawn else np.empty(0), entries


def shade_limits(
    axes: Axes, requests: list[Request], subject: Subject, grid: Array, words: str
) -> Entries:
    """Draw limits that span the families', as the answers' do, once the y axis is set."""
    count = min(_ROWS_FOR_BAND // (len(subject.column.values) * len(requests)), _MOST_POINTS)
    if count < _FEWEST_POINTS or any(mark.is_own for mark in subject.marks):
        return []
    asked = numbers_of(subject.marks)[0]
    points = grid[np.linspace(0, len(grid) - 1, count).astype(int)]
    points = np.union1d(points, asked if len(asked) <= _MOST_POINTS else [])
    lower, upper, is_ok = [], [], True
    for request in requests:
        if fit := OneSample.of(request, subject.column):
            quantity = quantity_of(request, subject.marks[0].name)
            own = _in_engine(subject, quantity, points)
            found = fit.limits(quantity, own, place_of(subject), subject.confidence)
            step = subject.variable.step**quantity.unit_power
            lower.append(found.lower / step)
            upper.append(found.upper / step)
            is_ok &= bool(found.flags.is_ok.all())
    # An infinite limit would leave a hole in the band, where it should run off the panel.
    bottom, top = axes.get_ylim()
    far = 1e3 * (top - bottom)
    low, high = np.clip([np.min(lower, axis=0), np.max(upper, axis=0)], bottom - far, top + far)
    band = axes.fill_between(points, low, high, color=FAINT, alpha=0.2, lw=0, label="band")
    return [(band, f"{100 * subject.confidence:g}% {words}" + ("" if is_ok else " (not all ok)"))]


def forecast(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """The number of further failures, up to the longest time that was asked for."""
    asked, estimates, *limits = numbers_of(subject.marks)
    grid, is_whole = np.linspace(0, asked.max(), 41)[1:], requests[0].distribution.discrete
    grid = np.unique(np.floor(grid).clip(min=1)) if is_whole else grid
    expected, fits = _draw_fits(axes, requests, subject, grid)
    most = np.nanmax(np.r_[1, expected, estimates, np.ravel(limits)])
    set_axis(axes, "y", Axis(), most * np.array([-0.03, 1.08]), whole=True)
    band = shade_limits(axes, requests, subject, grid, "prediction limits") if fits else []
    set_axis(axes, "x", Axis(), np.array([0, 1.04 * asked.max()]), is_whole)
    unit = subject.unit or (subject.variable.name if subject.variable.name != "time" else "")
    axes.set(xlabel="time ahead" + f" ({unit})" * bool(unit), ylabel="more failures")
    return [*mark_answers(axes, subject, ["y"] * len(asked), asked), *fits, *band]


def failure_rate(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """The hazard over the ages that the data cover, and out to those that were asked for."""
    if not (fit := OneSample.of(requests[0], subject.column)):
        return []
    asked, estimates, *limits = numbers_of(subject.marks)
    extent = Observed(requests[0], fit.view_at(place_of(subject)), subject.variable).extent
    ages = np.r_[extent.clip(min=subject.survived or -np.inf), asked]
    is_wide = ages.min() > 0 and ages.max() > _WIDE * ages.min()
    age_axis = Axis(origin=0.0 if is_wide else None)
    rates, fits = _draw_fits(axes, requests, subject, age_axis.spaced(ages, 200))
    set_axis(axes, "x", age_axis, range_for(age_axis, ages, np.empty(0)), whole=False)
    rates = np.r_[rates, estimates]
    rates = rates[np.isfinite(rates)]
    # A rate that only rises from near 0 is best read on a linear axis, unless the answer is there.
    is_small = (estimates > 0).all() and _WIDE * estimates.min() < 10 * rates.max(initial=0)
    axis = Axis(origin=0.0 if is_small else None)
    set_axis(axes, "y", axis, range_for(axis, np.r_[0, rates], np.ravel(limits)), whole=False)
    span = axes.axvspan(extent.min(), extent.max(), color=FAINT, alpha=0.1, lw=0, label="data")
    noun = "failure rate" if subject.variable.can_fail else "hazard"
    per_unit = f" per {subject.unit.removesuffix('s')}" if subject.unit else ""
    axes.set(xlabel=label_of_values(subject), ylabel=noun + per_unit)
    answers = mark_answers(axes, subject, ["y"] * len(asked), asked)
    return [*answers, *fits, (span, "the range of the data")]
