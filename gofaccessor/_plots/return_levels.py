"""The level against its return period: the time in which one value passes it on average."""

import numpy as np

from .._quantities import Periods, Quantile
from .._types import Array
from .axis import Axis
from .cumulative import confidence_limits, count_of_limits
from .curve import Curve
from .panel import Panel
from .ticks import RoundFormatter

#: The curve runs from once in so many values, to at least once in so many periods.
_FEWEST_VALUES, _LONGEST_AT_LEAST = 1.02, 1000
#: Levels go on a log axis if the highest is this many times their middle.
_STEEP = 30


def period_axis(curves: list[Curve]) -> Axis:
    return Axis(origin=0.0)


def return_levels(panel: Panel) -> None:
    axes, levels, bands = panel.axes, [], []
    for curve, color in panel.with_data():
        x, positions = curve.points
        has_period = (positions > 0) & (positions < 1 - 1e-9)
        x, periods = x[has_period], _meaning(panel, curve).period(positions[has_period])
        size = 3.5 if len(x) < 300 else 2
        axes.plot(periods, x, "o", ms=size, color=color, label="data", zorder=3)
        levels.append(x)
    for curve in panel.curves:
        periods, probabilities = _grid(panel, curve, 200)
        levels.append(curve.quantile(probabilities))
        axes.plot(periods, levels[-1], color=curve.color, label=curve.label)
        if panel.style.band and curve.request.family.estimated:
            bands.append(_band(panel, curve))
    axes.set_xlabel(_label(panel))

    shown, limits = np.concatenate(levels), np.concatenate([*bands, []])
    shown = shown[np.isfinite(shown)]
    if shown.min() > 0 and shown.max() > _STEEP * np.median(levels[0] if len(levels[0]) else shown):
        axes.set_yscale("log")
        panel.y_range = tuple(np.exp(_range(np.log(shown), np.log(limits)).clip(-300, 300)))
    else:
        axes.yaxis.set_major_formatter(RoundFormatter())
        panel.y_range = tuple(_range(shown, limits))


def _meaning(panel: Panel, curve: Curve) -> Periods:
    """What a period means for the values that are drawn, which leave out any zeros set apart."""
    periods, sizes = panel.style.periods, curve.model.outcome.sizes
    if periods.per_period == 1:  # The axis then counts the values that are drawn.
        return periods
    n, zeros = sizes.n[curve.sample], sizes.zeros[curve.sample]
    return periods._replace(per_period=periods.per_period * n / (n + zeros))


def _label(panel: Panel) -> str:
    periods, label = panel.style.periods, "return period"
    if periods.per_period != 1:
        label += f", at {periods.per_period:.4g} values a period"
    if panel.curves[0].request.given.zeros_apart:
        label += ", in values above 0" if periods.per_period == 1 else ", for those above 0"
    return f"{label}\n({periods.passed} once in this long)"


def _grid(panel: Panel, curve: Curve, count: int) -> tuple[Array, Array]:
    """Periods to draw at, and the CDF at each. They crowd where the level changes fastest."""
    meaning = _meaning(panel, curve)
    most = max(_LONGEST_AT_LEAST * meaning.per_period, 10 * curve.observed.units.sum())
    periods = (1 + np.geomspace(_FEWEST_VALUES - 1, most - 1, count)) / meaning.per_period
    return periods, meaning.probability(periods)


def _band(panel: Panel, curve: Curve) -> Array:
    """The limits, once they are drawn."""
    periods, probabilities = _grid(panel, curve, count_of_limits(curve))
    if (limits := confidence_limits(panel, curve, Quantile, probabilities)) is None:
        return np.empty(0)
    low, high = curve.observed.from_engine(limits)
    # An infinite limit would leave a hole in the band, where it should run off the panel.
    far = 1e3 * np.abs(np.r_[low, high][np.isfinite(np.r_[low, high])]).max(initial=1)
    panel.shade(curve, periods, low.clip(min=-far), high.clip(max=far))
    return np.r_[low, high]


def _range(levels: Array, limits: Array) -> Array:
    """The data and the fit, and as much of the band as leaves them half of the panel."""
    room = np.ptp(levels) or 1
    limits = limits[~np.isnan(limits)].clip(levels.min() - room / 10, levels.max() + room)
    ends = np.array([np.r_[levels, limits].min(), np.r_[levels, limits].max()])
    return ends + (np.ptp(ends) or 1) * np.array([-0.03, 0.03])
