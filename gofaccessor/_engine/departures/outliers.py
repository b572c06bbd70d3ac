"""Finds a few extreme values that lie far from the rest, which the family then fits."""

from typing import NamedTuple

import numpy as np
import scipy

from ..._data import Form, Intervals, middles
from ..._nulls.chi_square_sum import ChiSquareSum
from ..._samples import Block
from ..._samples.recorded import as_recorded
from ..._statistics.hazard import chi_square_weights, hazard
from ..._types import Array
from ..outcome import Departure, Departures, Extremes
from .member import Member, on_axis
from .values import Values

# There are at most this many outliers, or this share of the values if that is more.
_FEW, _FEW_IN_MANY = 2, 0.05
# Under the fit to the rest, so many units are expected beyond an outlier at the most, and beyond
# the most extreme of the rest at the least.
_BEYOND_AN_OUTLIER, _BEYOND_THE_REST = 1e-5, 0.01
# So many are expected beyond an outlier at the most, once the fit's own error is allowed for.
_BEYOND_WITH_ERROR = 1e-3
_LEVEL = 0.01
# A gap is wide if an exponential tail would leave one as wide with less than this chance. That
# tail is gauged on this share of the sample next to the gap, or on so many units.
_CHANCE_OF_GAP, _TAIL, _FEWEST_IN_TAIL = 0.05, 0.25, 10
_MOST_FITS = 3


class Ends(NamedTuple):
    """Masks of the columns that are set aside at each end."""

    low: Array
    high: Array

    def take(self, rows: Array) -> "Ends":
        return Ends(self.low[rows], self.high[rows])

    @property
    def either(self) -> Array:
        return self.low | self.high


def suspects(values: Values, log_origin: float | None) -> Ends:
    """The few values beyond the innermost wide gap at each end. They depend on no fit."""
    data, is_value = values.data, ~np.isnan(values.written)
    points, few = on_axis(middles(data.lower, data.upper), log_origin), _most_outliers(values)
    low = _before_a_gap(points, data.units, is_value, few)
    high = _before_a_gap(*map(np.fliplr, (-points, data.units, is_value)), few)
    return Ends(low, np.fliplr(high))


def _before_a_gap(points: Array, units: Array, is_value: Array, few: Array) -> Array:
    """A mask of the first few of the increasing points, if a wide gap follows them.

    In an exponential tail, each gap times the units beyond it is an exponential with one mean
    (Sukhatme 1937). So one exceeds r times the sum of k others with the chance (1 + r)^−k.
    """
    so_far = units.cumsum(axis=1)
    n, beyond = so_far[:, -1:], so_far[:, :-1]
    spacings = np.where(beyond > 0, beyond * np.diff(points, axis=1), 0)
    reach = np.minimum(np.maximum(_TAIL * n + few[:, None], _FEWEST_IN_TAIL), n - 1)
    inner = np.where(beyond <= reach, np.nan_to_num(spacings, posinf=0), 0)
    inner = inner[:, ::-1].cumsum(axis=1)[:, ::-1] - inner
    chance = (1 + spacings / inner) ** (beyond - np.floor(reach))
    # A unit that is known only by its bounds is never set aside, and nor is any inside it.
    is_few = (beyond <= few[:, None]) & np.logical_and.accumulate(is_value, axis=1)[:, :-1]
    is_wide = np.pad(is_few & (2 * beyond < n) & (chance < _CHANCE_OF_GAP), ((0, 0), (0, 1)))
    return np.logical_or.accumulate(is_wide[:, ::-1], axis=1)[:, ::-1] & (units > 0)


