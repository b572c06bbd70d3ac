"""The limits of panels: shared where their ranges are alike, and never hiding an earlier plot."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes

from .._types import Array
from .axis import Axis
from .panel import Panel

#: Ranges are alike if, of an axis that held them all, most and all would fill these shares.
_MOST_FILL, _ALL_FILL = 1 / 3, 0.15


def are_alike(ranges: Array) -> bool:
    """`ranges` has a row for each panel, with its two ends as places on the axis."""
    lengths, whole = np.ptp(ranges, axis=1), np.ptp(ranges)
    return bool(np.median(lengths) >= _MOST_FILL * whole and lengths.min() >= _ALL_FILL * whole)


def spans_alike(panels: list[Panel], axis: Axis) -> bool:
    """Whether the panels' data would have ranges that are alike on this axis."""
    values = [np.concatenate([curve.observed.extent for curve in p.curves]) for p in panels]
    values = [x[axis.holds(x)] for x in values]
    ranges = [axis.forward(np.array([x.min(), x.max()])) for x in values if len(x)]
    return bool(ranges) and are_alike(np.array(ranges))


def share_x(panels: list[Panel]) -> None:
    """Widen each panel to the data of all. A later plot on one of them can still widen it more."""
    ends = np.array([panel.axes.dataLim.intervalx for panel in panels]).ravel()
    for panel in panels:
        panel.axes.update_datalim(np.c_[ends, np.ones(len(ends))], updatey=False)
        panel.axes.autoscale_view(scaley=False)


def earlier_y_limits(axes: Axes) -> Array:
    """The limits that plots already drawn on this y axis need, if there are any."""
    is_used = any(other.has_data() for other in axes.get_shared_y_axes().get_siblings(axes))
    return np.array(axes.get_ylim() if is_used else [])


def set_y_limits(panels: list[Panel], earlier: Array) -> None:
    """Give the panels one range, with room beneath it for the marks of limits."""
    needed = np.array([panel.y_range for panel in panels])
    ends, strip = np.array([needed.min(), needed.max()]), max(panel.strip for panel in panels)
    bottoms = []
    for panel in panels:
        scale = panel.axes.yaxis.get_transform()
        low, high = scale.transform(ends)
        bottom = scale.inverted().transform(np.array([low - (high - low) * strip / (1 - strip)]))
        bottoms.append(bottom[0] if strip else ends[0])
    wanted = np.r_[bottoms, ends, earlier]
    # A degenerate fit, or a bar of no width, has no range. Matplotlib's own limits then stand.
    for panel in panels if np.isfinite(wanted).all() else ():
        panel.axes.set_ylim(wanted.min(), wanted.max())


def with_one_y_axis(panels: list[Panel]) -> list[list[Panel]]:
    """Split one variable's panels into the sets that are to have the same y limits."""
    tied = panels[0].axes.get_shared_y_axes()
    if any(len(tied.get_siblings(panel.axes)) > 1 for panel in panels):
        # The user has said which Axes share.
        by_first = defaultdict(list)
        for panel in panels:
            by_first[min(map(id, tied.get_siblings(panel.axes)))].append(panel)
        return list(by_first.values())
    by_label = defaultdict(list)
    for panel in panels:
        by_label[panel.axes.get_ylabel().partition("\n")[0], panel.axes.get_yscale()].append(panel)
    sets = []
    for same in by_label.values():
        scale = same[0].axes.yaxis.get_transform()
        ranges = np.array([scale.transform(np.array(panel.y_range)) for panel in same])
        sets += [same] if are_alike(ranges) else [[panel] for panel in same]
    return sets
