"""Lays out a plot's panels, and has each one drawn and captioned."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from matplotlib import pyplot, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._types import Array
from .axis import Axis
from .captions import Names, caption
from .cumulative import cdf, probability
from .density import density, density_axis
from .hazard import hazard, hazard_axis
from .legend import move_legends_inside
from .limits import earlier_y_limits, set_y_limits, share_x, spans_alike, with_one_y_axis
from .models import FittedModel
from .panel import Panel
from .paper import paper_axis
from .return_levels import period_axis, return_levels
from .style import Style

#: For each kind, how to choose the data's axis and how to draw a panel.
_KINDS = {
    "probability": (paper_axis, probability),
    "cdf": (Axis.suiting, cdf),
    "density": (density_axis, density),
    "hazard": (hazard_axis, hazard),
    "return": (period_axis, return_levels),
}
_FONT_LISTS: Any = "font.sans-serif", "font.serif", "font.monospace", "font.cursive", "font.fantasy"
# All threads share rcParams, so two that changed them at once could restore each other's changes.
_style_lock = threading.RLock()


@contextmanager
def standard_figure(width: float, height: float) -> Iterator[Figure]:
    """A context with a new figure, in which matplotlib's defaults replace the user's style.

    The user's fonts stay, only to supply the characters that the default one lacks, as in Chinese.
    """
    with _style_lock:
        fonts: dict[str, Any] = {name: rcParams[name] for name in _FONT_LISTS}
        fonts["font.family"] = ["DejaVu Sans", *rcParams["font.family"]]
        with pyplot.style.context(["default", fonts]):
            # A figure that pyplot does not know of opens no window, and needs no closing.
            yield Figure(figsize=(width, height), layout="constrained")


@np.errstate(all="ignore")
def draw(models: list[FittedModel], names: Names, samples_by_panel: Array, style: Style) -> Figure:
    every = _new_axes(samples_by_panel, style) if style.ax is None else list(np.ravel(style.ax))
    by_variable = defaultdict(list)
    for axes, samples in zip(every, samples_by_panel, strict=True):
        panel = Panel(axes, models, samples, names.variables, style)
        if panel.curves:
            by_variable[names.variables[samples[0]]].append(panel)
        else:
            caption(panel, names)
            move_legends_inside([panel])
    for panels in by_variable.values():
        _draw_panels(panels, names, style)
    figure: Any = every[0].figure.figure  # The second step leads out of any subfigure.
    figure._repr_mimebundle_ = partial(_show_once, figure)
    return figure


def _draw_panels(panels: list[Panel], names: Names, style: Style) -> None:
    """Draw the panels of one variable, on the same axes if their ranges are alike."""
    choose_axis, draw_panel = _KINDS[style.kind]
    common = choose_axis([curve for panel in panels for curve in panel.curves])
    shares_x = len(panels) == 1 or spans_alike(panels, common)
    earlier = {panel: earlier_y_limits(panel.axes) for panel in panels}
    for panel in panels:
        panel.axis = common if shares_x else choose_axis(panel.curves)
        draw_panel(panel)
        panel.axis.apply(panel.axes, panel.curves[0].discrete)
        caption(panel, names)
    if shares_x:
        share_x(panels)
    sets = with_one_y_axis(panels)
    for same in sets:
        set_y_limits(same, np.concatenate([earlier[panel] for panel in same]))
    for same in () if style.legend_is_beside else sets:
        move_legends_inside(same)


def _new_axes(samples_by_panel: Array, style: Style) -> list[Axes]:
    count, samples_each = samples_by_panel.shape
    across = min(count, max(3, math.ceil(math.sqrt(count))))
    width, height = (6, 4.5) if count == 1 else (5, 4) if style.is_overlay else (3.8, 3.6)
    if style.legend_is_beside:
        across, width = math.ceil(math.sqrt(count / 2)), width + 2
        # The panel must be as tall as its legend, which has three or four lines for each fit.
        height = max(4.5, 0.6 * samples_each * style.distributions + 0.5)
    down = math.ceil(count / across)
    size = width * across, height * down
    figure = pyplot.figure(figsize=size, layout="constrained")
    return [figure.add_subplot(down, across, place + 1) for place in range(count)]


def _show_once(figure: Figure, **_: Any) -> None:
    """Close the figure once a notebook shows it as a cell's value, or it would be shown again."""
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)
