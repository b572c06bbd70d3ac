"""The families of two modes, and where their searches start."""

from itertools import product
from typing import Any

import numpy as np

from ..._data import HazardPlot
from ..._types import Array, Function
from ..base import Family, Fit, Fitter, Nested, Problem, Traits
from ..continuous import WEIBULL, Continuous
from ..continuous.normal import LOGNORMAL, NORMAL
from .distribution import (
    NO_SHARE,
    Competing,
    Limited,
    Mixture,
    NormalMixture,
    TwoModes,
    two_modes,
)
from .least_sigma import AboveLeastSigma
from .likelihood import COMPETING, LIMITED, MIXTURE
from .parametrisation import ByModes

# In the limit of one Weibull, the second mode lies this many of the first one's scales later.
_FAR_OFF = 18.0
# A mixture's searches start with these shares of the failures in the first mode.
_SPLITS = 0.08, 0.2, 0.35, 0.5, 0.7, 0.85, 0.95


def _limited_starts(problem: Problem) -> list[Fit]:
    """Starts whose share that can fail ranges from just above the share failed to far above."""
    plot, starts = HazardPlot.of(problem.data), []
    for share in (plot.failed + (1 - plot.failed) * more for more in (0.01, 0.2, 0.7)):
        line = _line_through(problem.distribution.mode, plot, (0, 1), 0, share)
        starts.append(two_modes(share, line, line))
    return starts


def _mixture_starts(problem: Problem) -> list[Fit]:
    """Starts that split the failures into early and late, or put a narrow mode in a broad one."""
    return _splits_and_peaks(problem.distribution.mode, HazardPlot.of(problem.data), _SPLITS)


def _normal_mixture_starts(problem: Problem) -> list[Fit]:
    """Those of any mixture, and more for a few outlying values on either side or on both."""
    mode, plot = problem.distribution.mode, HazardPlot.of(problem.data)
    starts = _splits_and_peaks(mode, plot, (0.02, *_SPLITS, 0.99))
    whole = _line_through(mode, plot, (0, 1), 0, 1)
    return [*starts, two_modes(0.9, whole, Fit.of(whole.loc, 4 * whole.scale))]


def _splits_and_peaks(mode: Continuous, plot: HazardPlot, splits: tuple[float, ...]) -> list[Fit]:
    starts = []
    for split in splits:
        share = split * plot.failed
        early = _line_through(mode, plot, (0, split), 0, share)
        late = _line_through(mode, plot, (split, 1), share, 1)
        starts.append(two_modes(share, early, late))
    whole = _line_through(mode, plot, (0, 1), 0, 1)
    for middle in (0.15, 0.35, 0.55, 0.75, 0.9):
        narrow = Fit.of(mode.axis(plot.at(middle)[0]), whole.scale / 4)
        starts.append(two_modes(0.25 * plot.failed, narrow, Fit.of(whole.loc, 1.3 * whole.scale)))
    return starts


def _competing_starts(problem: Problem) -> list[Fit]:
    """Starts in which a flatter mode gives the early failures, and a steeper one the late."""
    plot = HazardPlot.of(problem.data)
    spread = _line_through(problem.distribution.mode, plot, (0, 1), 0, 1).scale

    def mode(share: float, spread: Array) -> Fit:
        x, hazard = plot.at(share)
        return Fit.of(np.log(x) - spread * np.log(0.6 * hazard), spread)

    return [
        two_modes(0.5, mode(0.3 / flatter, spread * flatter), mode(0.95, spread / steeper))
        for flatter, steeper in product((1.3, 3), (1.3, 2.5, 5, 12))
    ]


def _line_through(
    mode: Continuous, plot: HazardPlot, stretch: tuple[float, float], low: Any, high: Any
) -> Fit:
    """A mode through this stretch of the failures, which spans the CDF from `low` to `high`."""
    (first, last), points = stretch, []
    for share in first + (last - first) * np.array([0.15, 0.85]):
        cdf = (share * plot.failed - low) / np.subtract(high, low)
        y = mode.form.quantile_of(-np.log1p(-cdf), Fit.of())
        points.append((mode.axis(plot.at(share)[0]), y))
    (x0, y0), (x1, y1) = points
    # Ties could leave the line with no spread at all.
    least = (mode.axis(plot.x[:, -1]) - mode.axis(plot.at(0)[0])) / 100
    spread = np.maximum((x1 - x0) / (y1 - y0), least)
    return Fit.of(x1 - spread * y1, spread)


def _as_first_mode(weibull: Fit) -> Fit:
    far_off = Fit.of(weibull.loc + _FAR_OFF * weibull.scale, weibull.scale / 2)
    return two_modes(1 - NO_SHARE, weibull, far_off)


_FIRST_MODE = {"shape": "shape", "scale": "scale", "shape1": "shape", "scale1": "scale"}


def _of_weibulls(name: str, modes: TwoModes, starts: Function, kind: int, searches: int) -> Family:
    fitter = Fitter(starts, ByModes(kind), searches, needs_spread=False)
    running = ("share",) if "share" in modes.parameters else ("shape2", "scale2")
    nested = Nested(WEIBULL, _as_first_mode, _FIRST_MODE, running)
    traits = Traits(prefers_hazard=True, runs_to_limits=True, on_weibull_paper=True, nested=nested)
    return Family(f"weibull_{name}", modes, fitter, traits._replace(failure_modes=name))


WEIBULL_LIMITED = _of_weibulls("limited", Limited(WEIBULL), _limited_starts, LIMITED, searches=3)
WEIBULL_MIXTURE = _of_weibulls("mixture", Mixture(WEIBULL), _mixture_starts, MIXTURE, searches=12)
WEIBULL_COMPETING = _of_weibulls(
    "competing", Competing(WEIBULL), _competing_starts, COMPETING, searches=8
)


def _as_first_normal(normal: Fit) -> Fit:
    return two_modes(1 - NO_SHARE, normal, Fit.of(normal.loc + normal.scale, normal.scale))


def _of_normals(mode: Family) -> Family:
    fitter = Fitter(_normal_mixture_starts, AboveLeastSigma(), searches=15, thins=True)
    nested = Nested(mode, _as_first_normal, {"mu1": "mu", "sigma1": "sigma"}, ("share",))
    traits = Traits(
        prefers_hazard=True,
        runs_to_limits=True,
        is_always_smooth=True,
        failure_modes="mixture",
        nested=nested,
    )
    return Family(f"{mode.name}_mixture", NormalMixture(mode), fitter, traits)


NORMAL_MIXTURE, LOGNORMAL_MIXTURE = _of_normals(NORMAL), _of_normals(LOGNORMAL)
