"""Ends the watch on each unit at `until`, in the samples whose records end there.

Under a warranty nobody reports a later failure, so an older unit is known to have survived only to
that age. Censoring every unit there is sound in any case. It only wastes what is known of later
ages, so it is left undone where failures go on being recorded.
"""

import numpy as np
import scipy

from ..._types import Array
from .ragged import Column

# Later failures are taken as recorded if their rate is at least this share of the rate before.
_LEAST_RELATIVE_RATE = 0.5
# They are also taken as recorded if so few would come about by more than this chance.
_CHANCE = 0.05


@np.errstate(all="ignore")
def as_watched(column: Column, kept: Array, until: float) -> Column:
    """The column, censored at `until` in each group that has too few failures after it."""
    x, given = column.values, dict(column.companions)
    if until == np.inf or given.keys().isdisjoint({"event", "upper"}):
        return column
    is_below = given.get("below", 0) == 1
    if "upper" in given:
        failed_by = given["upper"]
        is_late = (x >= until) & (failed_by > until)
    else:
        failed_by = np.where((given["event"] == 1) | is_below, x, np.nan)
        is_late = (x > until) & ~np.asarray(is_below)

    is_cut = _records_end(column, kept, failed_by, is_late, until)[column.codes] & (x != np.inf)
    if "upper" in given:
        upper = np.where(is_late | ~np.isfinite(failed_by), np.nan, failed_by.clip(max=until))
        given["upper"] = np.where(is_cut, upper, failed_by)
    else:
        given["event"] = np.where(is_cut & is_late, 0.0, given["event"])
    if "entry" in given:
        given["entry"] = np.where(is_cut, given["entry"].clip(max=until), given["entry"])
    return column._replace(values=np.where(is_cut, x.clip(max=until), x), companions=given)


def _records_end(
    column: Column, kept: Array, failed_by: Array, is_late: Array, until: float
) -> Array:
    """For each group, whether failures are far rarer after `until` than in the half before it.

    A last place is for the rows that are in no group.
    """
    rows = np.flatnonzero(kept & (column.codes >= 0))
    units = np.broadcast_to(column.companions.get("weights", 1.0), kept.shape)
    entry = column.companions.get("entry", 0.0)

    def total(each: Array) -> Array:
        return np.bincount(column.codes[rows], each[rows] * units[rows], column.groups + 1)

    def exposure(start: float, end: float) -> Array:
        return total(np.fmax(column.values.clip(max=end) - np.maximum(entry, start), 0))

    has_failed = np.isfinite(failed_by)
    late, recent = (
        total(has_failed & is_late),
        total(has_failed & ~is_late & (2 * failed_by > until)),
    )
    expected = recent * exposure(until, np.inf) / exposure(until / 2, until)
    is_beyond_chance = scipy.special.pdtr(late, expected) < _CHANCE
    return (late < _LEAST_RELATIVE_RATE * expected) & is_beyond_chance
