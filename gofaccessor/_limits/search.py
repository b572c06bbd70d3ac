"""Follows a profile out to a limit, or to the edge of the family if it reaches none.

The unknown is the offset from the estimate, in standard errors, at which r* meets its critical
value. It is found by the secant method, with bisection as a safeguard.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .._types import Array
from .critical_root import CriticalRoot
from .profile import PENALTY, OnProfile, Profile

_MAX_ITERATIONS = 40
#: A search stops once r* is this near its critical value.
ROOT_TOLERANCE = 3e-4
#: Or once the limit is bracketed this closely, as a share of one more than its offset.
OFFSET_TOLERANCE = 1e-3
# A forecast interpolates between its searches, which errs by more than this leaves after a secant.
_FORECAST_TOLERANCE = 0.01
# The root has levelled off if it changes by less than this when the offset grows e-fold. The first
# slope is for offsets up to the first of these, and the second for those beyond the second.
_LEAST_SLOPES, _DISTANT_OFFSETS = (0.02, 0.1), (20, 100)
# Most limits lie nearer than this, so only beyond it is ψ suspected of diverging.
_FAR_OFFSET = 2.5
# ψ has stopped if it moves by less than this many standard errors.
_LEAST_MOVE = 1e-3
# A step in the offset that is shorter than this may leave ψ where it is, though it is free to move.
_LEAST_STEP = 0.02
# Below this share of ψ itself, its standard error is lost in rounding.
_LEAST_RELATIVE_ERROR = 1e-10


class _Ending(IntEnum):
    """How a search ended."""

    not_yet = 0
    #: r* met its critical value, as it usually does.
    crossed = 1
    #: ψ runs off to the end of its range with r* short of that value.
    unbounded = 2
    #: The family ends first, and ψ stops there.
    bounded = 3
    #: The profile could be followed no further, so nothing beyond is ruled out.
    stalled = 4
    #: ψ leapt over the limit by more than a standard error. The far side is the safe one.
    leapt = 5
    #: r* jumped across its critical value, as it does where the adjustment drops out.
    jumped = 6


class _Trial(NamedTuple):
    """A point on the profile, with signs taken so that the offset and the root grow outwards."""

    offset: Array
    psi: Array
    root: Array
    #: r* minus its critical value. It is infinite where the likelihood cannot be computed.
    miss: Array
    #: It is 1 if a limit here would be rough, and otherwise 0.
    is_rough: Array


class _Trials(NamedTuple):
    """The two latest trials, and the closest ones within the limit and beyond it."""

    latest: _Trial
    last: _Trial
    inner: _Trial
    outer: _Trial


class _Bracket:
    """Keeps each row's `_Trials`."""

    def __init__(self, profile: Profile) -> None:
        self._profile, self._inner_position = profile, profile.position.copy()
        self._trials = np.full((4, len(_Trial._fields), len(profile.position)), np.nan)
        self._trials[2:, 0] = [[-np.inf], [np.inf]]

    def add(self, rows: Array, trial: _Trial) -> _Trials:
        """The trials of these rows, with this as the latest."""
        (latest, last, inner, outer), position = self._trials, self._profile.position
        last[:, rows], latest[:, rows] = latest[:, rows], trial
        within, beyond = rows[trial.miss < 0], rows[trial.miss >= 0]
        inner[:, within], outer[:, beyond] = latest[:, within], latest[:, beyond]
        self._inner_position[within] = position[within]
        # A search that went wrong would go wrong again from there.
        self.go_back(rows[(trial.miss >= 0) & (trial.is_rough | np.isinf(trial.miss))])
        return _Trials._make(_Trial(*fields) for fields in self._trials[:, :, rows])

    def stiffen(self, rows: Array) -> Array:
        """The next offset, under a penalty stiff enough to hold ψ where the profile is convex."""
        profile = self._profile
        profile.penalty[rows] *= 100
        offsets = np.abs(self._trials[:, 1, rows] - profile.centre[rows]) / profile.error[rows]
        self._trials[:, 0, rows] = offsets
        return offsets[2:].mean(axis=0)

    def go_back(self, rows: Array) -> None:
        self._profile.position[rows] = self._inner_position[rows]


