"""Follows a profile out to a limit, or to the edge of the family if it reaches none.

The unknown is the offset from the estimate, in standard errors, at which r* meets its critical
value. It is found by the secant method, with bisection as a safeguard.
"""

from typing import NamedTuple

import numpy as np

from .._types import Array
from .critical_root import CriticalRoot
from .profile import OnProfile, Profile

_MAX_ITERATIONS = 40
_ROOT_TOLERANCE, _OFFSET_TOLERANCE = 3e-4, 1e-3
# The root has levelled off if it changes by less than this when the offset grows e-fold. The first
# is for offsets up to 20 standard errors, and the second for those beyond 100.
_LEAST_SLOPES = 0.02, 0.1
# Most limits lie nearer than this, so only beyond it is ψ suspected of diverging.
_FAR_OFFSET = 2.5
# ψ has stopped if it moves by less than this many standard errors.
_LEAST_MOVE = 1e-3
# A step in the offset that is shorter than this may leave ψ where it is, though it is free to move.
_LEAST_STEP = 0.02
# Below this share of ψ itself, its standard error is lost in rounding.
_LEAST_RELATIVE_ERROR = 1e-10


class _Trial(NamedTuple):
    """A point on the profile, with signs taken so that the offset and the root grow outwards."""

    offset: Array
    psi: Array
    root: Array
    #: r* minus its critical value. It is infinite where the likelihood cannot be computed.
    miss: Array


class _Bracket:
    """Each row's latest trial, and its closest ones within the limit and beyond it."""

    def __init__(self, profile: Profile) -> None:
        self._profile, self._inner_position = profile, profile.position.copy()
        self._trials = np.full((3, len(_Trial._fields), len(profile.position)), np.nan)
        self._trials[1:, 0] = [[-np.inf], [np.inf]]

    def of(self, rows: Array) -> tuple[_Trial, _Trial, _Trial]:
        latest, inner, outer = (_Trial(*fields) for fields in self._trials[:, :, rows])
        return latest, inner, outer

    def add(self, rows: Array, trial: _Trial, is_rough: Array) -> None:
        (latest, inner, outer), position = self._trials, self._profile.position
        latest[:, rows], within, beyond = trial, rows[trial.miss < 0], rows[trial.miss >= 0]
        inner[:, within], outer[:, beyond] = latest[:, within], latest[:, beyond]
        # A search that went wrong would go wrong again from there.
        self._inner_position[within] = position[within]
        lost = rows[(trial.miss >= 0) & (is_rough | np.isinf(trial.miss))]
        position[lost] = self._inner_position[lost]


def follow_to_limit(profile: Profile, critical: CriticalRoot) -> tuple[Array, Array]:
    """The limit on the scale of ψ, and whether it is rough."""
    estimate, side, bracket = profile.estimate, np.sign(critical.root), _Bracket(profile)
    # ψ may be infinite, or the same under every member, all around the estimate.
    is_constant = ~np.isfinite(profile.centre) | (profile.error == 0)
    is_settled = is_constant | (np.isinf(estimate) & (side == np.sign(estimate)))
    limit = np.where(is_settled, estimate, np.nan)
    is_rough, has_met_spike = np.zeros((2, len(estimate)), bool)
    active = ~is_settled & np.isfinite(critical.root * profile.error)
    offset = np.where(np.isinf(estimate), 0, np.abs(critical.root))
    for _ in range(_MAX_ITERATIONS):
        if not len(rows := np.flatnonzero(active)):
            break
        (last, inner, outer), error = bracket.of(rows), profile.error[rows]
        was_open = np.isinf(outer.offset - inner.offset)
        point = profile.move(active, side * offset, critical.root)
        trial, is_rough[rows] = _trial_at(point, offset[rows], profile, critical, rows)
        has_met_spike[rows] |= point.is_spurious & (trial.miss < 0)
        bracket.add(rows, trial, is_rough[rows])
        _, inner, outer = bracket.of(rows)

        # A search ends in one of three ways. As a rule, r* meets its critical value.
        is_close = np.abs(trial.miss) < _ROOT_TOLERANCE
        correction = trial.miss * (trial.psi - last.psi) / (trial.miss - last.miss)
        correction = np.where(np.isfinite(correction), correction, 0)
        limit[rows[is_close]] = (trial.psi - correction)[is_close]

        # It may jump across that value, and then the far side of the jump is the safe one.
        is_narrow = outer.offset - inner.offset < _OFFSET_TOLERANCE * (1 + np.abs(trial.offset))
        has_jumped = is_narrow & ~is_close
        limit[rows[has_jumped]] = outer.psi[has_jumped]
        is_rough[rows] |= has_jumped & ~(np.abs(outer.psi - inner.psi) < error)

        # Or the profile levels off or ends, short of that value.
        is_flat = was_open & _has_levelled_off(last, trial)
        runs_off = point.is_past_edge | (point.stalled & _is_stuck(last, trial, error))
        if len(far := np.flatnonzero((trial.miss < 0) & (trial.offset > _FAR_OFFSET))):
            runs_off[far] |= _diverges(profile, rows[far], side[rows[far]])
        is_level = ~is_close & (is_flat | (runs_off & (trial.miss < 0)))
        if len(ended := np.flatnonzero(is_level | (has_jumped & np.isinf(outer.miss)))):
            onwards = side[rows] * np.where(is_flat, -np.sign(last.miss), 1)
            how = rows[ended], onwards[ended], (is_level & ~point.is_spurious)[ended]
            limit[rows[ended]], is_rough[rows[ended]] = _at_end(profile, *how)

        active[rows] = ~(is_close | has_jumped | is_level)
        offset[rows] = _next_offset(last, trial, inner.offset, outer.offset)
    is_noise = profile.error < _LEAST_RELATIVE_ERROR * np.abs(profile.centre)
    return limit, is_rough | has_met_spike | np.isnan(limit) | (is_noise & ~is_settled)


