"""Puts a legend where it covers no data, and makes room for it if there is no such place."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._types import Array
from .panel import MARKS

_CORNERS = "upper left", "lower right", "upper right", "lower left"
#: The data are never squeezed into less than this share of the panel's height.
_LEAST_SHARE = 0.55
#: The figure's layout has yet to run, and may shrink the panel by this factor.
_SLACK = 1.12


def add_legend(axes: Axes, entries: list[tuple[Artist, str]], title: str, beside: bool) -> None:
    fonts: dict[str, Any] = {"fontsize": "x-small", "title_fontsize": "x-small"}
    box = {"alignment": "left", "handlelength": 1.2, "framealpha": 0.7, "edgecolor": "none"}
    handles, texts = zip(*entries, strict=True)
    legend = axes.legend(handles, texts, title=title or None, loc="upper left", **(fonts | box))
    for text in legend.get_texts():
        text.set_parse_math(False)
    size = _SLACK * np.array(legend.get_window_extent().size) / axes.bbox.size + 0.03
    corner, share = _best_corner(axes, *size)
    if beside or share < _LEAST_SHARE:
        legend.set_bbox_to_anchor((1, 1))
        return
    legend.set_loc(corner)
    legend.set_bbox_to_anchor((0, MARKS, 1, 1 - MARKS))
    if share < 1:
        to_data = axes.transAxes + axes.transData.inverted()
        axes.set_ylim(top=to_data.transform((0, 1 / share))[1])


def _best_corner(axes: Axes, width: float, height: float) -> tuple[Any, float]:
    """The best corner, and the share of the panel's height that the data may keep beneath it."""
    axes.get_xlim()  # Reading the limits settles any pending autoscaling.
    lines = [line.get_transform().transform(line.get_xydata()) for line in axes.lines]
    bars = [bar.get_window_extent().corners() for bar in axes.patches]
    bands = [path.vertices for band in axes.collections for path in band.get_paths()]
    data, edges = _within(axes, lines + bars), _within(axes, map(axes.transData.transform, bands))

    def room(corner: str, x: Array, y: Array) -> float:
        y = y[x < width if "left" in corner else x > 1 - width]
        if "upper" in corner:
            return min(1, (1 - height) / y.max(initial=1e-9))
        return float(not (y < MARKS + height).any())

    # Among corners that cover no data, prefer one that leaves the edges of a band in sight.
    corner = max(_CORNERS, key=lambda corner: (room(corner, *data), room(corner, *edges)))
    return corner, room(corner, *data)


def _within(axes: Axes, pixels: Iterable[Array]) -> Array:
    """The points that are on the panel and above its marks, as shares of its width and height."""
    x, y = axes.transAxes.inverted().transform(np.vstack([np.empty((0, 2)), *pixels])).T
    return np.array([x, y])[:, (x >= 0) & (x <= 1) & (y > 0.75 * MARKS) & (y <= 1)]
