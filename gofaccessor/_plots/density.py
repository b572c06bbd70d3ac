"""A histogram of the nonparametric estimate, which allows for censoring and truncation."""

import numpy as np

from .._types import Array
from .axis import Axis
from .curve import Curve
from .panel import Panel
from .ticks import RoundFormatter

_MOST_BARS = 60
#: Over a range no longer than this, every count has a bar of its own.
_MOST_COUNTS = 120


def density_axis(curves: list[Curve]) -> Axis:
    ends = _ends(curves)
    has_bar_each = curves[0].discrete and len(ends) and np.ptp(ends) <= _MOST_COUNTS
    return Axis() if has_bar_each else Axis.suiting(curves)


def _ends(curves: list[Curve]) -> Array:
    """The values that the bars must span."""
    ends = np.concatenate([np.r_[curve.estimate.left, curve.estimate.right] for curve in curves])
    ends, first = ends[np.isfinite(ends)], curves[0]
    if not (len(ends) and first.discrete) or first.hidden_hazard:
        return ends
    # Small counts that never occur are a misfit too.
    return np.r_[first.bottom, ends] if 0 < ends.min() - first.bottom <= np.ptp(ends) else ends


def density(panel: Panel) -> None:
    axes, axis, curves, discrete = panel.axes, panel.axis, panel.curves, panel.curves[0].discrete
    if not len(ends := _ends(curves)):
        return
    # The count k is the interval (k − 1, k], whose bar is centred on k.
    offset = 0.5 if discrete else 0.0
    ends = ends[axis.holds(ends + offset)]
    # On a log axis the density is that of log₁₀ x, so that areas are still chances.
    unit = 1 if axis.origin is None else np.log(10)
    edges, marks, tallest = {}, {}, 0.0
    for curve, color in panel.with_data():
        own = edges[curve.observed] = _bar_edges(curve, axis, ends if discrete else None)
        marks[curve.observed] = panel.mark_limits(curve, color, ends.min())
        heights = np.diff(_cdf_at(curve, own))
        if not discrete:
            heights *= unit / np.diff(axis.forward(own))
        tallest = max(tallest, heights.max(initial=0))
        look: dict = {"color": color, "alpha": 0.2, "edgecolor": axes.get_facecolor(), "lw": 0.5}
        axes.bar(own[:-1] + offset, heights, np.diff(own), align="edge", label="data", **look)
    for curve in curves:
        if len(own := edges[curve.observed]) < 2:
            continue
        if discrete:
            middles = np.convolve(axis.forward(own + offset), [0.5, 0.5], "valid")
            x = np.where(np.diff(own) == 1, own[1:], axis.inverse(middles))
            fitted = np.diff(curve.cdf(own))
        else:
            x = axis.spaced(np.r_[own, marks[curve.observed], panel.reach], 400)[1:]
            fitted = curve.density(x) * (1 if axis.origin is None else unit * (x - axis.origin))
        marker = "o" if discrete else ""
        axes.plot(x, fitted, marker=marker, ms=3, color=curve.color, label=curve.label)
        if len(fitted := fitted[x <= own[-1]]):  # The cap is for a density that is unbounded.
            most = np.inf if discrete else 1.3 * np.quantile(fitted, 0.97)
            tallest = max(tallest, min(fitted.max(), most))
    panel.y_range = 0, 1.08 * tallest or 1
    axes.yaxis.set_major_formatter(RoundFormatter(least=0))
    per_unit = "density" if axis.origin is None else "density per decade"
    axes.set_ylabel("probability" if discrete else per_unit)


def _cdf_at(curve: Curve, edges: Array) -> Array:
    """The estimated CDF at these edges, taken to rise evenly within each interval."""
    left, right, before, after, *_ = curve.estimate
    if not len(right):
        return np.zeros(len(edges))
    opens = np.where(left == right, np.nextafter(left, -np.inf), left.clip(min=edges[0]))
    levels = np.interp(edges, np.c_[opens, right].ravel(), np.c_[before, after].ravel())
    # The first bar is closed on the left.
    levels[0] -= (after - before)[(left == right) & (right == edges[0])].sum()
    return levels


def _bar_edges(curve: Curve, axis: Axis, counts: Array | None) -> Array:
    """About 2·∛n bars of equal width on the axis, whose edges avoid the inside of intervals.

    Bars of counts span all the panel's `counts`, and are never narrower than one.
    """
    left, right, *_, failures, _ = curve.estimate
    bars = int(np.clip(2 * np.cbrt(failures.sum()), 4, _MOST_BARS))
    if counts is not None:
        if axis.origin is not None:
            return np.unique(np.rint(axis.spaced(counts + 0.5, 2 * bars + 1) - 0.5))
        width = 1 if np.ptp(counts) <= _MOST_COUNTS else np.ceil(np.ptp(counts) / bars)
        return np.arange(counts.min(), counts.max() + width, width)
    ends = np.union1d(left[axis.holds(left)], right)
    if len(ends) < 2:
        return axis.inverse(np.add.outer(axis.forward(ends), [-0.5, 0.5]).ravel())
    steps = (ends - ends[0]) / (step := np.diff(ends).min())
    is_on_grid = steps[-1] <= _MOST_COUNTS and np.allclose(steps, np.rint(steps))
    if is_on_grid and axis.origin is None and (left == right).all() and failures.max() > 1.5:
        # Bars that held unequal numbers of the grid's values would be ragged for no reason.
        width = max(round(steps[-1] / bars), 1)
        return ends[0] + step * (np.arange(0, round(steps[-1]) + width + 1, width) - 0.5)
    edges = axis.spaced(ends, bars + 1)
    holder = np.searchsorted(right, edges).clip(max=len(right) - 1)
    left, right = left[holder], right[holder]
    nearer_end = np.where(edges - left < right - edges, left, right)
    return np.unique(np.where((left < edges) & (edges < right), nearer_end, edges))
