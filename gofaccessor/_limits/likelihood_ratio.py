"""Limits for any sample: where a quantity's modified signed root r* reaches its critical value."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from .._data import Intervals
from .._families import Ending, Fit, Nested
from .._fitting import log_likelihood, maximum_likelihood
from .._fitting.log_likelihood import LogLikelihood
from .._math import alike, batches, least_whole_number
from .._types import Array
from .canonical import varies_with_the_fit
from .critical_root import critical_root
from .profile import Profile
from .search import follow_to_limit
from .target import Target


class LimitSearch(NamedTuple):
    #: It is the end of the quantity's range if the data set no limit, and NaN if none was found.
    value: Array
    is_exact: Array
    #: Whether the search stalled, met an unbounded likelihood, or had to cap the adjustment.
    is_rough: Array
    #: The largest share that one cluster has of what is known of ψ, or 0 without clusters.
    leverage: Array

    @classmethod
    def blank(cls, shape: int | tuple[int, int]) -> Self:
        no = np.zeros(shape, bool)
        return cls(np.full(shape, np.nan), no, no.copy(), np.zeros(shape))


def by_likelihood_ratio(
    target: Target, data: Intervals, mle: Fit, rows: Array, tail: float
) -> LimitSearch:
    """The limits of these rows, with a column for the lower and one for the upper."""
    chances = tail, 1 - tail
    if target.distribution.discrete and target.kind == "quantile":
        ends = [_whole_limit(target, data, mle, rows, chance) for chance in chances]
        return LimitSearch(*map(np.column_stack, zip(*ends, strict=True)))
    # The quantity is differentiated numerically, which a large offset would drown in rounding.
    origin = mle.loc if _has_free_origin(target) else np.zeros(len(mle.loc))
    if origin.any():
        data = data.map_values(lambda x: x - origin[:, None])
        mle = mle._replace(loc=mle.loc - origin)
        target = replace(target, point=target.point - origin * (target.kind == "cdf"))
    both = _limit(target, data, mle, np.tile(rows, 2), np.repeat(chances, len(rows)))
    limits = LimitSearch(*(array.reshape(2, -1).T for array in both))
    return limits._replace(value=limits.value + origin[rows, None] * target.is_a_value)


def _has_free_origin(target: Target) -> bool:
    distribution, estimated = target.distribution, target.family.estimated
    is_on_line = distribution.support == (-np.inf, np.inf) and not distribution.discrete
    return is_on_line and ("loc" in estimated or "mu" in estimated)


def _limit(target: Target, data: Intervals, mle: Fit, rows: Array, chance: Array) -> LimitSearch:
    """For each of these rows, the limit that the quantity lies below with the given chance."""
    family, limits = target.family, LimitSearch.blank(len(rows))
    regressors = 0 if data.design is None else data.design.shape[1]
    by_spacings = mle.ending == Ending.spacings
    varies = varies_with_the_fit(target.distribution, data, mle)

    def fill(places: Array) -> None:
        own = rows[places]
        some, own_varies = data.take(own), varies[own]
        if by_spacings[own[0]]:
            some = some.as_spacings(family.distribution.bottom)
            own_varies = np.zeros(some.lower.shape, bool)
        likelihood = LogLikelihood(family, some, mle.take(own))
        profile = Profile(likelihood, lambda i, fit: target.on_line(own[i], fit), own_varies)
        critical = critical_root(profile, chance[places])
        on_line, limits.is_rough[places] = follow_to_limit(profile, critical)
        if nested := family.traits.nested:
            on_line = _allowing_for(nested, profile, critical.root, on_line)
        limits.value[places], limits.leverage[places] = target.from_line(on_line), critical.leverage

    for places in alike(np.column_stack([by_spacings, varies.any(axis=1)])[rows]):
        for some in batches(len(places), data.lower.shape[1] * (1 + regressors // 4)):
            fill(places[some])
    return limits


def _whole_limit(
    target: Target, data: Intervals, mle: Fit, rows: Array, chance: float
) -> LimitSearch:
    """A discrete quantile's limit: the least count whose CDF's opposite limit is ≥ `point`."""
    found, is_lost = LimitSearch.blank(len(rows)), np.zeros(len(rows), bool)
    estimate = target.value(rows, mle.take(rows))

    def reaches(counts: Array, is_open: Array) -> Array:
        own, point, holds = rows[is_open], target.point.copy(), is_open.copy()
        point[rows] = counts
        cdf = replace(target, kind="cdf", point=point)
        limit = _limit(cdf, data, mle, own, np.full(len(own), 1 - chance))
        is_lost[is_open] |= np.isnan(limit.value)
        found.is_rough[is_open] |= limit.is_rough
        found.leverage[is_open] = np.fmax(found.leverage[is_open], limit.leverage)
        holds[is_open] = ~(limit.value < target.point[own])
        return holds

    bounds = (estimate - 1, np.inf) if chance > 0.5 else (target.distribution.bottom, estimate)
    counts = least_whole_number(reaches, estimate, *np.broadcast_arrays(*bounds))
    return found._replace(value=np.where(is_lost, np.nan, counts))


def _allowing_for(nested: Nested, profile: Profile, root: Array, limit: Array) -> Array:
    """Mend the limits of a ψ that is finite under the nested family, and infinite beside it."""
    likelihood, family = profile.likelihood, profile.likelihood.family
    step = likelihood.are_named(nested.running)
    is_infinite_beside = profile.psi(likelihood.rows, likelihood.origin - step) == np.inf
    limit[is_infinite_beside & (likelihood.start.ending == Ending.limit) & (root > 0)] = np.inf
    # The lower limit is infinite only if the data rule the nested family out.
    if (is_infinite := (limit == np.inf) & (root < 0)).any():
        data, fit = likelihood.data, maximum_likelihood(nested.family, likelihood.data)
        gain = log_likelihood(family.distribution, data, likelihood.start)
        gain -= log_likelihood(nested.family.distribution, data, fit)
        limit[is_infinite & (2 * gain < root**2)] = -np.inf
    return limit
