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


def one_sided_limits(
    target: Target, data: Intervals, all_survived: Array, confidence: float
) -> tuple[Array, Array]:
    """The estimate and the limit. They are NaN unless the parameter moves all values one way."""
    family, rows = target.family, np.arange(len(all_survived))
    member = partial(_member, family)
    # The likelihood rises towards 1 as the line is followed in this direction.
    onwards = np.where(all_survived, 1, -1) * _direction(family)

    def rise(step: Array) -> Array:
        return -np.log(np.abs(log_likelihood(family.distribution, data, member(onwards * step))))

    wanted = np.full(len(rows), -np.log(-np.log((1 - confidence) / 2)))
    on_line = onwards * solve_increasing(rise, wanted)
    limit = target.value(rows, member(on_line))
    with_the_values = all_survived != (target.kind == "cdf")
    rises = onwards > 0 if target.kind == "parameter" else with_the_values
    estimate = np.where(rises, target.domain.high, target.domain.low)
    if target.kind == "cdf":  # Beyond the support, every member gives the same.
        low, high = family.distribution.bottom, family.distribution.support[1]
        estimate = np.where((target.point <= low) | (target.point >= high), limit, estimate)
    return np.where(np.isnan(limit), np.nan, estimate), limit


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
