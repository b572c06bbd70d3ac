"""The level against its return period: the T in which one value exceeds it on average."""

import numpy as np

from .._quantities import ReturnLevel
from .._types import Array
from .axis import Axis
from .cumulative import confidence_limits, count_of_limits
from .curve import Curve
from .panel import Panel
from .ticks import RoundFormatter

_SHORTEST_PERIOD, _LONGEST_AT_LEAST = 1.02, 1000
#: Levels go on a log axis if the highest is this many times their middle.
_STEEP = 30


def period_axis(curves: list[Curve]) -> Axis:
    return Axis(origin=0.0)


def return_levels(panel: Panel) -> None:
    axes, levels, bands = panel.axes, [], []
    for curve, color in panel.with_data():
        x, positions = curve.points
        x, positions = x[positions < 1 - 1e-9], positions[positions < 1 - 1e-9]
        size = 3.5 if len(x) < 300 else 2
        axes.plot(1 / (1 - positions), x, "o", ms=size, color=color, label="data", zorder=3)
        levels.append(x)
    for curve in panel.curves:
        longest = max(_LONGEST_AT_LEAST, 10 * curve.observed.units.sum())
        periods = _periods(longest, 200)
        levels.append(curve.quantile(1 - 1 / periods))
        axes.plot(periods, levels[-1], color=curve.color, label=curve.label)
        if panel.style.band and curve.request.family.estimated:
            bands.append(_band(panel, curve, _periods(longest, count_of_limits(curve))))

    shown, limits = np.concatenate(levels), np.concatenate([*bands, []])
    shown = shown[np.isfinite(shown)]
    if shown.min() > 0 and shown.max() > _STEEP * np.median(levels[0] if len(levels[0]) else shown):
        axes.set_yscale("log")
        panel.y_range = tuple(np.exp(_range(np.log(shown), np.log(limits)).clip(-300, 300)))
    else:
        axes.yaxis.set_major_formatter(RoundFormatter())
        panel.y_range = tuple(_range(shown, limits))


def _periods(longest: float, count: int) -> Array:
    """Periods to draw at, which crowd towards 1 as the level changes fastest there."""
    return 1 + np.geomspace(_SHORTEST_PERIOD - 1, longest - 1, count)


def _band(panel: Panel, curve: Curve, periods: Array) -> Array:
    """The limits, once they are drawn."""
    if (limits := confidence_limits(panel, curve, ReturnLevel, periods)) is None:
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
