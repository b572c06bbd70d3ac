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
from .quantiles import Quantiles, Steps
from .values import Values

# There are at most this many outliers, or this share of the values if that is more.
_FEW, _FEW_IN_MANY = 2, 0.05
# Under the fit to the rest, so many units are expected beyond an outlier at the most, and beyond
# the most extreme of the rest at the least.
_BEYOND_AN_OUTLIER, _BEYOND_THE_REST = 1e-5, 0.01
# So many are expected beyond an outlier at the most, once the fit's own error is allowed for.
_BEYOND_WITH_ERROR = 1e-3
# The rest must pass a test at this level. Complete samples take these points of A², by the number
# of estimated parameters. The first three are Stephens's (1986) for a given distribution, the
# exponential and the Weibull, and the last is a rough one for families with more.
_LEVEL, _CRITICAL_AD = 0.01, (3.86, 1.96, 1.04, 0.8)
# A gap is wide if an exponential tail would leave one as wide with less than this chance. That
# tail is gauged on this share of the sample next to the gap, or on so many units.
_CHANCE_OF_GAP, _TAIL, _FEWEST_IN_TAIL = 0.05, 0.25, 10
# Outliers pull a fit towards them, but it still expects under this share of their number so far
# out. Other samples are spared a second fit.
_EXPECTED_OF_SUSPECTS = 0.25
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
    high = _before_a_gap(-points[:, ::-1], data.units[:, ::-1], is_value[:, ::-1], few)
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


def outliers(values: Values, ends: Ends, member: Member, is_complete: bool) -> Departures:
    """The outliers among the suspects. Any that a fit to the others allows for rejoin them."""
    found = Departures.none(len(values.written))
    rows = np.flatnonzero(ends.either.any(axis=1))
    if len(rows):
        rows = rows[_stand_out(values.take(rows), ends.take(rows), member.take(rows))]
    values, ends = values.take(rows), ends.take(rows)
    for _ in range(_MOST_FITS):
        if not len(rows):
            break
        rest = values.keeping(~ends.either & (values.data.units > 0))
        refitted = member._replace(fit=_as_block(rest, member).fit)
        far = _far_out(values, ends, refitted)
        is_any, is_same = far.either.any(axis=1), (far.either == ends.either).all(axis=1)
        if len(settled := np.flatnonzero(is_same)):
            own = values.take(settled), far.take(settled), refitted.take(settled)
            chosen = settled[_are_outliers(*own, is_complete)]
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


def _stand_out(values: Values, ends: Ends, member: Member) -> Array:
    """Whether the fit to all the values expects too few as extreme as the most extreme suspect."""
    units = values.data.units
    chances = np.where(ends.low, *_chances(values.data, member))
    expected = units.sum(axis=1) * np.min(chances, axis=1, where=ends.either, initial=1)
    return expected < _EXPECTED_OF_SUSPECTS * (units * ends.either).sum(axis=1)


def _as_block(values: Values, member: Member) -> Block:
    """The values as the family takes them: from where it starts, and within its support."""
    data = values.data.map_values(lambda x: x + member.shift)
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


def _are_outliers(values: Values, ends: Ends, member: Member, is_complete: bool) -> Array:
    """Whether the far values are few, and leave a sample that ends as it should and passes."""
    units = values.data.units
    is_few = (units * ends.either).sum(axis=1) <= _most_outliers(values)
    is_kept = ~ends.either & (units > 0)
    least = np.min(np.minimum(*_chances(values.data, member)), axis=1, where=is_kept, initial=1)
    is_clear = is_few & (units.sum(axis=1) * least > _BEYOND_THE_REST)
    if len(rows := np.flatnonzero(is_clear)):
        passes = _passes_ad if is_complete else _passes_hazard
        is_clear[rows] = passes(values.take(rows).keeping(is_kept[rows]), member.take(rows))
    return is_clear


def _passes_ad(values: Values, member: Member) -> Array:
    """Whether Anderson and Darling's n∫(F̂ − F)²/(F(1 − F)) dF, summed over quantiles, is small."""
    quantiles = Quantiles.of(Steps.of_complete(values.data))
    own, (fitted, _) = quantiles.share, quantiles.fitted_tails(member)
    middle = (own + fitted) / 2
    terms = np.where(np.isnan(own), 0, (own - fitted) ** 2 / (middle * (1 - middle)))
    statistic = values.data.units.sum(axis=1) * terms.sum(axis=1) / quantiles.length
    return statistic < _CRITICAL_AD[min(len(member.family.estimated), len(_CRITICAL_AD) - 1)]


def _passes_hazard(values: Values, member: Member) -> Array:
    block = _as_block(values, member)
    block.fitted = member.fit, block.x
    return ChiSquareSum(*chi_square_weights(block)).side_pvalue(1, hazard(block)) > _LEVEL


def _extremes(values: Values, end: Array) -> Extremes:
    written = np.where(end, values.written, np.nan)
    units = (values.data.units * end).sum(axis=1)
    return Extremes(units, np.fmin.reduce(written, axis=1), np.fmax.reduce(written, axis=1))