def follow_to_limit(profile: Profile, critical: CriticalRoot) -> tuple[Array, Array]:
    """The limit on the scale of ψ, and whether it is rough."""
    estimate, side, bracket = profile.estimate, np.sign(critical.root), _Bracket(profile)
    # ψ may be infinite, or the same under every member, all around the estimate.
    is_constant = ~np.isfinite(profile.centre) | (profile.error == 0)
    is_settled = is_constant | (np.isinf(estimate) & (side == np.sign(estimate)))
    limit = np.where(is_settled, estimate, np.nan)
    is_rough = ~is_settled & (profile.error < _LEAST_RELATIVE_ERROR * np.abs(profile.centre))
    active = ~is_settled & np.isfinite(critical.root * profile.error)
    offset = np.abs(critical.root)
    has_modes = profile.likelihood.family.traits.failure_modes is not None
    for iteration in range(_MAX_ITERATIONS):
        if not len(rows := np.flatnonzero(active)):
            break
        point = profile.move(active, side * offset, critical.root)
        if iteration == 0:
            # A first step that stalls may have passed the limit, so half of it is taken instead.
            stalled, rows = rows[point.stalled], rows[~point.stalled]
            offset[stalled] /= 2
            bracket.go_back(stalled)
            point = OnProfile(*(field[~point.stalled] for field in point))
        trials = bracket.add(rows, _trial_at(point, offset[rows], profile, critical, rows))
        ending, limit[rows], is_unsure = _ending(profile, rows, side[rows], point, trials)
        offset[rows] = _next_offset(trials)
        # Between failure modes a leap is from one maximum to another, and no penalty bridges it.
        again = (ending == _Ending.leapt) & (profile.penalty[rows] == PENALTY) & (not has_modes)
        offset[rows[again]] = bracket.stiffen(rows[again])
        active[rows] = (ending == _Ending.not_yet) | again
        is_rough[rows] |= (is_unsure & ~again) | (point.is_spurious & (trials.latest.miss < 0))
    return limit, is_rough | np.isnan(limit)


def _ending(
    profile: Profile, rows: Array, side: Array, point: OnProfile, trials: _Trials
) -> tuple[Array, Array, Array]:
    """How each search has ended, its limit, and whether that is rough."""
    (latest, last, inner, outer), error = trials, profile.error[rows]
    has_closed = outer.offset - inner.offset < OFFSET_TOLERANCE * (1 + np.abs(latest.offset))
    edge, infinity = _at_edge(profile, rows, side, point, trials)
    # The secant of a first trial runs from the estimate, where the root is 0.
    secant = (latest.psi - last.psi) / (latest.miss - last.miss)
    from_estimate = (latest.psi - profile.estimate[rows]) / latest.root
    secant = np.where(np.isnan(last.miss), from_estimate, secant)
    crossing = latest.psi - np.nan_to_num(latest.miss * secant, posinf=0, neginf=0)
    is_wide = ~(np.abs(outer.psi - inner.psi) < error)
    tolerance = _FORECAST_TOLERANCE if profile.target.is_prediction else ROOT_TOLERANCE
    has_met = (np.abs(latest.miss) < tolerance) & ~point.is_past_edge
    # The first of these that holds is the ending. Beside it are its limit, and whether it is rough.
    endings = {
        _Ending.crossed: (has_met, crossing, latest.is_rough == 1),
        _Ending.unbounded: (edge == _Ending.unbounded, infinity, False),
        _Ending.bounded: (edge == _Ending.bounded, latest.psi, False),
        _Ending.stalled: (edge == _Ending.stalled, infinity, True),
        _Ending.leapt: (has_closed & is_wide, outer.psi, True),
        _Ending.jumped: (has_closed, outer.psi, (inner.is_rough == 1) | (outer.is_rough == 1)),
    }
    holds, limits, roughness = zip(*endings.values(), strict=True)
    ending = np.select(holds, list(endings), _Ending.not_yet)
    return ending, np.select(holds, limits, np.nan), np.select(holds, roughness, False)


