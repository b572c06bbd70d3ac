"""Lays out a plot's panels, and has each one drawn and captioned."""

import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._types import Array
from .captions import Name, caption
from .cumulative import cdf, probability
from .density import density
from .hazard import hazard
from .models import FittedModel
from .panel import Panel
from .style import Style

_KINDS = {"probability": probability, "cdf": cdf, "density": density, "hazard": hazard}


@np.errstate(all="ignore")
def draw(models: list[FittedModel], names: list[Name], panels: Array, style: Style) -> Figure:
    """Draw the figure. `names` has each sample's name, and `panels` the samples on each panel."""
    every = _new_axes(len(panels), style) if style.ax is None else list(np.ravel(style.ax))
    for axes, samples in zip(every, panels, strict=True):
        panel = Panel(axes, models, samples, style)
        if panel.curves:
            _KINDS[style.kind](panel)
        caption(panel, names)
    figure: Any = every[0].figure.figure  # The second step leads out of any subfigure.
    figure._repr_mimebundle_ = partial(_show_once, figure)
    return figure


def _new_axes(count: int, style: Style) -> list[Axes]:
    across = min(count, max(3, math.ceil(math.sqrt(count))))
    width, height = (6, 4.5) if count == 1 else (5, 4) if style.is_overlay else (3.6, 3.2)
    if style.legend_is_beside:
        across, width, height = math.ceil(math.sqrt(count / 2)), width + 2, 4.5
    down = math.ceil(count / across)
    size = width * across, height * down
    figure = pyplot.figure(figsize=size, layout="constrained")
    return [figure.add_subplot(down, across, place + 1) for place in range(count)]


def _show_once(figure: Figure, **_: Any) -> None:
    """Close the figure once a notebook shows it as a cell's value, or it would be shown again."""
    if "inline" in pyplot.get_backend():
        pyplot.close(figure)
