"""How a search moves two normal modes, and keeps either from closing in on a few values.

A mixture's likelihood rises without bound as a mode narrows on one value, so each σ has a least
value. A search moves t, where σ = least·cosh(t). A maximum on the bound is then a smooth one at
t = 0, which Newton's method reaches as quickly as any other.
"""

from functools import partial
from typing import NamedTuple, Self

import numpy as np

from ..._data import Form, Intervals, middles
from ..._math import Evaluation, Objective, compiled_kernel, evaluate, symmetric
from ..._types import Array
from ..base import PROBABILITY, Ending, Fit, FitsAt, Parametrisation
from ..continuous import Continuous
from .distribution import Modes, NormalMixture, two_modes
from .likelihood import MIXTURE, likelihood_of
from .parametrisation import with_modes_swapped

_SHARE_OF_SAMPLE_SD = 1 / 20
# A σ is on its bound if it is within this share of it.
_ON_THE_BOUND = 1e-4
# These are the places of the modes' parameters among the variables.
_MUS, _SIGMAS = slice(1, None, 2), slice(2, None, 2)
# The compiled likelihood has each mode's scale before its loc. This order is its own inverse.
_AS_COMPILED = np.array([0, 2, 1, 4, 3])


def least_sigma(mode: Continuous, data: Intervals) -> Array:
    """The larger of a twentieth of the sample's standard deviation and the width of its cells.

    Both are on the mode's axis. An interval counts at its middle, or at its one finite end.
    """
    lower, upper = _on_axis(mode, data)
    points = middles(lower, upper)
    units = np.where(np.isfinite(points), data.units.clip(min=0), 0)
    shares = units / units.sum(axis=1, keepdims=True)
    points = np.where(units > 0, points, 0)
    deviations = np.where(units > 0, points - (shares * points).sum(axis=1, keepdims=True), 0)
    # Dividing by the largest keeps the squares from overflowing.
    largest = np.abs(deviations).max(axis=1, initial=np.finfo(float).tiny)
    sd = largest * np.sqrt((shares * (deviations / largest[:, None]) ** 2).sum(axis=1))
    width = _cell_width(lower, upper, units) if data.form is Form.GENERAL else 0
    return np.maximum(_SHARE_OF_SAMPLE_SD * sd, width)


def _cell_width(lower: Array, upper: Array, units: Array) -> Array:
    """The median width among the units that have two bounds, or 0 if none has.

    Intervals that overlap show finer detail than their widths, so a cell ends where another starts.
    """
    units = np.where(np.isfinite(upper - lower), units, 0)
    lower, upper, units = _sorted_by_first(np.where(units > 0, lower, np.inf), upper, units)
    following = np.hstack([lower[:, 1:], np.full((len(lower), 1), np.inf)])
    following[following == lower] = np.inf
    next_start = np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]
    widths = np.where(units > 0, np.minimum(upper, next_start) - lower, 0)
    widths, units = _sorted_by_first(widths, units)
    so_far = units.cumsum(axis=1)
    return widths[np.arange(len(widths)), np.argmax(2 * so_far >= so_far[:, -1:], axis=1)]


def _sorted_by_first(*arrays: Array) -> list[Array]:
    order = np.argsort(arrays[0], axis=1, kind="stable")
    return [np.take_along_axis(array, order, axis=1) for array in arrays]


def _on_axis(mode: Continuous, data: Intervals) -> tuple[Array, Array]:
    lower, upper = (mode.axis(np.maximum(x, mode.bottom)) for x in data[:2])
    return lower, upper


class _Start(NamedTuple):
    """Where a search starts. All but the first two have a column for each mode."""

    log_odds: Array
    #: The mixture's standard deviation, which is the unit that each μ moves in.
    unit: Array
    mu: Array
    sigma: Array
    t: Array

    @classmethod
    def of(cls, mode: Continuous, fit: Fit, data: Intervals | None) -> Self:
        share, mu, sigma = fit.shapes[:, :1], fit.table()[:, [0, 3]], fit.table()[:, [1, 4]]
        within = np.hypot.reduce(np.sqrt(np.hstack([share, 1 - share])) * sigma, axis=1)
        unit = np.hypot(within[:, None], np.sqrt(share * (1 - share)) * np.diff(mu))
        least = 0 if data is None else least_sigma(mode, data)[:, None]
        # A known σ may lie below the bound. Where there is no bound, t is all but log σ.
        t = np.arccosh(1 / np.clip(least / sigma, 1e-6, 1))
        return cls(PROBABILITY.to_line(share[:, 0]), unit, mu, sigma, t)


