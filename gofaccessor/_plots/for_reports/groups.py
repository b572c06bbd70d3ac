"""One number across groups: a dot and a bar for each, or a band between the extreme ones."""

import numpy as np
from matplotlib.axes import Axes

from ..._results.pictured import Estimates
from ..._types import Array
from ..axis import Axis
from ..ticks import RoundFormatter
from .marks import dots_and_bars, key, range_for, set_axis
from .page import FAINT, INK, Entries, as_png

#: Beyond this many groups only so many at each end are named, with so many rows between them.
_MOST_NAMED, _EXTREMES, _ROWS_BETWEEN = 24, 5, 8
_MOST_IN_BAND, _LONGEST_NAME = 1000, 24
_INCHES_PER_ROW, _INCHES_BESIDES = 0.21, 0.9
#: Positive numbers go on a log axis if the greatest is this many times the least.
_WIDE = 20
#: An interval this many times as wide as its estimate would flatten all the others.
_ENDLESS = 1e3
#: Shares that are all under this are in parts per million.
_RARE = 1e-3


def estimates_png(estimates: Estimates) -> bytes:
    count = len(estimates.names)
    rows = count if count <= _MOST_NAMED else 2 * _EXTREMES + _ROWS_BETWEEN
    height = _INCHES_BESIDES + _INCHES_PER_ROW * max(rows, 2)
    return as_png(lambda axes: _draw(axes, estimates), height=height)


def _draw(axes: Axes, estimates: Estimates) -> Entries:
    numbers = np.array([estimates.estimate, estimates.lower, estimates.upper])
    groups, entries = np.arange(len(estimates.names)), Entries()
    if len(groups) > _MOST_NAMED:
        groups = np.argsort(-numbers[0], kind="stable")[: np.count_nonzero(~np.isnan(numbers[0]))]
    named, rows = groups, np.arange(len(groups))
    if has_band := len(groups) > _MOST_NAMED:
        named = np.r_[groups[:_EXTREMES], groups[-_EXTREMES:]]
        rows = np.r_[:_EXTREMES, _EXTREMES + _ROWS_BETWEEN : 2 * _EXTREMES + _ROWS_BETWEEN]

    factor = _set_up_axis(axes, estimates, numbers)
    numbers = numbers * factor
    dots_and_bars(axes, "x", rows, numbers[:, named], ~estimates.is_doubtful[named])
    for row in rows[np.isnan(numbers[:, named]).all(axis=0)]:
        place = axes.get_yaxis_transform()
        axes.text(0.02, row, "no estimate", transform=place, va="center", color=FAINT)
    names = [_shortened(estimates.names[group]) for group in named]
    ticks = dict(zip(map(float, rows), names, strict=True))
    if has_band:
        others = groups[_EXTREMES:-_EXTREMES]
        entries += _band(axes, numbers[:, others], estimates.is_doubtful[others])
        ticks[_EXTREMES + (_ROWS_BETWEEN - 1) / 2] = f"{len(others):,} others"
    axes.set_yticks(list(ticks), list(ticks.values()), parse_math=False)
    axes.set_ylim(rows.max(initial=0) + 0.7, -0.7)
    axes.grid(False, axis="y")
    if estimates.reference is not None:
        axes.axvline(estimates.reference * factor, color=FAINT, ls="--", lw=1, label="reference")
    if doubtful := np.count_nonzero(estimates.is_doubtful[groups] & ~np.isnan(numbers[0, groups])):
        entries.append((key("o", is_ok=False), f"status is not ok ({doubtful:,})"))
    if left_out := len(estimates.names) - len(groups):
        entries.append((axes.plot([], [], ls="")[0], f"{left_out:,} with no estimate, not shown"))
    return entries


def _set_up_axis(axes: Axes, estimates: Estimates, numbers: Array) -> float:
    """Set the scale, the range and the label, and return the factor that gives the unit."""
    factor, suffix = 1.0, ""
    if estimates.is_share:
        is_rare = 0 < numbers[np.isfinite(numbers)].max(initial=0) < _RARE
        factor, suffix = (1e6, " ppm") if is_rare else (100, "%")
    numbers = numbers * factor
    reference = [] if estimates.reference is None else [estimates.reference * factor]
    needed = np.r_[numbers[0], reference]
    axis = _axis_for(needed, numbers[1:], is_ratio=estimates.reference == 1)
    widths = np.diff(axis.forward(numbers[1:]), axis=0)[0]
    endless = _ENDLESS * np.abs(numbers[0]) if axis.origin is None else 2 * np.log(_ENDLESS)
    widths = widths[~(widths > endless) & np.isfinite(widths)]
    # Groups may agree far more closely than any one of them is known.
    least_span = float(np.median(widths)) if len(widths) else 0
    set_axis(axes, "x", axis, range_for(axis, needed, numbers[1:].ravel(), least_span), False)
    if suffix == "%":
        axes.xaxis.set_major_formatter(RoundFormatter(0, 100, suffix))
    axes.set_xlabel(estimates.label + (", in ppm" if suffix == " ppm" else ""))
    return factor


def _axis_for(needed: Array, limits: Array, is_ratio: bool) -> Axis:
    needed = needed[np.isfinite(needed)]
    if not len(needed) or needed.min() <= 0 or (limits < 0).any():
        return Axis()
    is_wide = needed.max() > _WIDE * needed.min()
    return Axis(origin=0.0) if is_ratio or is_wide else Axis()


def _band(axes: Axes, numbers: Array, is_doubtful: Array) -> Entries:
    """Draw the groups that lie between the extreme ones, in their order."""
    shown = np.unique(np.linspace(0, len(is_doubtful) - 1, _MOST_IN_BAND).astype(int))
    rows = np.linspace(_EXTREMES - 0.3, _EXTREMES + _ROWS_BETWEEN - 0.7, len(shown))
    estimate, lower, upper = numbers[:, shown].clip(*axes.get_xlim())
    look: dict = {"color": FAINT, "alpha": 0.35, "lw": 0, "step": "mid", "label": "band"}
    band = axes.fill_betweenx(rows, lower, upper, **look)
    (line,) = axes.plot(estimate, rows, color=INK, label="others")
    hollow = is_doubtful[shown]
    axes.plot(estimate[hollow], rows[hollow], "o", ms=3, color=INK, mfc="white", mew=0.6)
    return [(line, "the others, in order"), (band, "their limits")]


def _shortened(name: str) -> str:
    """The name without its middle if it is long, as names mostly differ at one end."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"
