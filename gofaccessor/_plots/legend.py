"""Puts a legend where it covers no data, and makes room for it if there is no such place."""

from collections.abc import Iterable
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from .._types import Array
from .panel import Panel

_CORNERS = "upper left", "lower right", "upper right", "lower left"
#: The data are never squeezed into less than this share of the panel's height.
_LEAST_SHARE = 0.55
#: The figure's layout has yet to run, and may shrink the panel by this factor.
_SLACK = 1.12
#: The slack allows for a legend that leaves the data this share of the height.
_NEARLY_ALL = 0.99


def add_legend(axes: Axes, entries: list[tuple[Artist, str]], title: str) -> None:
    """Add the legend beside the panel, from where `move_legends_inside` may take it."""
    fonts: dict[str, Any] = {"fontsize": "x-small", "title_fontsize": "x-small"}
    box: dict[str, Any] = {
        "alignment": "left",
        "handlelength": 1.2,
        "framealpha": 0.7,
        "edgecolor": "none",
    }
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    handles, texts = zip(*entries, strict=True)
    legend = axes.legend(handles, texts, title=title or None, **(fonts | box | place))
    for text in (legend.get_title(), *legend.get_texts()):
        text.set_parse_math(False)


def move_legends_inside(panels: list[Panel]) -> None:
    """The panels have the same y limits, and keep them: room for one legend is made on all."""
    kept = 1.0
    while True:
        corners = {panel: _best_corner(panel) for panel in panels}
        shares = {p: share for p, (_, share) in corners.items() if kept * share >= _LEAST_SHARE}
        tightest = min(shares, key=shares.__getitem__, default=None)
        if tightest is None or shares[tightest] > _NEARLY_ALL:
            break
        # Lowering the data may take a lower corner from another panel, so all are tried again.
        kept *= shares[tightest]
        to_data = tightest.axes.transAxes + tightest.axes.transData.inverted()
        top = to_data.transform((0, 1 / shares[tightest]))[1]
        for panel in panels:
            panel.axes.set_ylim(top=top)
    for panel in shares:
        legend = cast(Legend, panel.axes.get_legend())
        legend.set_loc(corners[panel][0])
        legend.set_bbox_to_anchor((0, panel.strip, 1, 1 - panel.strip))


def _best_corner(panel: Panel) -> tuple[Any, float]:
    """The best corner, and the share of the panel's height that the data may keep beneath it."""
    axes, box = panel.axes, cast(Legend, panel.axes.get_legend()).get_window_extent()
    width, height = _SLACK * np.array(box.size) / axes.bbox.size + 0.03
    axes.get_xlim()  # Reading the limits settles any pending autoscaling.
    lines = [_pixels(line) for line in axes.lines]
    boxes = [bar.get_window_extent().corners() for bar in axes.patches]
    bars = [np.linspace(four[::2], four[1::2], 10).reshape(-1, 2) for four in boxes]  # The sides.
    bands = [path.vertices for band in axes.collections for path in band.get_paths()]
    data, edges = _within(panel, lines + bars), _within(panel, map(axes.transData.transform, bands))

    def room(corner: str, x: Array, y: Array) -> float:
        y = y[x < width if "left" in corner else x > 1 - width]
        if "upper" in corner:
            return min(1, (1 - height) / y.max(initial=1e-9))
        return float(not (y < panel.strip + height).any())

    # Among corners that cover no data, prefer one that leaves the edges of a band in sight.
    corner = max(_CORNERS, key=lambda corner: (room(corner, *data), room(corner, *edges)))
    return corner, room(corner, *data)


def _pixels(line: Line2D) -> Array:
    """A line's points, and more between them if they are few and joined."""
    points = line.get_transform().transform(line.get_xydata())
    if line.get_linestyle() == "None" or not 1 < len(points) < 100:
        return points
    return np.linspace(points[:-1], points[1:], 10).reshape(-1, 2)


def _within(panel: Panel, pixels: Iterable[Array]) -> Array:
    """The points that are on the panel and above its marks, as shares of its width and height."""
    x, y = panel.axes.transAxes.inverted().transform(np.vstack([np.empty((0, 2)), *pixels])).T
    return np.array([x, y])[:, (x >= 0) & (x <= 1) & (y > panel.strip) & (y <= 1)]
