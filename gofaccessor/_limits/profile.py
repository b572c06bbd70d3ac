"""The profile likelihood of any quantity ψ.

Whatever c is, the maximum of ℓ − (ψ − c)²/2 is also the maximum of ℓ among the points that share
its ψ. So a penalised search reaches the profile, with no need to solve ψ for one of the parameters.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from .._families import Ending, Fit
from .._fitting.local_maximum import search_for
from .._fitting.log_likelihood import LogLikelihood
from .._math import Evaluation, Maximum, maximize, standard_errors
from .._math.derivative_free import maximize_without_derivatives
from .._math.differences import differentiate
from .._types import Array
from .signed_root import SignedRoot

#: Takes the indices of rows and a fit for each, and gives ψ on a scale that is the whole line.
Functional = Callable[[Array, Fit], Array]

# This is the weight of the penalty, with ψ − c measured in standard errors.
_PENALTY = 3.0
# These steps, in standard errors, are tried to find a start away from a bound.
_TRIAL_STEPS = np.outer([0.5, 1, 2, 3, 5, 8, 12, 15, 20], [1, -1]).ravel()
# With so large a standard error, a shape has all but run to a limit.
_NEARLY_FLAT_ERROR = 10.0
# A shape that moves this far from a regular maximum, as its logarithm or its log-odds, is at the
# edge of the family. A penalty holds it there, as further out the formulas lose their digits.
_EDGE, _EDGE_PENALTY = 10.0, 1.0


class OnProfile(NamedTuple):
    """A point on the profile. The root rises with ψ, and so has the opposite sign to the usual."""

    psi: Array
    root: Array
    #: r* − r.
    adjustment: Array
    stalled: Array
    #: Whether it lies on a spike or a spurious peak of the likelihood, which a fit passes over.
    is_spurious: Array
    #: Whether ψ has drawn a shape past the edge of the family, and so runs off with it.
    is_past_edge: Array


class _Penalty(NamedTuple):
    """It is weight·(ψ − target)²/2."""

    target: Array
    weight: Array


class Profile:
    """Follows each row's profile out from the maximum, which is where `likelihood` must start."""

    def __init__(self, likelihood: LogLikelihood, functional: Functional, varies: Array) -> None:
        self.likelihood, self._functional = likelihood, functional
        self.signed_root, self.position = SignedRoot(likelihood, varies), likelihood.origin.copy()
        #: Whether the adjustment rests on the units' own scores alone.
        self.is_empirical: Array = ~np.any(varies, axis=1)
        self._bounds = likelihood.bounds(~np.any(likelihood.data.is_exact(), axis=1))
        self._is_shape = likelihood.are_named(likelihood.family.estimated_shapes)
        self._edge = np.where(self._is_shape & self.signed_root.is_regular[:, None], _EDGE, np.inf)
        # These rows are searched again without derivatives whenever Newton's method stalls.
        has_modes = likelihood.family.traits.failure_modes is not None
        self._is_awkward = ~self.signed_root.is_regular | has_modes
        self.estimate = self.psi(likelihood.rows, likelihood.origin)
        if len(stuck := np.flatnonzero(np.isinf(self.estimate) | (likelihood.start.at_bound > 0))):
            self.position[stuck] = self._starts_nearby(stuck)
        self.centre, slope, _ = self._psi_derivatives(likelihood.rows, self.position)
        covariance = self.signed_root.covariance
        #: The direction in which the maximum first moves as ψ rises, and ψ's standard error.
        self.direction = (covariance @ slope[:, :, None])[:, :, 0]
        self.error = np.sqrt((slope * self.direction).sum(axis=1))
        # A quantity that runs off as the family nears its limit is as good as infinite there.
        moved = np.abs(self.position) / np.sqrt(np.einsum("rkk->rk", covariance))
        gap = self.estimate - self.centre
        runs_off = np.abs(gap) > 3 * self.error * np.maximum(moved.max(axis=1), 1)
        self.estimate = np.where(runs_off, gap * np.inf, self.estimate)

    def psi(self, rows: Array, points: Array) -> Array:
        return self._functional(rows, self.likelihood.fit_at(rows, points))

    def move(self, wanted: Array, offset: Array, critical_root: Array) -> OnProfile:
        """Move the `wanted` rows to about `offset` standard errors from the estimate."""
        target = self.centre + offset * self.error * (1 + 1 / _PENALTY)
        penalty = _Penalty(target, weight=_PENALTY / self.error**2)
        maximum, rows = self._by_newton(wanted, penalty), np.flatnonzero(wanted)
        is_smooth = ~(maximum.stalled | (self.likelihood.start.ending == Ending.kink))
        if len(again := self._worth_another_search(wanted & ~is_smooth, critical_root)):
            maximum.stalled[again] = ~self._without_derivatives(again, penalty)
        points = self.position[rows]
        psi, slope, hessian = self._psi_derivatives(rows, points)
        sign = np.sign(psi - self.estimate[rows])
        deviance, of_lone, adjustment = self.signed_root.at(
            rows, self.position, sign, slope, hessian
        )
        # One censored unit rules a value out only when its chance falls to that of a tail, which
        # takes a deviance of −2 log(tail) and not z².
        z = np.abs(critical_root[rows])
        deviance -= of_lone * (1 + z**2 / (2 * scipy.special.log_ndtr(-z)))
        is_spurious = (deviance < -0.01) | self._has_collapsed(rows)
        root = sign * np.sqrt(np.maximum(deviance, 0))

        # The adjustment needs a regular maximum in the other parameters.
        (lower, upper), stalled = (bound[rows] for bound in self._bounds), maximum.stalled[rows]
        beyond_edge = np.abs(points) - self._edge[rows]
        is_flat = self._is_shape & (standard_errors(maximum.hessian[rows]) > _NEARLY_FLAT_ERROR)
        is_held = (points <= lower) | (points >= upper) | (beyond_edge > 0)
        adjustment[(is_flat | is_held).any(axis=1) | ~is_smooth[rows]] = 0
        is_past_edge = np.any(beyond_edge > 0.5, axis=1)
        return OnProfile(psi, root, adjustment, stalled, is_spurious, is_past_edge)

    def _has_collapsed(self, rows: Array) -> Array | bool:
        likelihood, family = self.likelihood, self.likelihood.family
        if not family.traits.failure_modes:
            return False
        fit, data = likelihood.fit_at(rows, self.position[rows]), likelihood.data.take(rows)
        return ~family.fitter.parametrisation.reviewed(family.distribution, fit, data).succeeded

    def _by_newton(self, wanted: Array, penalty: _Penalty) -> Maximum:
        likelihood, signed_root, (target, weight) = self.likelihood, self.signed_root, penalty

        def objective(at: Evaluation) -> None:
            likelihood.objective(at)
            rows = np.flatnonzero(at.active)
            psi, slope, hessian = self._psi_derivatives(rows, at.points[rows])
            multiplier = weight[rows] * (psi - target[rows])
            # The last term makes the value NaN, and so rejects the step, if a derivative is NaN.
            at.value[rows] -= multiplier * (psi - target[rows]) / 2 + 0 * hessian.sum(axis=(1, 2))
            at.gradient[rows] -= multiplier[:, None] * slope
            at.hessian[rows] -= multiplier[:, None, None] * hessian + signed_root.redundant[rows]
            at.hessian[rows] -= weight[rows, None, None] * slope[:, :, None] * slope[:, None]
            if (np.abs(at.points[rows]) > self._edge[rows]).any():
                beyond = at.points[rows] - at.points[rows].clip(-self._edge[rows], self._edge[rows])
                at.value[rows] -= _EDGE_PENALTY * (beyond**2).sum(axis=1) / 2
                at.gradient[rows] -= _EDGE_PENALTY * beyond
                at.hessian[rows] -= _EDGE_PENALTY * (beyond != 0)[:, None] * np.eye(slope.shape[1])

        search = search_for(likelihood)._replace(
            converged=1e-6, plateau_gain=0.0, stalled=1e-3, shortest_step=1e-7, evaluations=60
        )
        maximum = maximize(objective, self.position, self._bounds, search, wanted)
        self.position[wanted] = maximum.position[wanted]
        # A step that a bound has turned downhill ends the search as well.
        maximum.stalled[maximum.gain < -search.stalled] = True
        return maximum

    def _worth_another_search(self, has_stalled: Array, critical_root: Array) -> Array:
        """The rows to search again, with any of scipy's where a stall may cut a limit short.

        scipy's formulas overflow towards a family's edge. A stall there that is still within the
        limit is left to `search.py`.
        """
        likelihood, rows = self.likelihood, np.flatnonzero(has_stalled & ~self._is_awkward)
        if len(rows) and likelihood.family.traits.may_be_irregular:
            highest = likelihood.values(rows, likelihood.origin[rows])
            deviance = 2 * (highest - likelihood.values(rows, self.position[rows]))
            self._is_awkward[rows] = deviance > critical_root[rows] ** 2
        return np.flatnonzero(has_stalled & self._is_awkward)

    def _without_derivatives(self, rows: Array, penalty: _Penalty) -> Array:
        """Go on from where Newton's method stopped. Return whether the search converged."""

        def values(rows: Array, points: Array) -> Array:
            loss = penalty.weight[rows] * (self.psi(rows, points) - penalty.target[rows]) ** 2 / 2
            penalised = self.likelihood.values(rows, points) - loss
            return np.where(self._is_within_bounds(rows, points), penalised, np.nan)

        radius = self.signed_root.steps[rows].max(axis=1) / 2
        best = maximize_without_derivatives(values, rows, self.position[rows], radius)
        self.position[rows] = best.position
        return best.converged

    def _psi_derivatives(self, rows: Array, points: Array) -> tuple[Array, Array, Array]:
        return differentiate(self.psi, rows, points, 3e-3 * self.signed_root.steps[rows])

    def _is_within_bounds(self, rows: Array, points: Array) -> Array:
        lower, upper = self._bounds
        return np.all((lower[rows] <= points) & (points <= upper[rows]), axis=1)

    def _starts_nearby(self, rows: Array) -> Array:
        """The best start nearby, as no gradient leads away from a limit or from an infinite ψ."""
        likelihood, count = self.likelihood, self.position.shape[1]
        covariance = self.signed_root.covariance[rows]
        axes = covariance / np.sqrt(np.einsum("rkk->rk", covariance))[:, :, None]
        # The points run over (step, variable, row), laid out flat.
        points = (_TRIAL_STEPS[:, None, None, None] * axes.swapaxes(0, 1)).reshape(-1, count)
        owner = np.tile(rows, len(_TRIAL_STEPS) * count)
        variable = np.tile(np.repeat(likelihood.free, len(rows)), len(_TRIAL_STEPS))
        is_at_bound = likelihood.start.is_at_bound(max(likelihood.free) + 1)[owner, variable]
        highest = likelihood.values(likelihood.rows, likelihood.origin)
        drop = highest[owner] - likelihood.values(owner, points)
        usable = (is_at_bound | np.isinf(self.estimate[owner])) & (drop > 0.02)
        usable &= self._is_within_bounds(owner, points)
        usable &= np.isfinite(self._psi_derivatives(owner, points)[2]).all(axis=(1, 2))
        drop = np.where(usable, drop, np.inf).reshape(-1, len(rows))
        best = points[drop.argmin(axis=0) * len(rows) + np.arange(len(rows))]
        return np.where(np.isfinite(drop.min(axis=0))[:, None], best, 0)
