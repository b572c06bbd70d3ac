"""The curves that share a pair of axes, and what every kind of plot draws of them."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes

from .._engine import Status
from .._types import Array
from .curve import Curve
from .observed import Observed
from .style import Style
from .trials import Trial

INK = "0.15"
#: The share of a panel's height, along the bottom, that is for the marks of limits.
MARKS = 0.04
#: The cumulative hazard at which a fit has left too little of its axis to draw on.
_MOST_UNSEEN = 9


class Panel:
    def __init__(self, axes: Axes, trials: list[Trial], samples: Array, style: Style) -> None:
        self.axes, self.style = axes, style
        #: Each distribution on each sample, of which those with a fit have a curve.
        self.cases = [(trial, int(sample)) for trial in trials for sample in samples]
        self.curves = self._conditioned(self._curves())
        #: The legend's words for the bands that were drawn.
        self.band = ""
        #: The statuses other than `ok` that `estimate` gives to any of the limits that were drawn.
        self.band_statuses: set[Status] = set()
        #: Whether any point is outside the band, if the band is a test.
        self.band_rejects: bool | None = None

    def _curves(self) -> list[Curve]:
        curves: list[Curve] = []
        for place, (trial, sample) in enumerate(self.cases):
            if view := trial.views.get(sample):
                # Residuals depend on the fit.
                is_shared = curves and self.style.is_overlay and not trial.request.given.regressors
                observed = curves[0].observed if is_shared else Observed(trial.request, view)
                label = trial.request.label if self.style.is_overlay else "fitted"
                curves.append(Curve(trial, sample, observed, label, f"C{place}"))
        return curves

    def _conditioned(self, curves: list[Curve]) -> list[Curve]:
        """Truncated data say nothing of the units that they lack, so a plot leaves those out.

        It cannot where samples must be comparable, or where limits are for the whole distribution.
        """
        unseen = max((curve.unseen for curve in curves), default=0)
        is_one_sample = len({curve.observed for curve in curves}) == 1
        is_free = is_one_sample and self.style.band != "confidence"
        if unseen and (is_free or unseen > _MOST_UNSEEN):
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
        """Marks along the bottom, where units survived or lay beyond a limit. Returns their x."""
        marked, color = [], "0.35" if color == INK else color
        look: dict[str, Any] = {
            "ms": 6,
            "color": color,
            "transform": self.axes.get_xaxis_transform(),
        }
        for name, x in curve.observed.limits().items():
            if curve.conditional:
                x = x[curve.hazard(x) > curve.unseen]
            if len(x := x[x >= least]):
                marker = "<" if name == "below a limit" else "|"
                self.axes.plot(x, np.full(len(x), MARKS / 2), marker, label=name, **look)
            marked.append(x)
        return np.concatenate(marked)
