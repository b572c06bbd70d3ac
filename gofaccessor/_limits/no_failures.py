"""The one limit that exists when no unit has failed, or none is above its detection limit.

The likelihood then has no maximum. With one free parameter, the limit is the value at which such a
sample has the chance of one tail. The estimate and the other limit are the end of the range.
"""

from functools import partial

import numpy as np

from .._data import Intervals
from .._families import Family, Fit
from .._fitting import log_likelihood
from .._math import solve_increasing
from .._types import Array
from .target import Target

# Cumulative hazards across the distribution, at which two members are compared.
_HAZARDS = np.array([[0.01, 0.3, 3.0]])
# The members that give the sample these chances show where the quantity is heading.
_ONWARDS = 0.5, 1 - 1e-5


def one_sided_limits(
    target: Target, data: Intervals, all_survived: Array, tail: float
) -> tuple[Array, Array]:
    """The estimate and both limits. They are NaN unless the quantity moves one way throughout."""
    values = np.array([value_at_chance(target, data, all_survived, c) for c in (tail, *_ONWARDS)])
    direction = _direction(target.family) if target.is_parameter else target.direction
    sign = np.where(all_survived, 1, -1) * direction
    steps = sign * np.diff(target.domain.to_line(values), axis=0)
    limit = np.where((sign == 0) | (steps < -1e-6).any(axis=0), np.nan, values[0])
    estimate = np.maximum(np.where(sign > 0, target.domain.high, target.domain.low), target.least)
    if target.point_is_a_value:  # Beyond the support, every member gives the same end of the range.
        least = target.distribution.bottom if target.survived is None else target.survived
        is_beyond = (target.point <= least) | (target.point >= target.distribution.support[1])
        estimate = np.where(is_beyond & np.isin(limit, target.domain), limit, estimate)
    estimate = np.where(np.isnan(limit), np.nan, estimate)
    return estimate, np.sort(np.column_stack([limit, estimate]), axis=1)


def value_at_chance(target: Target, data: Intervals, all_survived: Array, chance: float) -> Array:
    """The quantity under the member that gives the sample this chance."""
    member = partial(_member, target.family)
    # The likelihood rises towards 1 as the line is followed in this direction.
    onwards = np.where(all_survived, 1, -1) * _direction(target.family)

    def rise(step: Array) -> Array:
        return -np.log(np.abs(log_likelihood(target.distribution, data, member(onwards * step))))

    step = solve_increasing(rise, np.full(len(onwards), -np.log(-np.log(chance))))
    return target.under(member(onwards * step))


def _member(family: Family, on_line: Array) -> Fit:
    (name,) = family.estimated
    value = family.distribution.parameters[name].from_line(on_line)
    return family.member(len(on_line), **{name: value})


def _direction(family: Family) -> float:
    """1 if a larger parameter gives larger values, −1 if smaller ones, and NaN for a spread."""
    distribution, members = family.distribution, _member(family, np.array([0.0, 1.0]))
    x = distribution.quantile(_HAZARDS, members.take(slice(1)))
    before, after = distribution.cumulative_hazard(np.vstack([x, x]), members)
    return 1.0 if (after <= before).all() else -1.0 if (after >= before).all() else np.nan
