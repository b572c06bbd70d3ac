"""Limits for any sample: where a quantity's modified signed root r* reaches its critical value."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit
from .._fitting.log_likelihood import LogLikelihood
from .._math import alike, batches
from .._types import Array
from .canonical import varies_with_the_fit
from .critical_root import critical_root
from .profile import Profile
from .rivals import allowing_for_nested, is_finite_only_if_nested, reaching_rivals
from .search import follow_to_limit
from .target import Target

_LEAST_RELATIVE_RANGE = 1e-9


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
    target: Target, data: Intervals, mle: Fit, rows: Array, chances: Array
) -> LimitSearch:
    """The limits of these rows, with a column for each chance that the quantity lies below one."""
    # The quantity is differentiated numerically, which a large offset would drown in rounding.
    origin = mle.loc if _has_free_origin(target) else np.zeros(len(mle.loc))
    if origin.any():
        data = data.map_values(lambda x: x - origin[:, None])
        mle = target.distribution.shifted(mle, -origin)
        target = target.measured_from(origin)
    limits = _limits(target, data, mle, rows, chances)
    least, most = (extreme[rows, None] for extreme in data.extremes())
    # A family with no location has no origin to move, and can lose the values' spread altogether.
    is_lost = (least < most) & (most - least < _LEAST_RELATIVE_RANGE * np.abs(most))
    value = np.where(is_lost, np.nan, limits.value + origin[rows, None] * target.is_a_value)
    is_rough = limits.is_rough | is_lost | _is_next_to_its_end(target.family, mle)[rows, None]
    return limits._replace(value=value, is_rough=is_rough)


def _is_next_to_its_end(family: Family, mle: Fit) -> Array:
    """Whether a parameter, such as a chance next to 1, has too few digits left to be searched."""
    is_next, domains = np.zeros(len(mle.loc), bool), family.distribution.parameters
    for name, estimate in family.estimates(mle).items():
        if name in family.estimated and name in family.variables:
            is_next |= domains[name].high - estimate < _LEAST_RELATIVE_RANGE * np.abs(estimate)
    return is_next


def _has_free_origin(target: Target) -> bool:
    distribution, estimated = target.distribution, target.family.estimated
    is_on_line = distribution.support == (-np.inf, np.inf) and not distribution.discrete
    locations = set(distribution.locations)
    return is_on_line and bool(locations) and locations <= set(estimated)


def _limits(target: Target, data: Intervals, mle: Fit, rows: Array, chances: Array) -> LimitSearch:
    """The same, for data as they stand. The searches of one sample share its start."""
    limits = LimitSearch.blank((len(rows), len(chances)))
    regressors = 0 if data.design is None else data.design.shape[1]
    size = data.lower.shape[1] * (1 + regressors // 4)
    by_spacings = mle.ending == Ending.spacings
    varies = varies_with_the_fit(target.distribution, data, mle) & ~by_spacings[:, None]
    for alike_places in alike(np.column_stack([by_spacings, varies.any(axis=1)])[rows]):
        for batch in batches(len(alike_places), size * len(chances)):
            places = alike_places[batch]
            start = _start(target, data, mle, varies, rows[places])
            for columns in batches(len(chances), size * len(places)):
                chance, samples = np.meshgrid(chances[columns], start.likelihood.rows)
                found = _search(start.take(samples.ravel()), chance.ravel(), samples.ravel())
                for whole, part in zip(limits, found, strict=True):
                    whole[places, columns] = part.reshape(samples.shape)
    return limits


def _start(target: Target, data: Intervals, mle: Fit, varies: Array, rows: Array) -> Profile:
    """These rows' profiles at the maximum. Either all of their fits are by spacings, or none is."""
    data, mle, varies = data.take(rows), mle.take(rows), varies[rows]
    if mle.ending[0] == Ending.spacings:
        data = data.as_spacings(target.distribution.bottom)
        varies = np.zeros(data.lower.shape, bool)
    return Profile(LogLikelihood(target.family, data, mle), target.take(rows), varies)


def _search(profile: Profile, chance: Array, samples: Array) -> LimitSearch:
    """One limit for every row, of which those with one number in `samples` have the same data."""
    target, data, mle = profile.target, profile.likelihood.data, profile.likelihood.start
    family, varies = target.family, profile.varies
    critical = critical_root(profile, chance)
    on_line, is_rough = follow_to_limit(profile, critical)
    reached = profile.likelihood.fit_at(profile.likelihood.rows, profile.position)
    is_exhausted = family.fitter.parametrisation.is_exhausted(
        family.distribution, mle, reached, data
    )
    if len(rows := np.flatnonzero(is_exhausted & profile.signed_root.is_regular)):
        some = target.take(rows), data.take(rows), mle.take(rows), varies[rows], chance[rows]
        on_line[rows], is_rough[rows] = _by_parameters(*some, on_line[rows], is_rough[rows])
    if nested := family.traits.nested:
        is_left_to_nested = is_finite_only_if_nested(nested, profile)
        on_line[is_left_to_nested], is_rough[is_left_to_nested] = np.inf, False
        on_line = reaching_rivals(nested, target, data, mle, samples, critical.root, on_line)
        on_line = allowing_for_nested(nested, profile, critical.root, on_line)
    return LimitSearch(
        target.from_line(on_line), np.zeros(len(chance), bool), is_rough, critical.leverage
    )


def _by_parameters(
    target: Target,
    data: Intervals,
    mle: Fit,
    varies: Array,
    chance: Array,
    limit: Array,
    is_rough: Array,
) -> tuple[Array, Array]:
    """The limit and its roughness after a search in the parameters, which reach every member."""
    fitter = target.family.fitter
    fitter = replace(fitter, parametrisation=fitter.parametrisation.plain())
    likelihood = LogLikelihood(replace(target.family, fitter=fitter), data, mle)
    profile = Profile(likelihood, target, varies)
    other, is_other_rough = follow_to_limit(profile, critical_root(profile, chance))
    is_wider = np.sign(chance - 0.5) * (other - limit) > 0.01 * profile.error
    is_better = is_wider | ~is_other_rough
    return np.where(is_better, other, limit), np.where(is_better, is_other_rough, is_rough)
