"""Draws estimates with their limits, and finds the range that keeps them in sight."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..._results.pictured import Mark, Subject
from ..._types import Array
from ..axis import Axis
from .page import INK, Entries

#: Answers have a symbol and an entry each, unless there are more of them than of these.
_SYMBOLS = "DsPX"
#: A limit is in sight if it is within this many spans of the rest. Any other runs off the panel.
_FARTHEST = 4
#: As shares of the span: the usual margin, and the room for a bar to run off the panel.
_MARGIN, _RUN_OFF = 0.04, 0.15


def numbers_of(marks: Sequence[Mark]) -> Array:
    """The points, the estimates, the lower limits and the upper limits."""
    return np.reshape([(m.point, m.estimate, m.lower, m.upper) for m in marks], (-1, 4)).T


def range_for(axis: Axis, needed: Array, limits: Array, least_span: float = 0) -> Array:
    """The ends of an axis that holds all that is needed, and the limits that are not far off."""
    limits = limits[~np.isnan(limits)]
    needed = needed if axis.holds(needed).any() else limits
    places = axis.forward(needed[axis.holds(needed)])
    low, high = (places.min(), places.max()) if len(places) else (0, 1)
    span = max(high - low, least_span) or abs(high) or 1
    limits = axis.forward(limits)
    runs_off = np.array([limits < low - _FARTHEST * span, limits > high + _FARTHEST * span])
    shown = np.r_[low, high, limits[~runs_off.any(axis=0)]]
    margins = np.where(runs_off.any(axis=1), _RUN_OFF, _MARGIN) * (np.ptp(shown) or span)
    return axis.inverse(np.array([shown.min(), shown.max()]) + margins * [-1, 1])


def set_axis(axes: Axes, side: Literal["x", "y"], axis: Axis, ends: Array, whole: bool) -> None:
    axis.apply(axes, whole, side)
    (axes.set_xlim if side == "x" else axes.set_ylim)(*ends)


def dots_and_bars(
    axes: Axes,
    along: Literal["x", "y"],
    across: Array,
    numbers: Array,
    is_ok: Array,
    symbol: str = "o",
) -> None:
    """Draw estimates, lower limits and upper limits, once the axis that they lie along is set.

    A limit beyond the panel is an arrow at its edge, and a missing one has no bar.
    """
    (estimate, lower, upper), is_flat = numbers, along == "x"
    first, last = axes.get_xlim() if is_flat else axes.get_ylim()

    def plot(values: Array, where: Array, label: str, **look: Any) -> None:
        x, y = (values, where) if is_flat else (where, values)
        common: dict = {"color": INK, "ls": "", "zorder": 5, "scalex": False, "scaley": False}
        axes.plot(x, y, label=label, **common | look)

    limits = np.array([lower, upper])
    ends = np.where(np.isnan(limits), estimate, limits).clip(first, last)
    plot(np.vstack([ends, np.nan * estimate]).T.ravel(), across.repeat(3), "limits", ls="-", lw=1.6)
    low_arrow, high_arrow, cap = "<>|" if is_flat else "v^_"
    kinds = {
        low_arrow: limits < first,
        high_arrow: limits > last,
        cap: (first <= limits) & (limits <= last),
    }
    for marker, is_such in kinds.items():
        where = np.broadcast_to(across, limits.shape)[is_such]
        plot(ends[is_such], where, "ends", marker=marker, ms=6, mew=1.4, clip_on=not len(where))
    for is_such, face in ((is_ok, INK), (~is_ok, "white")):
        plot(estimate[is_such], across[is_such], "estimate", marker=symbol, ms=6, mfc=face)


def mark_answers(
    axes: Axes, subject: Subject, along: Sequence[Literal["x", "y"]], across: Array
) -> Entries:
    """Draw each mark along its axis, at its place on the other one."""
    entries: Entries = []
    is_few = len(subject.marks) <= len(_SYMBOLS)
    for index, mark in enumerate(subject.marks):
        symbol, is_ok = _SYMBOLS[index * is_few], np.array([mark.is_ok])
        dots_and_bars(axes, along[index], across[[index]], numbers_of([mark])[1:], is_ok, symbol)
        entries.append((key(symbol, mark.is_ok), mark.text))
    if is_few:
        return entries
    together = [(key(_SYMBOLS[0], True), f"estimates, with {100 * subject.confidence:g}% limits")]
    are_ok = all(mark.is_ok for mark in subject.marks)
    return [*together, *[(key(_SYMBOLS[0], False), "status is not ok")] * (not are_ok)]


def key(symbol: str, is_ok: bool) -> Line2D:
    """A mark as the legend shows it."""
    return Line2D([], [], color=INK, lw=1.6, marker=symbol, ms=6, mfc=INK if is_ok else "white")
