"""The CDF, the survival and the return levels, of the same units as the page's answers are."""

from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
import scipy
from matplotlib.axes import Axes

from ..._request import Request
from ..._results.pictured import Subject
from ..._types import Array
from ..axis import Axis
from ..captions import other_entries, truncation_note
from ..curve import Curve
from ..limits import set_y_limits
from ..observed import thinned
from ..panel import Panel
from ..paper import rule_paper
from ..ticks import RoundFormatter
from .fits import fit_entries, fitted_panel, label_of_values
from .marks import mark_answers, numbers_of, range_for, set_axis
from .page import FAINT, Entries
from .rates import shade_limits

#: An answer that is nearer than this to 0 or 1 could not be read off a linear axis of percent.
_FAR_TAIL = 0.02
#: Positive values go on a log axis if an answer is so many times above or below the greatest datum.
_FAR_BEYOND, _FAR_SHORT = 5, 30
#: Levels go on a log axis if the highest is this many times the middle of the data.
_STEEP = 30


class _Shares(NamedTuple):
    """A fit and its data, with the zeros put back or with only the units that have survived."""

    curve: Curve
    zeros: float
    survived: float | None

    def _of_all(self, share: Array, at_start: float) -> Array:
        """The share of the answers' units, given the curve's share here and at `survived`."""
        if self.survived is None:
            return self.zeros + (1 - self.zeros) * share
        return ((share - at_start) / (1 - at_start)).clip(min=0)

    @property
    def _start(self) -> float:
        return -np.inf if self.survived is None else self.survived

    def fitted(self, x: Array) -> Array:
        at_start = 0 if self.survived is None else self.curve.cdf(np.array(self.survived)).item()
        return self._of_all(self.curve.cdf(x), at_start)

    def quantile(self, share: Array) -> Array:
        if self.survived is None:
            return self.curve.quantile(((share - self.zeros) / (1 - self.zeros)).clip(min=0))
        at_start = self.curve.cdf(np.array(self.survived))
        return self.curve.quantile(at_start + (1 - at_start) * share)

    def observed(self, x: Array, share: Array) -> tuple[Array, Array]:
        """These points of the data's own CDF, without any that come before `survived`."""
        estimate, is_later = self.curve.estimate, x > self._start
        before = estimate.after[estimate.right <= self._start]
        at_start = before.max(initial=estimate.before.min(initial=1))
        return x[is_later], self._of_all(share[is_later], at_start)

    def steps(self, axis: Axis) -> tuple[Array, Array]:
        """The data's own CDF up to the last survivor. Within an interval it is a slope."""
        left, right, before, after, *_ = self.curve.estimate
        left = right if self.curve.discrete else np.where(axis.holds(left), left, np.nan)
        shown = thinned(len(right))
        x, share = np.c_[left, right][shown].ravel(), np.c_[before, after][shown].ravel()
        if len(x):
            x, share = np.r_[x, self.curve.observed.extent.max()], np.r_[share, share[-1]]
        x, share = self.observed(x, share)
        return (x, share) if self.survived is None else (np.r_[self.survived, x], np.r_[0, share])


def _shares_of(
    axes: Axes, requests: list[Request], subject: Subject
) -> tuple[Panel, list[_Shares]]:
    panel, zeros = fitted_panel(axes, requests, subject, "cdf")
    if subject.marks and panel.curves and panel.curves[0].hidden_hazard:
        # The families' answers are of the units that truncation hides too, and the data's are not.
        first, survived = panel.curves[0], subject.survived
        is_seen = survived is not None and survived >= first.observed.estimate.given
        is_seen &= not first.scale.backwards
        conditional = is_seen or subject.marks[0].is_own or first.request.given.zeros_apart
        panel.curves = [replace(curve, conditional=conditional) for curve in panel.curves]
    return panel, [_Shares(curve, zeros, subject.survived) for curve in panel.curves]


