"""The one limit that exists when no unit has failed, or none is above its detection limit.

The likelihood then has no maximum. With one free parameter, the limit is the value at which such a
sample has the chance of one tail. The estimate and the other limit are the end of the range.
"""

from functools import partial

import numpy as np
import scipy

from .._data import Intervals
from .._families import Family, Fit
from .._fitting import log_likelihood
from .._math import solve_increasing
from .._types import Array
from .future_failures import FutureFailures
from .prediction import mixed_percentiles, normal_scores
from .target import Target

# Cumulative hazards across the distribution, at which two members are compared.
_HAZARDS = np.array([[0.01, 0.3, 3.0]])


def one_sided_limits(
    target: Target, data: Intervals, all_survived: Array, confidence: float
) -> tuple[Array, Array]:
    """The estimate and both limits. They are NaN unless the parameter moves all values one way."""
    tail = (1 - confidence) / 2
    # The likelihood rises towards 1 as the line is followed in this direction.
    onwards = np.where(all_survived, 1, -1) * _direction(target.family)
    if isinstance(target, FutureFailures):
        # The chance of such a sample is itself a confidence distribution, which has no lower tail.
        chances = scipy.special.ndtr(-normal_scores(tail))
        expected = np.column_stack([_limit(target, data, onwards, each) for each in chances])
        upper = mixed_percentiles(expected, target.survivors, target.survivors, tail)[:, 1]
        return 0 * upper, np.column_stack([0 * upper, upper])

    limit = _limit(target, data, onwards, tail)
    with_the_values = all_survived != (target.kind == "cdf")
    rises = onwards > 0 if target.kind == "parameter" else with_the_values
    estimate = np.where(rises, target.domain.high, target.domain.low)
    least = target.distribution.bottom if target.survived is None else target.survived
    if target.is_probability:  # Beyond the support, every member gives the same.
        is_beyond = (target.point <= least) | (target.point >= target.distribution.support[1])
        estimate = np.where(is_beyond, limit, estimate)
    estimate = np.where(np.isnan(limit), np.nan, np.maximum(estimate, target.least))
    return estimate, np.column_stack([limit, limit])


def _limit(target: Target, data: Intervals, onwards: Array, chance: float) -> Array:
    """The quantity under the member that gives the sample this chance."""
    member, rows = partial(_member, target.family), np.arange(len(onwards))

    def rise(step: Array) -> Array:
        return -np.log(np.abs(log_likelihood(target.distribution, data, member(onwards * step))))

    step = solve_increasing(rise, np.full(len(rows), -np.log(-np.log(chance))))
    return target.value(rows, member(onwards * step))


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
