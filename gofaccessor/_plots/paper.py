"""Probability paper: axes on which a fit is a straight line."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.ticker import Locator

from .._types import Array
from .axis import Axis, round_numbers
from .curve import Curve

Transform = Callable[[Array], Array]

# These are in order of preference: a tick is skipped if it would crowd an earlier one.
_PERCENT_TICKS = (
    50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 1e-4, 99.9999,
    30, 70, 5, 95, 20, 80, 2, 0.5, 0.2, 0.05, 0.02, 0.005, 0.002, 5e-4, 2e-4, 40, 60,
)  # fmt: skip
_ENDS = np.array([1e-10, 100 - 1e-10])


def paper_axis(curves: list[Curve]) -> Axis:
    """The x axis: logarithmic for lifetimes, and for families whose shape gives a long tail."""
    first, family = curves[0], curves[0].view.family
    distribution = family.distribution
    is_positive = np.isfinite(distribution.bottom) and distribution.support[1] == np.inf
    if family.traits.on_weibull_paper or (is_positive and not distribution.discrete):
        return Axis.logarithmic(curves)
    axis = Axis.suiting(curves)
    if distribution.discrete:
        return axis
    has_shape = family.estimated_shapes or not distribution.parameters
    lowest = first.quantile(first.points[1][:1] / 2)
    return axis if has_shape and axis.holds(lowest).all() else Axis()


def use_percent_axis(axes: Axes, curve: Curve, axis: Axis, positions: Array) -> None:
    """Give the y axis the scale of the curve's paper, with room for these plotting positions."""
    forward, inverse = _percent_scale(*_paper(curve, axis))
    least, most = (positions.min(), positions.max()) if len(positions) else (0.1, 0.9)
    ends = 100 * np.array([0.7 * least, min(1.4 * most, 1 - 0.7 * (1 - most))])
    low, high = forward(ends)
    margins = (high - low) * np.array([-0.06, 0.02])  # The lower one holds the marks of limits.
    axes.set_ylim(*inverse(np.array([low, high]) + margins))
    axes.set_yscale("function", functions=(forward, inverse))

    axes.yaxis.set_major_locator(_PercentLocator(forward, inverse))
    axes.yaxis.set_major_formatter("{x:.8g}%")


class _PercentLocator(Locator):
    """The usual ticks, and other round numbers where those would leave a gap."""

    def __init__(self, forward: Transform, inverse: Transform) -> None:
        self.forward, self.inverse = forward, inverse

    def __call__(self) -> Any:
        assert self.axis
        low, high = np.sort(self.forward(np.array(self.axis.get_view_interval())))
        wanted = np.r_[_PERCENT_TICKS, round_numbers(self.inverse(np.linspace(low, high, 13)))]
        ticks: dict[float, float] = {}
        for tick, place in zip(wanted, self.forward(wanted), strict=True):
            room = (high - low) / (14 if tick in _PERCENT_TICKS else 7)
            is_clear = all(abs(place - other) > room for other in ticks.values())
            if is_clear and low <= place <= high and 0 < tick < 100:
                ticks[tick] = place
        return sorted(ticks)


def _paper(curve: Curve, axis: Axis) -> tuple[Transform, Transform]:
    """The functions from a probability to its height on the paper, and back."""
    if curve.view.family.traits.on_weibull_paper:
        return lambda p: np.log(-np.log1p(-p)), lambda y: -np.expm1(-np.exp(y))
    if curve.discrete:  # A step function has no paper of its own, so it takes the normal's.
        return scipy.special.ndtri, scipy.special.ndtr
    return lambda p: axis.forward(curve.quantile(p)), lambda y: curve.cdf(axis.inverse(y))


def _percent_scale(to_height: Transform, to_chance: Transform) -> tuple[Transform, Transform]:
    """The paper's scale in percent, extended past 0 and 100 so that bounded paper has margins."""
    bottom, top = to_height(_ENDS / 100)
    middle, upper = to_height(np.array([0.5, 0.9]))
    slope = (upper - middle) / 100

    @np.errstate(all="ignore")
    def forward(percent: Array) -> Array:
        within = np.clip(np.asarray(percent, float), *_ENDS)
        return to_height(within.ravel() / 100).reshape(within.shape) + slope * (percent - within)

    @np.errstate(all="ignore")
    def inverse(y: Array) -> Array:
        within = np.clip(np.asarray(y, float), bottom, top)
        chance = np.nan_to_num(to_chance(within.ravel())).reshape(within.shape)
        return 100 * chance + (y - within) / slope

    return forward, inverse
