"""The curves that share a pair of axes, and what every kind of plot draws of them."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes

from .._engine import Status
from .._types import Array
from .curve import Curve
from .models import FittedModel
from .observed import Observed
from .style import Style

INK = "0.15"
#: The share of a panel's height, along the bottom, that is for the marks of limits.
MARKS = 0.04
#: If truncation hides more cumulative hazard than this, too little of the axis is left to draw on.
_MOST_HIDDEN_HAZARD = 9


class Panel:
    def __init__(self, axes: Axes, models: list[FittedModel], samples: Array, style: Style) -> None:
        self.axes, self.style = axes, style
        #: Every pair of a distribution and a sample. Those that have a fit also have a curve.
        self.cases = [(model, int(sample)) for model in models for sample in samples]
        self.curves = self._conditioned(self._curves())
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
                observed = curves[0].observed if is_shared else Observed(model.request, view)
                label = model.request.label if self.style.is_overlay else "fitted"
                curves.append(Curve(model, sample, observed, label, f"C{place}"))
        return curves

    def _conditioned(self, curves: list[Curve]) -> list[Curve]:
        """The curves, made conditional on truncation, as data say nothing of the units they lack.

        Shared panels and confidence limits need the whole distribution, unless too much is hidden.
        """
        hidden = max((curve.hidden_hazard for curve in curves), default=0)
        is_one_sample = len({curve.observed for curve in curves}) == 1
        may_condition = is_one_sample and self.style.band != "confidence"
        if hidden and (may_condition or hidden > _MOST_HIDDEN_HAZARD):
            return [replace(curve, conditional=True) for curve in curves]
        return curves

    def with_data(self) -> list[tuple[Curve, str]]:
        """The curves whose data to draw, and in which colour."""
        first = self.curves[0]
        are_alike = all(curve.estimate is first.estimate for curve in self.curves)
        if are_alike and not self.style.together:
            return [(first, INK)]
        return [(curve, curve.color) for curve in self.curves]

    def shade(self, curve: Curve, x: Array, low: Array, high: Array, steps: bool = False) -> None:
        look = {"color": curve.color, "alpha": 0.17, "lw": 0, "step": "post" if steps else None}
        self.axes.fill_between(x, low, high, label="band", **cast(Any, look))

    def mark_limits(self, curve: Curve, color: str, least: float = -np.inf) -> Array:
        """Mark along the bottom where units survived or lay beyond a limit, and return those x."""
        marked, color = [], "0.35" if color == INK else color
        look: dict = {"ms": 6, "color": color, "transform": self.axes.get_xaxis_transform()}
        for name, x in curve.observed.limits().items():
            if curve.conditional:
                x = x[curve.hazard(x) > curve.hidden_hazard]
            if len(x := x[x >= least]):
                marker = "<" if name == "below a limit" else "|"
                self.axes.plot(x, np.full(len(x), MARKS / 2), marker, label=name, **look)
            marked.append(x)
        return np.concatenate(marked)
