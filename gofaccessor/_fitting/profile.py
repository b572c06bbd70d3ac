"""The profile likelihood of any quantity ψ.

Whatever c is, the maximum of ℓ − (ψ − c)²/2 is also the maximum of ℓ among the points that share
its ψ. So an ordinary climb reaches the profile, with no need to solve ψ for one of the parameters.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._families import Ending, Fit
from .._math.derivative_free import polish
from .._math.differences import differentiate
from .._math.newton import Summit, climb, standard_errors
from .._types import Array
from .local_maximum import search_for
from .objective import Surface
from .signed_root import Roots

#: (indices of rows, a fit for each) → the quantity, on a scale that is the whole line
Functional = Callable[[Array, Fit], Array]

# The weight of the pull towards c, which is in standard errors.
_PULL = 3.0
_SEEDS = np.outer([0.5, 1, 2, 3, 5, 8, 12, 20], [1, -1]).ravel()
# With so large a standard error, a shape has all but run to a limit.
_NEARLY_LEVEL = 10.0


class Place(NamedTuple):
    """A point on the profile. The root rises with ψ, and so has the opposite sign to the usual."""

    psi: Array
    root: Array
    #: r* − r.
    adjustment: Array
    stalled: Array
    #: Whether it met the region where the likelihood has no bound.
    is_fenced: Array


class Profile:
    """`surface` starts at the maximum. Each row remembers how far along the profile it has come."""

    def __init__(self, surface: Surface, functional: Functional) -> None:
        self.surface, self._functional, self.roots = surface, functional, Roots(surface)
        self._bounds = surface.bounds(~np.any(surface.data.is_exact(), axis=1))
        self.estimate, self.position = self.psi(surface.rows, surface.origin), surface.origin.copy()
        if len(stuck := np.flatnonzero(np.isinf(self.estimate) | (surface.start.held > 0))):
            self.position[stuck] = self._seeds(stuck)
        self.centre, slope, _ = self._psi_derivatives(surface.rows, self.position)
        #: The way that the maximum first moves as ψ rises, and ψ's standard error.
        self.direction = (self.roots.covariance @ slope[:, :, None])[:, :, 0]
        self.error = np.sqrt((slope * self.direction).sum(axis=1))
        # A quantity that runs off as the family nears its limit is as good as infinite there.
        moved = np.abs(self.position) / np.sqrt(np.einsum("rkk->rk", self.roots.covariance))
        gap = self.estimate - self.centre
        runs_off = np.abs(gap) > 3 * self.error * np.maximum(moved.max(axis=1), 1)
        self.estimate = np.where(runs_off, gap * np.inf, self.estimate)

    def psi(self, rows: Array, points: Array) -> Array:
        return self._functional(rows, self.surface.fit_at(rows, points))

    def go(self, wanted: Array, pull: Array) -> Place:
        """Move the `wanted` rows to where a pull of so many standard errors takes them."""
        summit, rows = self._climb(wanted, pull), np.flatnonzero(wanted)
        points, (lower, upper) = self.position[rows], (bound[rows] for bound in self._bounds)
        psi, slope, bend = self._psi_derivatives(rows, points)
        sign = np.sign(psi - self.estimate[rows])
        deviance, adjustment = self.roots.at(rows, self.position, sign, slope, bend)
        root = sign * np.sqrt(np.maximum(deviance, 0))

        at_bound = ((points <= lower) | (points >= upper)).any(axis=1)
        least, most = (bound[rows] for bound in self.surface.bounds(True))
        is_fenced = at_bound & ((least < points) & (points < most)).all(axis=1)
        if self.surface.family.runs_to_limits:
            at_bound |= (standard_errors(summit.hessian[rows]) > _NEARLY_LEVEL).any(axis=1)
        adjustment[at_bound] = 0
        return Place(psi, root, adjustment, summit.stalled[rows], is_fenced | (deviance < -0.01))

    def _climb(self, wanted: Array, pull: Array) -> Summit:
        surface = self.surface
        target, weight = self.centre + pull * self.error * (1 + 1 / _PULL), _PULL / self.error**2

        def objective(
            points: Array, active: Array, value: Array, gradient: Array, hessian: Array
        ) -> None:
            surface.objective(points, active, value, gradient, hessian)
            rows = np.flatnonzero(active)
            psi, slope, bend = self._psi_derivatives(rows, points[rows])
            force = weight[rows] * (psi - target[rows])
            value[rows] -= force * (psi - target[rows]) / 2 + 0 * bend.sum(axis=(1, 2))
            gradient[rows] -= force[:, None] * slope
            hessian[rows] -= force[:, None, None] * bend + self.roots.idle[rows]
            hessian[rows] -= weight[rows, None, None] * slope[:, :, None] * slope[:, None]

        def pulled(rows: Array, points: Array) -> Array:
            penalty = weight[rows] * (self.psi(rows, points) - target[rows]) ** 2 / 2
            return np.where(
                self._within(rows, points), surface.values(rows, points) - penalty, np.nan
            )

        search = search_for(surface)._replace(
            converged=1e-6, level=0.0, stalled=1e-3, shortest_step=1e-7, evaluations=60
        )
        summit = climb(objective, self.position, *self._bounds, search, wanted)
        self.position[wanted] = summit.position[wanted]
        is_rough = (summit.stalled & ~self.roots.is_regular) | (surface.start.ending == Ending.kink)
        if len(rows := np.flatnonzero(wanted & is_rough)):
            radius = self.roots.steps[rows].max(axis=1) / 2
            self.position[rows], settled = polish(pulled, rows, self.position[rows], radius)
            summit.stalled[rows] = ~settled
        return summit

    def _psi_derivatives(self, rows: Array, points: Array) -> tuple[Array, Array, Array]:
        return differentiate(self.psi, rows, points, 3e-3 * self.roots.steps[rows])

    def _within(self, rows: Array, points: Array) -> Array:
        lower, upper = self._bounds
        return np.all((lower[rows] <= points) & (points <= upper[rows]), axis=1)

    def _seeds(self, rows: Array) -> Array:
        """From a limit, or where ψ is infinite, no slope leads away. Find the best start nearby."""
        surface, count, covariance = (
            self.surface,
            self.position.shape[1],
            self.roots.covariance[rows],
        )
        axes = covariance / np.sqrt(np.einsum("rkk->rk", covariance))[:, :, None]
        # Over (seed, variable, row), laid out flat.
        points = (_SEEDS[:, None, None, None] * axes.swapaxes(0, 1)).reshape(-1, count)
        owner = np.tile(rows, len(_SEEDS) * count)
        variable = np.tile(np.repeat(surface.free, len(rows)), len(_SEEDS))
        is_held = (surface.start.held[owner] >> variable) & 1 == 1
        drop = surface.values(surface.rows, surface.origin)[owner] - surface.values(owner, points)
        usable = (
            (is_held | np.isinf(self.estimate[owner])) & (drop > 0.02) & self._within(owner, points)
        )
        usable &= np.isfinite(self._psi_derivatives(owner, points)[2]).all(axis=(1, 2))
        drop = np.where(usable, drop, np.inf).reshape(-1, len(rows))
        best = points[drop.argmin(axis=0) * len(rows) + np.arange(len(rows))]
        return np.where(np.isfinite(drop.min(axis=0))[:, None], best, 0)
