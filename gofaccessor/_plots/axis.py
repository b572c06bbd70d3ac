"""The data's axis: linear, or logarithmic in the distance from an origin."""

from typing import NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from .._types import Array
from .curve import Curve

#: Values are squeezed if half of them lie within this share of a linear axis.
_SQUEEZED = 0.06
_STEPS = 1, 2, 5


class Axis(NamedTuple):
    #: The point from which a logarithmic axis measures distance, or None for a linear axis.
    origin: float | None = None

    @classmethod
    def logarithmic(cls, curves: list[Curve]) -> "Axis":
        """A log axis from the first distribution's start or 0, or linear if data lie below it."""
        first, x = curves[0], np.unique(np.concatenate([c.estimate.right for c in curves]))
        origin = min(curve.bottom for curve in curves if curve.model is first.model)
        origin = origin if np.isfinite(origin) else 0
        if first.conditional and not first.scale.backwards:
            # An entry that all units share is a threshold, and their excesses are what varies.
            entries = np.concatenate([curve.observed.entry for curve in curves])
            origin = entries[0] if (entries == entries[0]).all() else origin
        if len(x) > 1 and x[0] == origin:
            origin -= x[1] - x[0]
        return cls(float(origin) if len(x) and x[0] > origin else None)

    @classmethod
    def suiting(cls, curves: list[Curve]) -> "Axis":
        """A log axis if a linear one would squeeze the values into a corner, else a linear one."""
        x = np.concatenate([curve.estimate.right for curve in curves])
        if not len(x):
            return cls()
        units = np.concatenate([curve.estimate.failures for curve in curves])[x.argsort()].cumsum()
        median = np.sort(x)[np.searchsorted(units, units[-1] / 2)]
        is_squeezed = median - x.min() < _SQUEEZED * np.ptp(x)
        is_short = curves[0].discrete and np.ptp(x) < 20
        return cls.logarithmic(curves) if is_squeezed and not is_short else cls()

    def forward(self, x: Array) -> Array:
        return x if self.origin is None else np.log(np.maximum(x - self.origin, 1e-300))

    def inverse(self, t: Array) -> Array:
        return t if self.origin is None else self.origin + np.exp(np.minimum(t, 700))

    def holds(self, x: Array) -> Array:
        return np.isfinite(x) & (x > (-np.inf if self.origin is None else self.origin))

    def spaced(self, x: Array, count: int) -> Array:
        """`count` points spaced evenly along the axis, from the least of x to the greatest."""
        ends = np.array([x.min(), x.max()])
        low, high = self.forward(ends)
        return np.r_[ends[0], self.inverse(np.linspace(low, high, count))[1:-1], ends[1]]

    def apply(self, axes: Axes, discrete: bool) -> None:
        """Set the scale, with enough ticks in plain numbers. Call it once the data are drawn."""
        if self.origin is None:
            if axes.get_xscale() == "linear":  # The user's own Axes may have another scale.
                formatter = ticker.ScalarFormatter()
                formatter.set_powerlimits((-4, 5))
                axes.xaxis.set_major_formatter(formatter)
                axes.xaxis.set_major_locator(ticker.MaxNLocator(7, steps=_STEPS, integer=discrete))
            return
        if self.origin:
            axes.set_xscale("function", functions=(self.forward, self.inverse))
        else:
            axes.set_xscale("log")
        axes.autoscale(axis="x")
        low, high = self.forward(np.array(axes.get_xlim()))
        span = np.exp(high - low)
        axes.xaxis.set_minor_formatter("")
        if self.origin or span < 300 or (low > np.log(1e-5) and high < np.log(1e6)):
            axes.xaxis.set_major_formatter("{x:.10g}")  # Elsewhere, powers of ten are shorter.
        if self.origin:
            ticks = round_numbers(self.inverse(np.linspace(low, high, 13)))
            axes.set_xticks(np.unique(np.ceil(ticks) + 0.0) if discrete else ticks)
        elif span <= 8:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=_STEPS, integer=discrete))
        elif span < 300:
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if span < 50 else (1, 3)))


@np.errstate(all="ignore")
def round_numbers(edges: Array) -> Array:
    """The roundest number in every other gap between these."""
    low, high = edges[:-1:2, None], edges[1::2, None]
    steps = 10 ** np.floor(np.log10(high - low)) * np.array([100, 50, 10, 5, 2, 1])
    multiples = np.ceil(low / steps) * steps
    roundest = multiples[np.arange(len(low)), (multiples <= high).argmax(axis=1)]
    return roundest[np.isfinite(roundest)] + 0.0
