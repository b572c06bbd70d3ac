"""The curves that share a pair of axes, and what every kind of plot draws of them."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from .._engine import Status
from .._results.variable import Variable
from .._types import Array
from .axis import Axis
from .curve import Curve
from .models import FittedModel
from .observed import Observed
from .style import MAX_TOGETHER, Style

#: The share of a panel's height, along the bottom, that each row of marks of limits takes.
_ROW_OF_MARKS = 0.03
#: More marks than this would run together on a narrow panel.
_MOST_MARKS = 50
#: If truncation hides more cumulative hazard than this, too little of the axis is left to draw on.
_MOST_HIDDEN_HAZARD = 9


class Panel:
    def __init__(
        self,
        axes: Axes,
        models: list[FittedModel],
        samples: Array,
        variables: list[Variable],
        style: Style,
    ) -> None:
        """`variables` has one for each sample of the call."""
        self.axes, self.style, self.variables = axes, style, variables
        #: The colour of the data, where no other tells them apart.
        self.ink, self._faint_ink = ("0.9", "0.7") if _is_dark(axes) else ("0.15", "0.35")
        #: Every pair of a distribution and a sample. Those that have a fit also have a curve.
        self.cases = [(model, int(sample)) for model in models for sample in samples]
        self.curves = self._conditioned(self._curves())
        #: The data's axis, and the range of y that must be in sight.
        self.axis, self.y_range = Axis(), (0.0, 1.0)
        #: Values beyond the data that a fitted density must reach, such as specification limits.
        self.reach: Array = np.empty(0)
        #: The rows of marks along the bottom.
        self._rows = 0
        #: The colour of each level of a factor that the points show, by the legend's label.
        self.level_colors: dict[str, str] = {}
        #: The legend's words for the bands that were drawn.
        self.band = ""
        #: The statuses other than `ok` that `estimate` gives to any of the limits that were drawn.
        self.band_statuses: set[Status] = set()
        #: Whether any point is outside the band, if the band is a test.
        self.band_rejects: bool | None = None

    def _curves(self) -> list[Curve]:
        curves: list[Curve] = []
        for place, (model, sample) in enumerate(self.cases):
            if view := model.views.get(sample):
                # With regressors the data are drawn as residuals, which differ between fits.
                is_shared = curves and self.style.is_overlay and not model.request.given.regressors
                observed = (
                    curves[0].observed
                    if is_shared
                    else Observed(model.request, view, self.variables[sample])
                )
                label = model.request.label if self.style.is_overlay else "fitted"
                curves.append(
                    Curve(
                        model,
                        sample,
                        observed,
                        label,
                        self.ink if self.colours_levels(model, sample) else f"C{place}",
                    )
                )
        return curves

    def colours_levels(self, model: FittedModel, sample: int) -> bool:
        """Whether colours tell a factor's levels apart, as they do if they have no other use."""
        is_free = self.style.shows_cdf and not (self.style.together or self.style.is_overlay)
        levels = model.levels.get(sample)
        return is_free and levels is not None and len(levels.labels) <= MAX_TOGETHER

    def _conditioned(self, curves: list[Curve]) -> list[Curve]:
        """The curves, made conditional on truncation, as data say nothing of the units they lack.

        Shared panels and confidence limits need the whole distribution, unless too much is hidden.
        """
        hidden = max((curve.hidden_hazard for curve in curves), default=0)
        is_one_sample = len({curve.observed for curve in curves}) == 1
        needs_whole = self.style.band == "confidence" or self.style.kind == "return"
        may_condition = is_one_sample and not needs_whole
        if hidden and (may_condition or hidden > _MOST_HIDDEN_HAZARD):
            return [replace(curve, conditional=True) for curve in curves]
        return curves

    def with_data(self) -> list[tuple[Curve, str]]:
        """The curves whose data to draw, and in which colour."""
        first = self.curves[0]
        are_alike = all(curve.estimate is first.estimate for curve in self.curves)
        if are_alike and not self.style.together:
            return [(first, self.ink)]
        return [(curve, curve.color) for curve in self.curves]

    def shade(self, curve: Curve, x: Array, low: Array, high: Array, steps: bool = False) -> None:
        look = {"color": curve.color, "alpha": 0.17, "lw": 0, "step": "post" if steps else None}
        self.axes.fill_between(x, low, high, label="band", **cast(Any, look))

    @property
    def strip(self) -> float:
        """The share of the panel's height, along the bottom, that the marks of limits take."""
        return _ROW_OF_MARKS * (self._rows + 0.3) if self._rows else 0

    def mark_limits(self, curve: Curve, color: str, least: float = -np.inf) -> Array:
        """The x at which units survived or lay beyond a limit, once marked in a new row."""
        marked, color = [], self._faint_ink if color == self.ink else color
        look: dict = {"ms": 4.5, "color": color, "transform": self.axes.get_xaxis_transform()}
        for name, x in curve.observed.limits().items():
            if curve.conditional:
                x = x[curve.hazard(x) > curve.hidden_hazard]
            if len(x := self._apart(x[x >= least])):
                marker = "<" if name == "below a limit" else "|"
                height = np.full(len(x), _ROW_OF_MARKS * (self._rows + 0.6))
                self.axes.plot(x, height, marker, label=name, **look)
            marked.append(x)
        self._rows += any(map(len, marked))
        return np.concatenate(marked)

    def _apart(self, x: Array) -> Array:
        """These sorted values or, if they are many, some that are far enough apart to be seen."""
        if len(x) <= _MOST_MARKS:
            return x
        extent = np.concatenate([x, *(curve.observed.extent for curve in self.curves)])
        space = np.ptp(self.axis.forward(extent[self.axis.holds(extent)])) / _MOST_MARKS / 1.5
        # They are taken from the top down, so that the longest survivor is among them.
        places, kept = self.axis.forward(x), [len(x) - 1]
        while (below := np.searchsorted(places, places[kept[-1]] - space) - 1) >= 0:
            kept.append(int(below))
        return x[kept[::-1]]


def _is_dark(axes: Axes) -> bool:
    """Whether the background is dark. If it is transparent, light labels suggest that it is."""
    for background in (axes.get_facecolor(), axes.figure.get_facecolor()):
        *rgb, opacity = to_rgba(background)
        if opacity > 0.5:
            return bool(np.mean(rgb) < 0.5)
    return bool(np.mean(to_rgba(axes.xaxis.label.get_color())[:3]) > 0.5)
