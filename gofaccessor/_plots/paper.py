"""Probability paper: axes on which a fit is a straight line."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
import scipy
from matplotlib.axes import Axes
from matplotlib.ticker import Locator

from .._types import Array
from .axis import Axis
from .curve import Curve
from .ticks import round_numbers

Transform = Callable[[Array], Array]

# These are in order of preference: a tick is skipped if it would crowd an earlier one.
_PERCENT_TICKS = (
    50, 10, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 99.999, 1e-4, 99.9999,
    30, 70, 5, 95, 20, 80, 2, 0.5, 0.2, 0.05, 0.02, 0.005, 0.002, 5e-4, 2e-4, 40, 60,
)  # fmt: skip
#: A paper is ruled at these log-odds, which reach 1e-12, and evenly in this many steps between.
_MAIN_LOG_ODDS, _STEPS_BETWEEN = np.sinh(np.linspace(-4, 4, 33)), 64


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


def use_percent_axis(axes: Axes, curve: Curve, axis: Axis, positions: Array) -> tuple[float, float]:
    """Give the y axis the curve's paper, and return the range that these positions need."""
    return rule_paper(axes, _formulas(curve, axis), positions)


def rule_paper(
    axes: Axes, formulas: tuple[Transform, Transform], positions: Array
) -> tuple[float, float]:
    """The same for any paper, given the functions from a probability to its height and back."""
    paper = _Paper.ruled(*formulas)
    axes.set_yscale("function", functions=(paper.forward, paper.inverse))
    axes.yaxis.set_major_locator(_PercentLocator(paper))
    axes.yaxis.set_major_formatter("{x:.8g}%")

    least, most = (positions.min(), positions.max()) if len(positions) else (0.1, 0.9)
    ends = paper.forward(100 * np.array([0.7 * least, min(1.4 * most, 1 - 0.7 * (1 - most))]))
    bottom, top = paper.inverse(ends + np.ptp(ends) * np.array([-0.03, 0.02]))
    return bottom, top


class _Paper(NamedTuple):
    """A paper's scale in percent, extended past 0 and 100 so that bounded paper has margins.

    It is a table, so that a figure holds neither the family nor the data, and can be pickled.
    """

    log_odds: Array
    heights: Array

    @classmethod
    def ruled(cls, to_height: Transform, to_chance: Transform) -> Self:
        # Quantiles may be slow, so only the main lines are placed by them.
        main = to_height(scipy.special.expit(_MAIN_LOG_ODDS))
        main = np.unique(main[np.isfinite(main)])
        heights = np.r_[np.linspace(main[:-1], main[1:], _STEPS_BETWEEN, False).T.ravel(), main[-1]]
        log_odds = scipy.special.logit(to_chance(heights))
        heights, log_odds = heights[np.isfinite(log_odds)], log_odds[np.isfinite(log_odds)]
        log_odds, rising = np.unique(np.maximum.accumulate(log_odds), return_index=True)
        return cls(log_odds, heights[rising])

    @property
    def _slope(self) -> float:
        """The height of one percent beyond the table's ends."""
        return np.ptp(np.interp([0, np.log(9)], self.log_odds, self.heights)) / 100

    def forward(self, percent: Array) -> Array:
        within = np.clip(percent, *100 * scipy.special.expit(self.log_odds[[0, -1]]))
        height = np.interp(scipy.special.logit(within / 100), self.log_odds, self.heights)
        return height + self._slope * (percent - within)

    def inverse(self, height: Array) -> Array:
        within = np.clip(height, *self.heights[[0, -1]])
        chance = scipy.special.expit(np.interp(within, self.heights, self.log_odds))
        return 100 * chance + (height - within) / self._slope


class _PercentLocator(Locator):
    """The usual ticks, and other round numbers where those would leave a gap."""

    def __init__(self, paper: _Paper) -> None:
        self.forward, self.inverse = paper.forward, paper.inverse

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


def _formulas(curve: Curve, axis: Axis) -> tuple[Transform, Transform]:
    """The functions from a probability to its height on the paper, and back."""
    if curve.view.family.traits.on_weibull_paper:
        return lambda p: np.log(-np.log1p(-p)), lambda y: -np.expm1(-np.exp(y))
    if curve.discrete:  # A step function has no paper of its own, so it takes the normal's.
        return scipy.special.ndtri, scipy.special.ndtr
    return lambda p: axis.forward(curve.quantile(p)), lambda y: curve.cdf(axis.inverse(y))
