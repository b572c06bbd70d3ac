"""What each kind of plot draws on a panel. The first curve's family sets the axes."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..._statistics.probability_plot import stabilize
from ..._types import Array
from .curve import Curve, thinned
from .estimate import Estimate
from .paper import has_log_axis, use_log_axis, use_percent_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK = "0.15"
_MOST_BARS = 60


def probability(axes: "Axes", curves: list[Curve]) -> None:
    family, fit = curves[0].view.family, curves[0].view.fit
    x, positions = _draw_cdfs(axes, curves, on_paper=True)
    if has_log_axis(family):
        use_log_axis(axes, x[-1] / x[0])
    least, most = (positions.min(), positions.max()) if len(positions) else (0.1, 0.9)
    top = min(2 * most, 1 - (1 - most) / 2)
    use_percent_axis(axes, family, fit, 100 * least / 2, 100 * top)


def cdf(axes: "Axes", curves: list[Curve]) -> None:
    _, positions = _draw_cdfs(axes, curves, on_paper=False)
    for curve, color in _with_data(curves):
        left, right, before, after, *_ = curve.estimate
        # Within an interval the estimate is unknown, and is drawn as a slope.
        left = right if curve.discrete else np.where(np.isfinite(left), left, right)
        shown = thinned(len(right))
        x, y = np.c_[left, right][shown].ravel(), np.c_[before, after][shown].ravel()
        axes.plot(x, 100 * y, color=color, lw=0.8, label="steps")
    axes.set_ylim(0, 100 * min(1, 2 * positions.max(initial=0)) or 100)


def _draw_cdfs(axes: "Axes", curves: list[Curve], on_paper: bool) -> tuple[Array, Array]:
    """Returns the x that the curves run over, and the plotting positions."""
    points = [(*curve.points(), color) for curve, color in _with_data(curves)]
    if on_paper:  # which has no 100%
        points = [(x[y < 1 - 1e-9], y[y < 1 - 1e-9], color) for x, y, color in points]
    is_logarithmic = on_paper and has_log_axis(curves[0].view.family)
    marked = np.concatenate([x for x, _, _ in points])
    # On a log axis, units that have only just started would squeeze the failures into a corner.
    earliest = marked.min() / 4 if is_logarithmic and len(marked) else -np.inf
    marked = np.r_[marked, _mark_censoring(axes, curves[0], earliest)]
    if not len(marked):
        marked = curves[0].estimate.right
    grid = (np.geomspace if is_logarithmic else np.linspace)(marked.min(), marked.max(), 200)
    grid = np.union1d(np.rint(grid) if curves[0].discrete else grid, marked)

    step: Literal["post"] | None = "post" if curves[0].discrete and not on_paper else None
    for curve in curves:
        fitted = curve.cdf(grid)
        if not np.isnan(curve.half_width):
            angles = (stabilize(fitted) + np.array([[-1], [1]]) * curve.half_width).clip(0, 1)
            low, high = 100 * np.sin(angles * np.pi / 2) ** 2
            _fill(axes, curve, grid, low, high, step)
        style = "steps-post" if step else "default"
        axes.plot(grid, 100 * fitted, color=curve.color, drawstyle=style, label=curve.label)
    for x, positions, color in points:
        axes.plot(x, 100 * positions, "o", color=color, ms=3.5 if len(x) < 300 else 2, label="data")
    axes.set_ylabel("cumulative percent")
    return grid, np.concatenate([positions for _, positions, _ in points])


def density(axes: "Axes", curves: list[Curve]) -> None:
    """The bars are the nonparametric estimate's, so they allow for censoring and late entry."""
    first, tallest = curves[0], 0.0
    edges = _bar_edges(first.estimate, first.discrete)
    offset = 0.5 if first.discrete else 0.0  # the count k is the interval (k − 1, k]
    for curve, color in _with_data(curves):
        left, right, before, after, *_ = curve.estimate
        left = np.where(left == right, np.nextafter(left, -np.inf), left.clip(min=edges[0]))
        levels = np.interp(edges, np.c_[left, right].ravel(), np.c_[before, after].ravel())
        if right[0] == edges[0] == curve.estimate.left[0]:  # the first bar is closed on the left
            levels[0] = before[0]
        heights = np.diff(levels) / np.diff(edges)
        tallest = max(tallest, heights.max())
        axes.bar(
            edges[:-1] + offset, heights, np.diff(edges), align="edge", color=color, alpha=0.2,
            edgecolor="white", label="data",
        )  # fmt: skip
    grid = np.linspace(edges[0], edges[-1], 400)[1:]
    grid = np.unique(np.ceil(grid)) if first.discrete else grid
    for curve in curves:
        fitted, marker = curve.density(grid), "o" if curve.discrete and len(grid) < 80 else ""
        axes.plot(grid, fitted, marker=marker, ms=3.5, color=curve.color, label=curve.label)
        tallest = max(tallest, np.quantile(fitted, 0.97))  # a density may have no upper bound
    _mark_censoring(axes, first)
    axes.set_ylim(0, 1.3 * tallest)
    axes.set_ylabel("probability" if first.discrete else "density")


