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
    began, ended = data.window(bottom)
    is_censored = ~is_exact & (data.units > 0)
    if data.design is None:
        # One bound is enough to rule most samples out, and spares them a sort.
        is_seen = is_censored & (data.lower > began)
        last = np.max(data.lower, axis=1, where=is_seen, initial=-np.inf, keepdims=True)
        if not ((last == -np.inf) | (is_exact & (data.lower == last))).any():
            return is_stopped
    test = number_the_tests(data)
    failures, is_elsewhere = test[is_exact] + 1j * data.lower[is_exact], is_stopped.copy()
    for bound, end in ((data.lower, began), (data.upper, ended)):
        is_seen = is_censored & (bound != end)
        is_elsewhere[is_seen] |= ~np.isin(test[is_seen] + 1j * bound[is_seen], failures)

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


def observed_ranks(data: Intervals, bottom: float, most: int) -> Array:
    """The ranks of each sample's exact values, over (sample, `most`) and padded with zeros.

    A row is all zeros unless its sample is just these order statistics, and at most so many.
    """
    ranks, is_exact = np.zeros((len(data.lower), most), np.int64), data.is_exact()
    is_ranked = (data.units * is_exact).sum(axis=1) <= most
    if is_ranked.any():
        is_known = is_exact | is_stopped_at_failures(data, bottom) | (data.units == 0)
        is_ranked &= is_known.all(axis=1)
    data = data.take(rows := np.flatnonzero(is_ranked)).in_order()
    # Units that were withdrawn before a later failure leave the rank of that failure unknown.
    is_repeat = (data.lower[:, 1:] == data.lower[:, :-1]) & (
        data.upper[:, 1:] == data.upper[:, :-1]
    )
    is_in_turn = (data.upper[:, :-1] <= data.lower[:, 1:]) | is_repeat | (data.units[:, 1:] == 0)
    seen = (data.units * data.is_exact() * is_in_turn.all(axis=1, keepdims=True)).astype(np.intp)
    unseen_so_far = (data.units - seen).cumsum(axis=1)
    is_filled = np.arange(most) < seen.sum(axis=1, keepdims=True)
    which, place = np.nonzero(is_filled)
    ranks[rows[which], place] = 1 + place + np.repeat(unseen_so_far.ravel(), seen.ravel())
    return ranks
