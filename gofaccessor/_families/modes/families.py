"""The three families of Weibull failure modes, and where their searches start."""

from itertools import product
from typing import Any

import numpy as np

from ..._data import HazardPlot
from ..._types import Array, Function
from ..base import Family, Fit, Fitter, Nested, Problem, Traits
from ..continuous import WEIBULL
from .distribution import NO_SHARE, Competing, Limited, Mixture, TwoWeibulls, two_modes
from .likelihood import COMPETING, LIMITED, MIXTURE
from .parametrisation import ByModes

# In the limit of one Weibull, the second mode lies this many of the first one's scales later.
_FAR_OFF = 18.0


def _limited_starts(problem: Problem) -> list[Fit]:
    """Starts whose share that can fail ranges from just above the share failed to far above."""
    plot, starts = HazardPlot.of(problem.data), []
    for share in (plot.failed + (1 - plot.failed) * more for more in (0.01, 0.2, 0.7)):
        mode = _line_through(plot, (0, 1), 0, share)
        starts.append(two_modes(share, mode, mode))
    return starts


def _mixture_starts(problem: Problem) -> list[Fit]:
    """Starts that split the failures into early and late, or put a narrow mode in a broad one."""
    plot, starts = HazardPlot.of(problem.data), []
    for split in (0.08, 0.2, 0.35, 0.5, 0.7, 0.85, 0.95):
        share = split * plot.failed
        early = _line_through(plot, (0, split), 0, share)
        starts.append(two_modes(share, early, _line_through(plot, (split, 1), share, 1)))
    whole = _line_through(plot, (0, 1), 0, 1)
    for middle in (0.15, 0.35, 0.55, 0.75, 0.9):
        narrow = Fit.of(np.log(plot.at(middle)[0]), whole.scale / 4)
        starts.append(two_modes(0.25 * plot.failed, narrow, Fit.of(whole.loc, 1.3 * whole.scale)))
    return starts


def _competing_starts(problem: Problem) -> list[Fit]:
    """Starts in which a flatter mode gives the early failures, and a steeper one the late."""
    plot = HazardPlot.of(problem.data)
    spread = _line_through(plot, (0, 1), 0, 1).scale

    def mode(share: float, spread: Array) -> Fit:
        x, hazard = plot.at(share)
        return Fit.of(np.log(x) - spread * np.log(0.6 * hazard), spread)

    return [
        two_modes(0.5, mode(0.3 / flatter, spread * flatter), mode(0.95, spread / steeper))
        for flatter, steeper in product((1.3, 3), (1.3, 2.5, 5, 12))
    ]


def _line_through(plot: HazardPlot, stretch: tuple[float, float], low: Any, high: Any) -> Fit:
    """A Weibull through this stretch of the failures, as a mode that spans CDF `low` to `high`."""
    (first, last), points = stretch, []
    for share in first + (last - first) * np.array([0.15, 0.85]):
        cdf = (share * plot.failed - low) / np.subtract(high, low)
        points.append((np.log(plot.at(share)[0]), np.log(-np.log1p(-cdf))))
    (x0, y0), (x1, y1) = points
    # Ties could leave the line with no spread at all.
    least = np.log(plot.x[:, -1] / plot.at(0)[0]) / 100
    spread = np.maximum((x1 - x0) / (y1 - y0), least)
    return Fit.of(x1 - spread * y1, spread)


def _as_first_mode(weibull: Fit) -> Fit:
    far_off = Fit.of(weibull.loc + _FAR_OFF * weibull.scale, weibull.scale / 2)
    return two_modes(1 - NO_SHARE, weibull, far_off)


_FIRST_MODE = {"shape": "shape", "scale": "scale", "shape1": "shape", "scale1": "scale"}


def _family(name: str, modes: TwoWeibulls, starts: Function, kind: int, searches: int) -> Family:
    fitter = Fitter(starts, ByModes(kind), searches, needs_spread=False)
    running = ("share",) if "share" in modes.parameters else ("shape2", "scale2")
    nested = Nested(WEIBULL, _as_first_mode, _FIRST_MODE, running)
    traits = Traits(prefers_hazard=True, runs_to_limits=True, on_weibull_paper=True, nested=nested)
    return Family(f"weibull_{name}", modes, fitter, traits._replace(failure_modes=name))


WEIBULL_LIMITED = _family("limited", Limited(), _limited_starts, LIMITED, searches=3)
WEIBULL_MIXTURE = _family("mixture", Mixture(), _mixture_starts, MIXTURE, searches=12)
WEIBULL_COMPETING = _family("competing", Competing(), _competing_starts, COMPETING, searches=8)
