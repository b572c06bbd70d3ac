"""The profile likelihood of any quantity ψ.

Whatever c is, the maximum of ℓ − (ψ − c)²/2 is also the maximum of ℓ among the points that share
its ψ. So a penalised search reaches the profile, with no need to solve ψ for one of the parameters.
"""

from typing import NamedTuple, Self

import numpy as np
import scipy

from .._families import REAL, Ending
from .._fitting.local_maximum import search_for
from .._fitting.log_likelihood import LogLikelihood
from .._math import Evaluation, Maximum, maximize, standard_errors
from .._math.derivative_free import maximize_without_derivatives
from .._math.differences import Quadratic, differentiate
from .._types import Array
from .rows import with_rows
from .signed_root import SignedRoot
from .target import Target

#: The usual weight of the penalty, with ψ − c measured in standard errors.
PENALTY = 3.0
# These steps, in standard errors, are tried to find a start away from a bound.
_TRIAL_STEPS = np.outer([0.5, 1, 2, 3, 5, 8, 12, 15, 20], [1, -1]).ravel()
# With so large a standard error, a shape has all but run to a limit.
_NEARLY_FLAT_ERROR = 10.0
# A shape that moves this far from a regular maximum, as its logarithm or its log-odds, is at the
# edge of the family. A penalty holds it there, as further out the formulas lose their digits.
_EDGE = 10.0
# A float cannot tell a quantity with a larger logarithm, or log-odds, from the end of its range.
_FURTHEST_LOGARITHM = 750


class OnProfile(NamedTuple):
    """A point on the profile. The root rises with ψ, and so has the opposite sign to the usual."""

    psi: Array
    root: Array
    #: r* − r.
    adjustment: Array
    stalled: Array
    #: Whether it lies on a spike or a spurious peak of the likelihood, which a fit passes over.
    is_spurious: Array
    #: Whether ψ has drawn a shape past the edge of the family, or has all but left its own range.
    is_past_edge: Array
    is_at_bound: Array


class _Penalty(NamedTuple):
    """It is weight·(ψ − target)²/2."""

    target: Array
    weight: Array