def _trial_at(
    point: OnProfile, offset: Array, profile: Profile, critical: CriticalRoot, rows: Array
) -> tuple[_Trial, Array]:
    """The trial, and whether a limit there would be rough."""
    wanted, weight, most, _ = (array[rows] for array in critical)
    root, adjustment = np.sign(wanted) * point.root, np.sign(wanted) * weight * point.adjustment
    # V·∂ℓ/∂x gives a sound adjustment even where it is large, as in many small stopped tests.
    most_outwards = np.where(profile.is_empirical[rows], most, 2 * most)
    miss = root + adjustment.clip(-most_outwards, most) - np.abs(wanted)
    trial = _Trial(offset, point.psi, root, np.where(np.isnan(miss), np.inf, miss))
    # An adjustment beyond its cap does no harm if it widens the interval.
    has_broken_down = (adjustment > most) & profile.is_empirical[rows]
    return trial, point.stalled | point.is_spurious | has_broken_down


def _has_levelled_off(last: _Trial, trial: _Trial) -> Array:
    growth = np.log((1 + np.abs(trial.offset)) / (1 + np.abs(last.offset)))
    least_rise = growth * np.interp(np.abs(trial.offset), (20, 100), _LEAST_SLOPES)
    return (growth > 0.2) & (np.abs(trial.root - last.root) < least_rise)


def _is_stuck(last: _Trial, trial: _Trial, error: Array) -> Array:
    step = np.abs(trial.offset - last.offset)
    return (step > _LEAST_STEP) & (np.abs(trial.psi - last.psi) < _LEAST_MOVE * error * step)


def _next_offset(last: _Trial, trial: _Trial, low: Array, high: Array) -> Array:
    slope = (trial.miss - last.miss) / (trial.offset - last.offset)
    slope = np.where(np.isfinite(slope), np.maximum(slope, 1e-9), 1)
    reach = 2 * np.abs(trial.offset) + 2
    secant = trial.offset - np.clip(trial.miss / slope, -reach, reach)
    # With nothing yet known to lie within the limit, the estimate itself does.
    middle = (np.where(np.isinf(low) & (high > 0), 0, low) + high) / 2
    is_slow = np.isinf(trial.miss) | (np.abs(trial.miss) > 0.7 * np.abs(last.miss))
    is_useful = (low < secant) & (secant < high) & ~(is_slow & np.isfinite(middle))
    return np.where(is_useful, secant, middle)


def _a_little_further(profile: Profile, rows: Array, onwards: Array) -> Array:
    step = 0.03 * onwards[:, None] * profile.direction[rows] / profile.error[rows, None]
    return profile.position[rows] + step


def _diverges(profile: Profile, rows: Array, onwards: Array) -> Array:
    """Whether ψ is infinite for a member close by, as a quantile beyond a limited share is."""
    further = _a_little_further(profile, rows, onwards)
    # Minus infinity is no such sign, since a small quantile can underflow.
    is_infinite = profile.psi(rows, further) == np.inf
    if len(places := np.flatnonzero(is_infinite)):
        is_infinite[places] = np.isfinite(profile.likelihood.values(rows[places], further[places]))
    return is_infinite


def _at_end(profile: Profile, rows: Array, onwards: Array, is_level: Array) -> tuple[Array, Array]:
    """The limit of a profile that ends short of the critical value, and whether that is rough.

    It is ψ as it stands if a little further on a value would lie outside the support, or if ψ has
    stopped changing. Otherwise it is infinite, provided that ψ diverges or the profile is level.
    """
    likelihood, position = profile.likelihood, profile.position[rows]
    distribution = likelihood.family.distribution
    further = _a_little_further(profile, rows, onwards)
    low, high = distribution.ends(likelihood.fit_at(rows, further))
    least, most = likelihood.data.take(rows).extremes()
    leaves_support = ((least <= low) | (most >= high)) & distribution.moving_support
    psi, next_psi = profile.psi(rows, position), profile.psi(rows, further)
    stands = leaves_support | (np.abs(next_psi - psi) < _LEAST_MOVE * profile.error[rows])
    is_unbounded = np.isinf(next_psi) | (is_level & ~stands)
    return np.where(is_unbounded, onwards * np.inf, psi), ~(is_unbounded | stands)
