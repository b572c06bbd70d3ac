"""Recognises life tests that were stopped at a failure (type II censoring), however described."""

import numpy as np

from .._types import Array
from .intervals import Form, Intervals


def is_stopped_at_failures(data: Intervals, bottom: float) -> Array:
    """Which columns belong to a test in which every censored unit is bounded by exact values.

    Units are on the same test if they have the same regressors, as they do at one stress.
    """
    is_stopped = np.zeros(data.lower.shape, bool)
    if data.form is Form.EXACT or not (is_exact := data.is_exact()).any():
        return is_stopped
    # A quick look at the lower bounds rules most samples out, and spares them the sorts.
    is_censored = ~is_exact & (data.units > 0)
    is_bounded = is_censored & (data.lower > data.window(bottom)[0])
    if data.design is None:
        last = np.max(data.lower, axis=1, where=is_bounded, initial=-np.inf, keepdims=True)
        is_tied = is_exact & (data.lower == last)
    else:
        is_tied = is_bounded & np.isin(data.lower, data.lower[is_exact])
    may_be = is_censored.any(axis=1) & (is_tied.any(axis=1) | ~is_bounded.any(axis=1))
    if len(rows := np.flatnonzero(may_be)):
        is_stopped[rows] = _is_stopped(data.take(rows), bottom)
    return is_stopped


def _is_stopped(data: Intervals, bottom: float) -> Array:
    (began, ended), is_exact, test = data.window(bottom), data.is_exact(), number_the_tests(data)
    is_censored, is_elsewhere = ~is_exact & (data.units > 0), np.zeros(test.shape, bool)
    # A complex number serves as the pair of a test and a value.
    failures = np.sort(test[is_exact] + 1j * data.lower[is_exact], kind="stable")
    for bound, end in ((data.lower, began), (data.upper, ended)):
        is_seen = is_censored & (bound != end)
        bounds = test[is_seen] + 1j * bound[is_seen]
        is_elsewhere[is_seen] |= np.r_[failures, np.nan][failures.searchsorted(bounds)] != bounds

    def count(columns: Array) -> Array:
        return np.bincount(test.ravel(), columns.ravel())[test]

    return (count(is_censored) > 0) & (count(is_exact) > 0) & (count(is_elsewhere) == 0)


def number_the_tests(data: Intervals) -> Array:
    """A number for each column, which is the same for the columns of one test in one sample."""
    sample = np.indices(data.lower.shape)[0]
    if data.design is None:
        return sample
    table = np.reshape([*data.design.round(9).swapaxes(0, 1), sample], (-1, sample.size))
    order, numbers = np.lexsort(table), np.zeros(table.shape[1], np.intp)
    numbers[order[1:]] = (table[:, order[1:]] != table[:, order[:-1]]).any(axis=0).cumsum()
    return numbers.reshape(data.lower.shape)


def observed_ranks(data: Intervals, bottom: float, most: Array | int) -> Array:
    """The ranks of each sample's exact values, padded with zeros.

    A row is all zeros unless its sample is just these order statistics, and has at most so many.
    """
    count, is_exact = len(data.lower), data.is_exact()
    is_ranked = (data.units * is_exact).sum(axis=1) <= most
    if is_ranked.any():
        is_known = is_exact | is_stopped_at_failures(data, bottom) | (data.units == 0)
        is_ranked &= is_known.all(axis=1)
    data = data.take(rows := np.flatnonzero(is_ranked)).in_order()
    lower, upper, units = data[:3]
    # Units that were withdrawn before a later failure leave the rank of that failure unknown.
    is_repeat = (lower[:, 1:] == lower[:, :-1]) & (upper[:, 1:] == upper[:, :-1])
    is_in_turn = (upper[:, :-1] <= lower[:, 1:]) | is_repeat | (units[:, 1:] == 0)
    seen = (units * data.is_exact() * is_in_turn.all(axis=1, keepdims=True)).astype(np.intp)
    total, unseen_so_far = seen.sum(axis=1, keepdims=True), (units - seen).cumsum(axis=1)
    ranks = np.zeros((count, total.max(initial=0)), np.int64)
    which, place = np.nonzero(np.arange(ranks.shape[1]) < total)
    ranks[rows[which], place] = 1 + place + np.repeat(unseen_so_far.ravel(), seen.ravel())
    return ranks