def _cumulative(axes: Axes, requests: list[Request], subject: Subject, is_above: bool) -> Entries:
    panel, shares = _shares_of(axes, requests, subject)
    if not shares:
        return []

    def percent(share: Array) -> Array:
        return 100 * (1 - share if is_above else share)

    first, is_a_value = panel.curves[0], np.array([m.is_a_value for m in subject.marks], bool)
    point, estimate, *limits = numbers_of(subject.marks)
    x, y = np.where(is_a_value, [estimate, point], [point, estimate])
    x_limits, y_limits = (np.array(limits)[:, own].ravel() for own in (is_a_value, ~is_a_value))
    axis = panel.axis = _axis_for(panel.curves, x)
    step_x, step_y = shares[0].steps(axis)
    (data,) = axes.plot(step_x, percent(step_y), color=FAINT, lw=1.2, label="data")
    ends = range_for(axis, np.r_[step_x, x], x_limits)
    panel.mark_limits(first, panel.ink, ends[0])
    grid = axis.spaced(ends, 300)
    grid = np.unique(np.rint(grid)) if first.discrete else grid
    grid = grid[grid >= 0] if shares[0].zeros else grid
    look: dict = {"drawstyle": "steps-post" if first.discrete else "default"}
    for rank, (curve, own) in enumerate(zip(panel.curves, shares, strict=True)):
        fitted = percent(own.fitted(grid))
        axes.plot(grid, fitted, color=curve.color, label=curve.label, zorder=3 - rank / 10, **look)
    set_axis(axes, "x", axis, ends, first.discrete)
    heights = np.r_[percent(step_y), percent(shares[0].fitted(np.r_[step_x, x]))] / 100
    panel.y_range = _set_percent_axis(axes, heights, y, y_limits)
    set_y_limits([panel], np.empty(0))

    words = ("surviving", "failed") if subject.variable.can_fail else ("above", "at or below")
    label = f"percent {words[not is_above]}"
    if subject.survived is None:
        label += "" if shares[0].zeros else truncation_note(panel)
    else:
        label += f"\namong those above {subject.survived:,.6g}"
    axes.set(xlabel=label_of_values(subject), ylabel=label)
    in_percent = [
        m
        if m.is_a_value
        else m._replace(estimate=100 * m.estimate, lower=100 * m.lower, upper=100 * m.upper)
        for m in subject.marks
    ]
    along: list[Literal["x", "y"]] = ["x" if own else "y" for own in is_a_value]
    across = np.where(is_a_value, 100 * y, x)
    answers = mark_answers(axes, subject._replace(marks=in_percent), along, across)
    return [*answers, (data, "data"), *fit_entries(panel), *other_entries(panel, "")]


cdf, survival = partial(_cumulative, is_above=False), partial(_cumulative, is_above=True)


def _axis_for(curves: list[Curve], marked: Array) -> Axis:
    """The data's usual axis, unless it would hide or crowd the values that are marked."""
    marked, extent = marked[np.isfinite(marked)], curves[0].observed.extent
    axis, logarithmic = Axis.suiting(curves), Axis.logarithmic(curves)
    if len(extent) and extent.min() > 0:
        is_far = (marked > _FAR_BEYOND * extent.max()) | (marked < extent.max() / _FAR_SHORT)
        axis = logarithmic if is_far.any() else axis
    return axis if axis.holds(marked).all() else Axis()


def _set_percent_axis(
    axes: Axes, heights: Array, marked: Array, limits: Array
) -> tuple[float, float]:
    """Make the y axis linear, or in log-odds for an answer in a far tail, and return its range."""
    shown = np.r_[heights, marked, limits]
    shown, tails = shown[np.isfinite(shown)], np.minimum(marked, 1 - marked)
    if (tails < _FAR_TAIL).any() and (tails > 1e-10).all():
        # A limit may lie many powers of ten beyond its estimate, and then runs off the panel.
        least = tails.min() / 1e3
        shown = shown[(shown > max(least, 1e-11)) & (shown < 1 - max(least, 1e-11))]
        return rule_paper(axes, (scipy.special.logit, scipy.special.expit), shown)
    axes.yaxis.set_major_formatter(RoundFormatter(0, 100, "%"))
    low, high = (100 * shown.min(), 100 * shown.max()) if np.ptp(shown) else (0, 100)
    return low - 0.04 * (high - low), high + 0.08 * (high - low)


def return_levels(axes: Axes, requests: list[Request], subject: Subject) -> Entries:
    """The level against its return period, out to twice the longest that was asked for."""
    panel, shares = _shares_of(axes, requests, subject)
    if not shares:
        return []
    x, share = shares[0].observed(*panel.curves[0].points)
    chance = share if subject.is_of_minima else 1 - share
    x, periods = x[chance > 1e-9], 1 / chance[chance > 1e-9] / subject.per_period
    (data,) = axes.plot(periods, x, "o", ms=3.5, color=FAINT, label="data", zorder=2.5)

    asked, estimates, *limits = numbers_of(subject.marks)
    longest = 2 * np.r_[periods, asked].max() * subject.per_period
    # The level changes fastest where nearly every value passes it, so the points crowd there.
    in_values = 1 + np.geomspace(0.02, longest - 1, 200)
    grid, share = in_values / subject.per_period, 1 / in_values
    levels = [own.quantile(share if subject.is_of_minima else 1 - share) for own in shares]
    for curve, own in zip(panel.curves[::-1], levels[::-1], strict=True):
        axes.plot(grid, own, color=curve.color, label=curve.label)
    shown = np.r_[x, levels[0], estimates]
    shown = shown[np.isfinite(shown)]
    is_steep = shown.min() > 0 and shown.max() > _STEEP * np.median(x if len(x) else shown)
    axis = Axis(origin=0.0 if is_steep else None)
    set_axis(axes, "y", axis, range_for(axis, shown, np.ravel(limits)), panel.curves[0].discrete)
    band = shade_limits(axes, requests, subject, grid, "confidence limits")
    set_axis(axes, "x", Axis(origin=0.0), np.array([0.9 * grid[0], grid[-1]]), False)
    axes.set(xlabel="return period", ylabel=label_of_values(subject))
    answers = mark_answers(axes, subject, ["y"] * len(asked), asked)
    return [*answers, (data, "data"), *fit_entries(panel), *band]