class AboveLeastSigma(Parametrisation[NormalMixture]):
    """The variables are the changes in the share's log-odds, and in each mode's μ and t."""

    def movable(self, distribution: NormalMixture, starts: list[Fit], data: Intervals) -> list[Fit]:
        """No gradient leads away from t = 0, so each σ starts above its bound."""
        least = 1.1 * least_sigma(distribution.mode, data)
        return [
            two_modes(share, *(Fit.of(mode.loc, np.maximum(mode.scale, least)) for mode in both))
            for share, *both in map(Modes.of, starts)
        ]

    def around(self, distribution: NormalMixture, start: Fit, data: Intervals | None) -> FitsAt:
        origin = _Start.of(distribution.mode, start, data)

        def fits_at(rows: Array, points: Array) -> Fit:
            log_odds, unit, mu, sigma, t = (values[rows] for values in origin)
            mu = mu + unit * points[:, _MUS]
            sigma = sigma * (np.cosh(t + points[:, _SIGMAS]) / np.cosh(t))
            share = PROBABILITY.from_line(log_odds + points[:, 0])
            return two_modes(share, *map(Fit.of, mu.T, sigma.T))

        return fits_at

    def compiled(self, distribution: NormalMixture, start: Fit, data: Intervals) -> Objective:
        log_odds, unit, mu, sigma, t = _Start.of(distribution.mode, start, data)
        lower, upper = ((x - mu[:, :1]) / unit for x in _on_axis(distribution.mode, data))
        origin = np.empty((len(log_odds), 5))
        origin[:, 0], origin[:, _MUS] = log_odds, (mu - mu[:, :1]) / unit
        origin[:, _SIGMAS] = np.log(unit / sigma * np.cosh(t))
        sample = MIXTURE, lower, upper, data.units, origin.take(_AS_COMPILED, axis=1)
        # As plain Python, one step of all the searches would take longer than loading the kernel.
        kernel = likelihood_of(distribution.mode.form, data.form, compiled_kernel)
        likelihood = partial(kernel, *sample)

        def objective(at: Evaluation) -> None:
            """The compiled likelihood moves −log σ, so the chain rule brings it to t."""
            steps, slopes = at.points.copy(), np.ones(origin.shape)
            moved = t + at.points[:, _SIGMAS]
            steps[:, _SIGMAS], slopes[:, _SIGMAS] = -np.log(np.cosh(moved)), -np.tanh(moved)
            inner = evaluate(likelihood, steps[:, _AS_COMPILED], at.active)
            gradient = inner.gradient[:, _AS_COMPILED]
            hessian = symmetric(inner.hessian)[:, _AS_COMPILED[:, None], _AS_COMPILED]
            hessian *= slopes[:, :, None] * slopes[:, None]
            hessian += ((slopes**2 - 1) * gradient)[:, None] * np.eye(5)
            for own, found in zip(at[2:], (inner.value, gradient * slopes, hessian), strict=True):
                own[at.active] = found[at.active]

        return objective

    def reviewed(self, distribution: NormalMixture, fit: Fit, data: Intervals) -> Fit:
        """A fit with a σ on its bound is at a limit, which the search alone cannot tell."""
        is_at_bound, is_held = fit.is_at_bound(5), are_on_bound(distribution, fit, data)
        is_at_bound[:, _SIGMAS] |= is_held
        return fit.ended(np.where(is_held.any(axis=1), Ending.limit, fit.ending), is_at_bound)

    def in_order(self, distribution: NormalMixture, fit: Fit) -> Fit:
        _, first, second = Modes.of(fit)
        return with_modes_swapped(distribution, fit, first.loc > second.loc)


def are_on_bound(distribution: NormalMixture, fit: Fit, data: Intervals) -> Array:
    """Whether each σ is the least that it may be, over (sample, mode)."""
    sigmas = np.column_stack([mode.scale for mode in Modes.of(fit)[1:]])
    return np.abs(sigmas / least_sigma(distribution.mode, data)[:, None] - 1) < _ON_THE_BOUND
