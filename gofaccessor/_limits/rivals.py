"""Widens the limits of a family of failure modes, whose likelihood may have several maxima."""

import hashlib
import pickle
from dataclasses import replace
from functools import lru_cache

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit, Nested
from .._fitting import log_likelihood, maximum_likelihood
from .._fitting.log_likelihood import LogLikelihood
from .._fitting.maximum import rival_maxima
from .._types import Array
from .critical_root import CriticalRoot
from .profile import Profile
from .search import follow_to_limit
from .target import Target


def reaching_rivals(
    nested: Nested,
    target: Target,
    data: Intervals,
    mle: Fit,
    samples: Array,
    root: Array,
    limit: Array,
) -> Array:
    """The limit, widened to other maxima and the nested family's unless the data rule them out."""
    limit = _reaching(target, data, *_rivals(target.family, data, mle, samples), root, limit)
    if not target.is_parameter:
        simpler = _nested_fit(nested, target, data, mle)
        target = replace(target, family=nested.family)
        limit = _reaching(target, data, np.arange(len(root)), *simpler, root, limit)
    return limit


def is_finite_only_if_nested(nested: Nested, profile: Profile) -> Array:
    """Whether ψ is infinite right up to the nested family, as the mean of a limited share is."""
    likelihood = profile.likelihood
    near_nested = likelihood.origin + 10 * likelihood.are_named(nested.running)
    return (profile.estimate == np.inf) & (profile.psi(likelihood.rows, near_nested) == np.inf)


def allowing_for_nested(nested: Nested, profile: Profile, root: Array, limit: Array) -> Array:
    """The upper limit is infinite if ψ is finite under the nested family, but not beside it."""
    likelihood = profile.likelihood
    beside = profile.psi(likelihood.rows, likelihood.origin - likelihood.are_named(nested.running))
    is_infinite = (beside == np.inf) & (likelihood.start.ending == Ending.limit) & (root > 0)
    return np.where(is_infinite, np.inf, limit)


def _rivals(family: Family, data: Intervals, mle: Fit, samples: Array) -> tuple[Array, Fit, Array]:
    """`rival_maxima` for rows that repeat a few samples, each of which is searched only once."""
    _, firsts, sample_of = np.unique(samples, return_index=True, return_inverse=True)
    owners, fits, deviance = _remembered(family, data.take(firsts), mle.take(firsts))
    rows, rivals = np.nonzero(sample_of[:, None] == owners)
    return rows, fits.take(rivals), deviance[rivals]


def _remembered(family: Family, data: Intervals, mle: Fit) -> tuple[Array, Fit, Array]:
    """`rival_maxima`, which are kept because every quantity of a call needs the same ones."""
    found = _slot(family, hashlib.sha256(pickle.dumps((data, mle))).digest())
    if not found:
        found.append(rival_maxima(family, data, mle))
    return found[0]


@lru_cache(maxsize=16)
def _slot(family: Family, digest: bytes) -> list[tuple[Array, Fit, Array]]:
    """A list to keep the rivals of these data in. A digest for a key keeps no data alive."""
    return []


def _nested_fit(nested: Nested, target: Target, data: Intervals, mle: Fit) -> tuple[Fit, Array]:
    """The nested family's fit, and its deviance."""
    fit = maximum_likelihood(nested.family, data)
    gain = log_likelihood(target.distribution, data, mle)
    return fit, 2 * (gain - log_likelihood(nested.family.distribution, data, fit))


def _reaching(
    target: Target,
    data: Intervals,
    rows: Array,
    fits: Fit,
    deviance: Array,
    root: Array,
    limit: Array,
) -> Array:
    """The limit, widened along each fit's own profile by what its deviance leaves to spare."""
    is_plausible, side = deviance < root[rows] ** 2, np.sign(root)
    if not len(rows := rows[is_plausible]):
        return limit
    target, data, fits = target.take(rows), data.take(rows), fits.take(is_plausible)
    if target.family.estimated:
        likelihood = LogLikelihood(target.family, data, fits)
        profile = Profile(likelihood, target, np.zeros(data.lower.shape, bool))
        left = side[rows] * np.sqrt(root[rows] ** 2 - deviance[is_plausible])
        theirs, _ = follow_to_limit(profile, CriticalRoot(left, *np.zeros((3, len(rows)))))
    else:
        theirs = target.on_line(np.arange(len(rows)), fits)
    furthest = side * limit
    np.fmax.at(furthest, rows, side[rows] * theirs)
    return side * furthest