def _at_edge(
    profile: Profile, rows: Array, side: Array, point: OnProfile, trials: _Trials
) -> tuple[Array, Array]:
    """The ending of each profile that has reached the edge, and the infinity that it heads for."""
    latest, last = trials.latest, trials.last
    is_within, error = latest.miss < ROOT_TOLERANCE, profile.error[rows]
    growth = np.log((1 + np.abs(latest.offset)) / (1 + np.abs(last.offset)))
    least_rise = growth * np.interp(np.abs(latest.offset), _DISTANT_OFFSETS, _LEAST_SLOPES)
    is_level = (growth > 0.2) & (np.abs(latest.root - last.root) < least_rise)
    step, move = np.abs(latest.offset - last.offset), np.abs(latest.psi - last.psi)
    # The root is level too while a kink holds ψ back, until the pull on ψ overcomes it.
    lags = is_within & (move < step * error / 2) & (latest.offset < _DISTANT_OFFSETS[1])
    is_stuck = is_within & point.stalled & (step > _LEAST_STEP)
    is_stuck &= move < _LEAST_MOVE * error * step
    runs_on = np.where(is_stuck, point.is_at_bound, is_level & ~lags)
    runs_on |= is_within & point.is_past_edge
    onwards, has_ended = side * np.where(is_level, -np.sign(last.miss), 1), runs_on | is_stuck

    # ψ may diverge well short of any edge, as a quantile does when a limited share falls below it.
    diverges, stands = np.zeros((2, len(rows)), bool)
    if len(at := np.flatnonzero(has_ended | is_level | is_within & (latest.offset > _FAR_OFFSET))):
        diverges[at], stands[at] = _a_little_further(profile, rows[at], onwards[at], latest.psi[at])
    holds = diverges, stands & (has_ended | is_level), runs_on, has_ended
    endings = _Ending.unbounded, _Ending.bounded, _Ending.unbounded, _Ending.stalled
    return np.select(holds, endings, _Ending.not_yet), onwards * np.inf


def _a_little_further(
    profile: Profile, rows: Array, onwards: Array, psi: Array
) -> tuple[Array, Array]:
    """Whether ψ is infinite for a member just ahead, and whether it stands or no member is left."""
    likelihood, error = profile.likelihood, profile.error[rows]
    further = profile.position[rows] + 0.03 * (onwards / error)[:, None] * profile.direction[rows]
    next_psi, distribution = profile.psi(rows, further), likelihood.family.distribution
    low, high = distribution.ends(likelihood.fit_at(rows, further))
    least, most = likelihood.data.take(rows).extremes()
    leaves_support = ((least <= low) | (most >= high)) & distribution.moving_support
    # Minus infinity is no such sign, since a small quantile can underflow.
    diverges = (next_psi == np.inf) & (onwards > 0) & np.isfinite(likelihood.values(rows, further))
    return diverges, leaves_support | (np.abs(next_psi - psi) < _LEAST_MOVE * error)


def _trial_at(
    point: OnProfile, offset: Array, profile: Profile, critical: CriticalRoot, rows: Array
) -> _Trial:
    """The point as a trial, with its adjustment capped."""
    wanted, weight, most, _ = (array[rows] for array in critical)
    root, adjustment = np.sign(wanted) * point.root, np.sign(wanted) * weight * point.adjustment
    # V·∂ℓ/∂x gives a sound adjustment even where it is large, as in many small stopped tests.
    most_outwards = np.where(profile.is_empirical[rows], most, 2 * most)
    miss = root + adjustment.clip(-most_outwards, most) - np.abs(wanted)
    # An adjustment beyond its cap does no harm if it widens the interval.
    has_broken_down = (adjustment > most) & profile.is_empirical[rows]
    is_rough = point.stalled | point.is_spurious | has_broken_down
    return _Trial(offset, point.psi, root, np.where(np.isnan(miss), np.inf, miss), is_rough)


def _next_offset(trials: _Trials) -> Array:
    """The secant method's next offset, or the middle of the bracket where that would not serve."""
    trial, last, low, high = *trials[:2], trials.inner.offset, trials.outer.offset
    slope = (trial.miss - last.miss) / (trial.offset - last.offset)
    slope = np.where(np.isfinite(slope), np.maximum(slope, 1e-9), 1)
    reach = 2 * np.abs(trial.offset) + 2
    secant = trial.offset - np.clip(trial.miss / slope, -reach, reach)
    # With nothing yet known to lie within the limit, the estimate itself does.
    middle = (np.where(np.isinf(low) & (high > 0), 0, low) + high) / 2
    is_slow = np.isinf(trial.miss) | (np.abs(trial.miss) > 0.7 * np.abs(last.miss))
    is_useful = (low < secant) & (secant < high) & ~(is_slow & np.isfinite(middle))
    return np.where(is_useful, secant, middle)
