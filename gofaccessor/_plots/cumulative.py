"""The kinds that show the CDF: on the first curve's paper, or on a linear percent axis."""

import numpy as np

from .._engine import Status
from .._engine.estimate import find_quantity
from .._quantities import Cdf, Quantity
from .._statistics.probability_plot import stabilize
from .._types import Array
from .axis import Axis
from .curve import Curve
from .observed import thinned
from .panel import Panel
from .paper import use_percent_axis
from .ticks import RoundFormatter

#: Each limit costs a few fits, so a huge sample has fewer.
_MOST_LIMITS, _FEWEST_LIMITS, _ROWS_FOR_LIMITS = 30, 8, 300_000


def probability(panel: Panel) -> None:
    positions = _draw_cdfs(panel, on_paper=True)
    panel.y_range = use_percent_axis(panel.axes, panel.curves[0], panel.axis, positions)


def cdf(panel: Panel) -> None:
    for curve, color in panel.with_data():
        left, right, before, after, *_ = curve.estimate
        # Within an interval the estimate is unknown, and is drawn as a slope if it has two ends.
        left = right if curve.discrete else np.where(panel.axis.holds(left), left, np.nan)
        shown = thinned(len(right))
        x, y = np.c_[left, right][shown].ravel(), np.c_[before, after][shown].ravel()
        panel.axes.plot(x, 100 * y, color=color, lw=0.8, label="steps")
    top = 100 * min(1, 1.5 * _draw_cdfs(panel, on_paper=False).max(initial=0)) or 100
    panel.y_range = -0.03 * top, 1.03 * top
    panel.axes.yaxis.set_major_formatter(RoundFormatter(0, 100, "%"))


def _draw_cdfs(panel: Panel, on_paper: bool) -> Array:
    """The plotting positions, once the data, the fitted CDFs and their bands are drawn."""
    axis, spans, drawn = panel.axis, {}, []
    for curve, color in panel.with_data():
        x, positions = curve.points
        shown = (positions > 0) & (positions < 1 - 1e-9) | (not on_paper)  # Paper has no 100%.
        _draw_points(panel, curve, x[shown], 100 * positions[shown], color)
        # On a log axis, units that have only just started would squeeze the others into a corner.
        least = -np.inf
        if axis.origin is not None:
            least = axis.origin + (curve.estimate.right.min(initial=np.inf) - axis.origin) / 4
        marked = np.r_[x[shown], panel.mark_limits(curve, color, least)]
        spans[curve.observed] = marked if len(marked) else curve.estimate.right
        drawn.append(positions[shown])

    for curve in panel.curves:
        if not len(marked := spans[curve.observed]):
            continue
        grid = np.union1d(_grid(curve, axis, marked, 200), marked)
        steps = curve.discrete and not on_paper
        style = "steps-post" if steps else "default"
        fitted = 100 * curve.cdf(grid)
        panel.axes.plot(grid, fitted, color=curve.color, drawstyle=style, label=curve.label)
        if panel.style.band == "confidence":
            _confidence_band(panel, curve, axis, marked, steps)
        elif not np.isnan(curve.model.half_widths[curve.sample]):
            _test_band(panel, curve, grid, steps)
    panel.axes.set_ylabel("cumulative percent")
    return np.concatenate(drawn)


def _draw_points(panel: Panel, curve: Curve, x: Array, percent: Array, color: str) -> None:
    look: dict = {"ms": 3.5 if len(x) < 300 else 2, "label": "data", "zorder": 3}
    if not panel.colours_levels(curve.model, curve.sample):
        panel.axes.plot(x, percent, "o", color=color, **look)
        return
    levels = curve.model.levels[curve.sample]
    codes = levels.of_failures_at(curve.observed.to_engine(x))
    for code in np.unique(codes):
        color = panel.level_colors.setdefault(str(levels.labels[code]), f"C{code}")
        panel.axes.plot(x[codes == code], percent[codes == code], "o", color=color, **look)


def _grid(curve: Curve, axis: Axis, x: Array, count: int) -> Array:
    grid = axis.spaced(x, count)
    return np.unique(np.rint(grid) if curve.discrete else grid)


def _test_band(panel: Panel, curve: Curve, grid: Array, steps: bool) -> None:
    half_width = curve.model.half_widths[curve.sample]
    angles = (stabilize(curve.cdf(grid)) + np.array([[-half_width], [half_width]])).clip(0, 1)
    low, high = 100 * np.sin(angles * np.pi / 2) ** 2
    panel.shade(curve, grid, low, high, steps)
    x, positions = curve.points
    panel.band = "band for all the points"
    panel.band_rejects = (abs(stabilize(curve.cdf(x)) - stabilize(positions)) > half_width).any()


def _confidence_band(panel: Panel, curve: Curve, axis: Axis, marked: Array, steps: bool) -> None:
    x = _grid(curve, axis, marked, count_of_limits(curve))
    if (limits := confidence_limits(panel, curve, Cdf, curve.observed.to_engine(x))) is not None:
        low, high = 100 * limits
        panel.shade(curve, x, low, high, steps and bool((np.diff(x) == 1).all()))


def count_of_limits(curve: Curve) -> int:
    return int(np.clip(_ROWS_FOR_LIMITS // len(curve.observed.units), _FEWEST_LIMITS, _MOST_LIMITS))


def confidence_limits(
    panel: Panel, curve: Curve, kind: type[Quantity], points: Array
) -> Array | None:
    """The lower and the upper limits on the engine's scale. It tells the legend of them."""
    if curve.conditional:
        panel.band = "limits not drawn: nearly all of\nthe fit lies beyond the data"
        return None
    request, copies = curve.request, curve.view.take(np.zeros(len(points), int))
    quantity = kind(request.family, points, at=np.zeros((len(points), 0)))
    _, low, high, flags, _ = find_quantity(request, copies, quantity, 1 - request.alpha)
    panel.band = "confidence limits"
    panel.band_statuses |= {Status(code) for code in flags.status[~flags.is_ok]}
    return np.array([low, high]) + request.shift * quantity.is_a_value