def _bar_edges(estimate: Estimate, discrete: bool) -> Array:
    """About 2·∛n bars of equal width, whose edges avoid the inside of intervals."""
    ends = np.union1d(estimate.left[np.isfinite(estimate.left)], estimate.right)
    low, high = ends[0], ends[-1]
    if low == high:
        return np.array([low - 0.5, high + 0.5])
    bars = int(np.clip(2 * np.cbrt(estimate.failures.sum()), 4, _MOST_BARS))
    if discrete:
        width = 1 if high - low <= _MOST_BARS else np.ceil((high - low) / bars)
        return np.arange(low, high + width, width)
    edges = np.linspace(low, high, bars + 1)
    holder = np.searchsorted(estimate.right, edges).clip(max=len(estimate.right) - 1)
    left, right = estimate.left[holder], estimate.right[holder]
    nearer_end = np.where(edges - left < right - edges, left, right)
    return np.unique(np.where((left < edges) & (edges < right), nearer_end, edges))


def hazard(axes: "Axes", curves: list[Curve]) -> None:
    """Failures so far, against those that the fit expects of the same exposure."""
    for curve in curves:
        table = curve.view.life_table()
        observed, expected, excess = (
            np.cumsum(np.r_[0, values[0]])
            for values in (table.observed, table.expected, table.excess)
        )
        if np.isfinite(table.covariance).all():
            width = np.r_[0, _half_widths(table.covariance[0], curve)]
            # The test discounts the little of O − E that estimation accounts for, and so does this.
            centre = observed - excess
            _fill(axes, curve, expected, (centre - width).clip(min=0), centre + width)
        axes.plot(expected, observed, "o-", ms=3.5, lw=1, color=curve.color, label=curve.label)
    axes.axline((0, 0), slope=1, color=_INK, lw=0.8, zorder=1)
    axes.set_ylabel("observed failures")


def _half_widths(covariance: Array, curve: Curve) -> Array:
    """Of a band that holds all the running totals of a normal vector, with chance 1 − α."""
    variances, directions = np.linalg.eigh(covariance)
    factor = np.cumsum(directions * np.sqrt(variances.clip(min=0)), axis=0)
    # A count with a small variance is far from normal, and needs more room than that suggests.
    spread = np.sqrt((factor**2).sum(axis=1) + 0.5)
    draws = np.random.default_rng(curve.request.seed).standard_normal((9999, len(spread)))
    largest = np.abs(draws @ factor.T / spread).max(axis=1)
    return spread * np.quantile(largest, 1 - curve.request.alpha)


def _with_data(curves: list[Curve]) -> list[tuple[Curve, str]]:
    """The curves whose data to draw, and in which colour."""
    if len(curves) > 1 and curves[0].has_own_points:
        return [(curve, curve.color) for curve in curves]
    return [(curves[0], _INK)]


def _fill(
    axes: "Axes",
    curve: Curve,
    x: Array,
    low: Array,
    high: Array,
    step: Literal["post"] | None = None,
) -> None:
    axes.fill_between(x, low, high, step=step, color=curve.color, alpha=0.17, lw=0, label="band")


def _mark_censoring(axes: "Axes", curve: Curve, earliest: float = -np.inf) -> Array:
    """Marks along the bottom of the panel. Returns where they are."""
    below, survived = curve.censoring_times()
    survived = survived[survived >= earliest]
    for x, marker, label in ((below, "<", "below a limit"), (survived, "|", "survivors")):
        if len(x):
            axes.plot(
                x, np.full(len(x), 0.025), marker, color="0.35", ms=6, label=label,
                transform=axes.get_xaxis_transform(),
            )  # fmt: skip
    return np.r_[below, survived]


KINDS: dict[str, Callable[["Axes", list[Curve]], None]] = {
    "probability": probability,
    "cdf": cdf,
    "density": density,
    "hazard": hazard,
}