class Profile:
    """Follows each row's profile out from the maximum, which is where `likelihood` must start."""

    def __init__(self, likelihood: LogLikelihood, target: Target, varies: Array) -> None:
        self.likelihood, self.target, self.varies = likelihood, target, varies
        self.signed_root, self.position = SignedRoot(likelihood, varies), likelihood.origin.copy()
        #: Whether the adjustment rests on the units' own scores alone.
        self.is_empirical: Array = ~np.any(varies, axis=1)
        self._bounds = likelihood.bounds(~np.any(likelihood.data.is_exact(), axis=1))
        least = np.broadcast_to(target.least, len(self.position))
        self._least = least if target.domain == REAL else target.domain.to_line(least)
        self.penalty = np.full(len(self.position), PENALTY)
        self._spacing = 3e-3 * self.signed_root.steps
        self._edge = np.where(self._is_shape & self.signed_root.is_regular[:, None], _EDGE, np.inf)
        # These rows are searched again without derivatives whenever Newton's method stalls.
        traits = likelihood.family.traits
        is_awkward = traits.failure_modes is not None or traits.may_be_irregular
        self._is_awkward = (~self.signed_root.is_regular | is_awkward) & (
            not traits.is_always_smooth
        )
        self.estimate = self.psi(likelihood.rows, likelihood.origin)
        if len(stuck := np.flatnonzero(np.isinf(self.estimate) | (likelihood.start.at_bound > 0))):
            self.position[stuck] = self._starts_nearby(stuck)
        self.centre, slope, hessian = self._differentiated(likelihood.rows, self.position)
        #: The latest differences of ψ, which are kept up only if it is slow.
        self._latest = Quadratic(self.position.copy(), self.centre.copy(), slope, hessian)
        covariance = self.signed_root.covariance
        #: The direction in which the maximum first moves as ψ rises, and ψ's standard error.
        self.direction = (covariance @ slope[:, :, None])[:, :, 0]
        self.error = np.sqrt((slope * self.direction).sum(axis=1))
        # A quantity that runs off as the family nears its limit is as good as infinite there.
        moved = np.abs(self.position) / np.sqrt(np.einsum("rkk->rk", covariance))
        gap = self.estimate - self.centre
        runs_off = np.abs(gap) > 3 * self.error * np.maximum(moved.max(axis=1), 1)
        self.estimate = np.where(runs_off, gap * np.inf, self.estimate)

    def take(self, rows: Array) -> Self:
        """A copy to follow for each of these rows, which may repeat."""
        # A long sample is followed one search at a time, and its arrays need no copy.
        some = slice(None) if np.array_equal(rows, self.likelihood.rows) else rows
        taken = with_rows(self, some)
        taken.likelihood, taken.target = self.likelihood.take(some), self.target.take(rows)
        taken.signed_root = self.signed_root.take(some, taken.likelihood)
        taken._bounds = self._bounds[0][some], self._bounds[1][some]
        # These are all that a search changes.
        taken.position, taken.penalty = self.position[rows], self.penalty[rows]
        taken._latest = self._latest.take(rows)
        return taken

    @property
    def _is_shape(self) -> Array:
        return self.likelihood.are_named(self.likelihood.family.estimated_shapes)

    def psi(self, rows: Array, points: Array) -> Array:
        return self.target.on_line(rows, self.likelihood.fit_at(rows, points))

    def move(self, wanted: Array, offset: Array, critical_root: Array) -> OnProfile:
        """The points of the `wanted` rows, once moved about `offset` standard errors out."""
        target = self.centre + offset * self.error * (1 + 1 / self.penalty)
        penalty = _Penalty(target, weight=self.penalty / self.error**2)
        maximum, rows = self._by_newton(wanted, penalty), np.flatnonzero(wanted)
        is_smooth = ~(maximum.stalled | (self.likelihood.start.ending == Ending.kink))
        if len(again := np.flatnonzero(wanted & ~is_smooth & self._is_awkward)):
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

        # The adjustment needs a regular maximum in the other parameters. A shape that the edge
        # holds may come to rest on either side of it.
        (lower, upper), stalled = (bound[rows] for bound in self._bounds), maximum.stalled[rows]
        beyond_edge = np.abs(points) - self._edge[rows]
        is_flat = self._is_shape & (standard_errors(maximum.hessian[rows]) > _NEARLY_FLAT_ERROR)
        # A search stalls short of a bound if the differences of ψ reach across it.
        room = np.minimum(points - lower, upper - points)
        is_at_bound = np.any(room <= 2 * stalled[:, None] * self._spacing[rows], axis=1)
        is_held = is_at_bound | np.any(is_flat | (beyond_edge > -0.5), axis=1)
        adjustment[is_held | ~is_smooth[rows]] = 0
        is_past_edge = np.any(beyond_edge > 0.1, axis=1)
        is_past_edge |= (sign * psi > _FURTHEST_LOGARITHM) & (self.target.domain != REAL)
        is_past_edge |= (sign < 0) & (psi < self._least[rows] + 1e-2 * self.error[rows])
        return OnProfile(psi, root, adjustment, stalled, is_spurious, is_past_edge, is_at_bound)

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
            if (beyond := self._beyond_edge(rows, at.points[rows])).any():
                at.value[rows] -= (beyond**2).sum(axis=1) / 2
                at.gradient[rows] -= beyond
                at.hessian[rows] -= (beyond != 0)[:, None] * np.eye(slope.shape[1])

        search = search_for(likelihood)._replace(
            converged=1e-6, plateau_gain=0.0, stalled=1e-3, shortest_step=1e-7, evaluations=60
        )
        maximum = maximize(objective, self.position, self._bounds, search, wanted)
        self.position[wanted] = maximum.position[wanted]
        # A step that a bound has turned downhill ends the search as well.
        maximum.stalled[maximum.gain < -search.stalled] = True
        return maximum

    def _without_derivatives(self, rows: Array, penalty: _Penalty) -> Array:
        """Whether a search reaches a maximum, going on from where Newton's method stopped."""

        def penalised(rows: Array, points: Array) -> Array:
            loss = penalty.weight[rows] * (self.psi(rows, points) - penalty.target[rows]) ** 2 / 2
            loss += (self._beyond_edge(rows, points) ** 2).sum(axis=1) / 2
            return self.likelihood.values(rows, points) - loss

        def values(rows: Array, points: Array) -> Array:
            return np.where(self._is_within_bounds(rows, points), penalised(rows, points), np.nan)

        radius = self.signed_root.steps[rows].max(axis=1) / 2
        best = maximize_without_derivatives(values, rows, self.position[rows], radius)
        self.position[rows] = best.position
        # A point beside which the formulas overflow is only the best that they can compute.
        _, slope, _ = differentiate(penalised, rows, best.position, self._spacing[rows])
        return best.converged & np.isfinite(slope).all(axis=1)

    def _beyond_edge(self, rows: Array, points: Array) -> Array:
        return points - points.clip(-self._edge[rows], self._edge[rows])

    def _psi_derivatives(self, rows: Array, points: Array) -> tuple[Array, Array, Array]:
        """ψ with its gradient and Hessian, for rows that do not repeat."""
        if not self.target.is_slow:
            return self._differentiated(rows, points)
        # Within the reach of the latest differences, their quadratic is as good as new ones.
        latest = self._latest
        is_near = (np.abs(points - latest.centre[rows]) <= self._spacing[rows]).all(axis=1)
        is_near &= np.isfinite(latest.hessian[rows]).all(axis=(1, 2))
        if len(new := rows[~is_near]):
            found = self._differentiated(new, points[~is_near])
            for whole, part in zip(latest, (points[~is_near], *found), strict=True):
                whole[new] = part
        return latest.take(rows).at(points)

    def _differentiated(self, rows: Array, points: Array) -> tuple[Array, Array, Array]:
        return self.target.derivatives(self.likelihood, rows, points, self._spacing[rows])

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
        usable &= np.isfinite(self._differentiated(owner, points)[2]).all(axis=(1, 2))
        drop = np.where(usable, drop, np.inf).reshape(-1, len(rows))
        best = points[drop.argmin(axis=0) * len(rows) + np.arange(len(rows))]
        return np.where(np.isfinite(drop.min(axis=0))[:, None], best, 0)