def outliers(values: Values, ends: Ends, member: Member) -> Departures:
    """The outliers among the suspects. Any that a fit to the others allows for rejoin them."""
    found = Departures.none(len(values.written))
    rows = np.flatnonzero(ends.either.any(axis=1))
    values, ends = values.take(rows), ends.take(rows)
    for _ in range(_MOST_FITS):
        if not len(rows):
            break
        rest = _rest(values, ends, member)
        refitted = member._replace(fit=rest.fit)
        far = _far_out(values, ends, refitted)
        is_any, is_same = far.either.any(axis=1), (far.either == ends.either).all(axis=1)
        if len(settled := np.flatnonzero(is_same)):
            own = values.take(settled), far.take(settled), refitted.take(settled)
            chosen = settled[_are_outliers(*own)]
            found.kind[rows[chosen]] = Departure.outliers
            for record, end in zip((found.low, found.high), far.take(chosen), strict=True):
                for array, part in zip(record, _extremes(values.take(chosen), end), strict=True):
                    array[rows[chosen]] = part
        again = np.flatnonzero(is_any & ~is_same)
        rows, values, ends = rows[again], values.take(again), far.take(again)
    return found


def _most_outliers(values: Values) -> Array:
    known = (values.data.units * ~np.isnan(values.written)).sum(axis=1)
    return np.maximum(_FEW, _FEW_IN_MANY * known)


def _rest(values: Values, ends: Ends, member: Member) -> Block:
    """The units that are not set aside, as the family takes them."""
    is_kept = ~ends.either & (values.data.units > 0)
    order = np.argsort(~is_kept, axis=1, kind="stable")
    data = values.columns(order, is_kept.sum(axis=1)).data.map_values(lambda x: x + member.shift)
    bottom = member.family.distribution.bottom
    if data.entry is not None:
        data = data._replace(entry=data.entry.clip(min=bottom))
    if data.form is Form.GENERAL:
        data = data._replace(lower=np.maximum(data.lower, data.window(bottom)[0]))
    return as_recorded(member.family, data)


def _far_out(values: Values, ends: Ends, member: Member) -> Ends:
    """Those of the suspects that are far out under this fit."""
    units = values.data.units
    n = units.sum(axis=1)
    kept = (units * ~ends.either * (values.data.upper < np.inf)).sum(axis=1)
    chance = _BEYOND_AN_OUTLIER / n
    if estimated := len(member.family.estimated):
        # A normal's prediction limit, by Student's t, gauges the error of any family's fit.
        t = scipy.special.stdtrit(kept - estimated, _BEYOND_WITH_ERROR / n)
        chance = np.minimum(chance, scipy.special.ndtr(t * np.sqrt(1 + 1 / kept)))
    below, above = _chances(values.data, member)
    return Ends(ends.low & (below < chance[:, None]), ends.high & (above < chance[:, None]))


def _chances(data: Intervals, member: Member) -> tuple[Array, Array]:
    """The chance of a value as low as each column's, and that of one as high, in its window."""
    below, above = member.tails(data.upper)
    if data.lower is not data.upper:
        above = member.tails(data.lower)[1]
    if data.cutoff is not None:
        below = below / member.tails(data.cutoff)[0]
    if data.entry is not None:
        above = above / member.tails(data.entry)[1]
    return below, above


def _are_outliers(values: Values, ends: Ends, member: Member) -> Array:
    """Whether the far values are few, and leave a sample that ends as it should and passes."""
    units = values.data.units
    is_few = (units * ends.either).sum(axis=1) <= _most_outliers(values)
    is_kept = ~ends.either & (units > 0)
    least = np.min(np.minimum(*_chances(values.data, member)), axis=1, where=is_kept, initial=1)
    is_clear = is_few & (units.sum(axis=1) * least > _BEYOND_THE_REST)
    if len(rows := np.flatnonzero(is_clear)):
        rest = _rest(values.take(rows), ends.take(rows), member)
        rest.fitted = member.fit.take(rows), rest.x
        null = ChiSquareSum(*chi_square_weights(rest))
        is_clear[rows] = null.side_pvalue(1, hazard(rest)) > _LEVEL
    return is_clear


def _extremes(values: Values, end: Array) -> Extremes:
    written = np.where(end, values.written, np.nan)
    units = (values.data.units * end).sum(axis=1)
    return Extremes(units, np.fmin.reduce(written, axis=1), np.fmax.reduce(written, axis=1))
