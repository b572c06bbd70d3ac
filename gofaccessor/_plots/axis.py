"""The data's axis: linear, or logarithmic in the distance from an origin."""

from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._types import Array
from .curve import Curve
from .ticks import RoundFormatter, RoundLocator

#: Values are squeezed if half of them lie within this share of a linear axis.
_SQUEEZED = 0.06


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
        """A log axis if a linear one would squeeze the failures into a corner, or a linear one."""
        x = np.concatenate([curve.estimate.right for curve in curves])
        if not len(x):
            return cls()
        units = np.concatenate([curve.estimate.failures for curve in curves])[x.argsort()].cumsum()
        median = np.sort(x)[np.searchsorted(units, units[-1] / 2)]
        last = max(curve.observed.extent.max(initial=x.max()) for curve in curves)
        # Survivors may run on so far that every failure lies at the start.
        if np.ptp(x) < 2 * _SQUEEZED * (last - x.min()):
            median = x.min()
        return cls.spreading(curves, x.min(), median, last)

    @classmethod
    def spreading(cls, curves: list[Curve], first: float, middle: float, last: float) -> "Axis":
        """A log axis if the middle value would lie next to the first on a linear one."""
        is_squeezed = middle - first < _SQUEEZED * (last - first)
        is_short = curves[0].discrete and last - first < 20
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

    def apply(self, axes: Axes, discrete: bool, side: Literal["x", "y"] = "x") -> None:
        """Set the scale and its ticks. Call it once the data are drawn."""
        own = axes.xaxis if side == "x" else axes.yaxis
        set_scale = axes.set_xscale if side == "x" else axes.set_yscale
        if self.origin is not None:
            if self.origin:
                set_scale("function", functions=(self.forward, self.inverse))
            else:
                set_scale("log")
            axes.autoscale(axis=side)
            own.set_minor_formatter("")
        elif own.get_scale() != "linear":  # The user's own Axes may have another scale.
            return
        own.set_major_locator(RoundLocator(self.origin, discrete))
        own.set_major_formatter(RoundFormatter())
