"""Maximum likelihood for any family on any data."""

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit, Nested
from .._types import Array
from .local_maximum import local_maximum
from .starts import choose_starts, compare_fits

# A local maximum is spurious if the fit by spacings has a log-likelihood this much higher.
_MOST_SHORTFALL = 1.0
_LEAST_GAIN_OVER_NESTED = 1e-4
# Two searches whose deviances differ by less than this have reached the same maximum.
_SAME_DEVIANCE = 1e-4


def fit_complete(family: Family, x: Array, truth: Fit | None = None) -> tuple[Fit, Array]:
    """Fit sorted complete samples. Also return them standardised."""
    distribution = family.distribution
    if family.fitter.closed_form:
        return family.fitter.closed_form(distribution.axis(x))
    if family.estimated:
        fit = maximum_likelihood(family, Intervals.exact(x, distribution.discrete), truth)
    else:
        fit = family.member(len(x)).ended(Ending.nothing_estimated)
    return fit, distribution.standardize(x, fit)


def maximum_likelihood(family: Family, data: Intervals, truth: Fit | None = None) -> Fit:
    """The best regular maximum in each row. For replicates, `truth` is what they came from."""
    if not family.estimated and data.design is None:
        return family.member(len(data.lower)).ended(Ending.nothing_estimated)
    starts = choose_starts(family, data, truth)
    fit, any_failed = _search_from(family, data, starts, is_replicate=truth is not None)
    if nested := family.traits.nested:
        simpler = _at_limit(family, nested, maximum_likelihood(nested.family, data))
        return _best_of(family, data, Fit.joined([simpler, fit]), _LEAST_GAIN_OVER_NESTED)
    if not family.distribution.moving_support or data.design is not None or not any_failed.any():
        return fit
    # The likelihood may rise without bound as an end of the support, or a spike, nears a value.
    # The product of spacings cannot, so it takes over there.
    rows = np.flatnonzero(any_failed & starts[0].succeeded & data.is_exact().any(axis=1))
    if not len(rows):
        return fit
    data, regular = data.take(rows), fit.take(rows)
    spacings = data.as_spacings(family.distribution.bottom)
    spaced, _ = _search_from(family, spacings, [start.take(rows) for start in starts])
    if family.traits.may_be_irregular and truth is None:
        # The first searches may have stepped over a shallow maximum.
        regular = _best_of(family, data, Fit.joined([regular, local_maximum(family, data, spaced)]))
    of_regular, of_spaced = compare_fits(family, data, Fit.joined([regular, spaced]))
    is_better = ~regular.succeeded | (of_spaced > of_regular + _MOST_SHORTFALL)
    by_spacings = spaced.succeeded & is_better
    regular.put(by_spacings, spaced.ended(Ending.spacings).take(by_spacings))
    fit.put(rows, regular)
    return fit


def rival_maxima(family: Family, data: Intervals, best: Fit) -> tuple[Array, Fit, Array]:
    """The other regular maxima that the searches reach: their rows, fits and deviances."""
    starts, count = choose_starts(family, data, None), len(data.lower)
    rows = np.tile(np.arange(count), len(starts))
    fits = local_maximum(family, data.take(rows), Fit.joined(starts))
    deviance = 2 * (compare_fits(family, data, best) - compare_fits(family, data, fits)).ravel()
    others = np.flatnonzero((fits.ending == Ending.likelihood) & (deviance > _SAME_DEVIANCE))
    others = others[np.lexsort((deviance[others], rows[others]))]
    is_new = np.diff(deviance[others], prepend=0) > _SAME_DEVIANCE
    others = others[is_new | (np.diff(rows[others], prepend=-1) > 0)]
    return rows[others], fits.take(others), deviance[others]


def _at_limit(family: Family, nested: Nested, simpler: Fit) -> Fit:
    """A fit of the nested family as one of the larger, whose other variables are at their limit."""
    is_at_limit = np.tile([v not in nested.names for v in family.variables], (len(simpler.loc), 1))
    ending = np.where(simpler.succeeded, Ending.limit, simpler.ending)
    return family.with_known_values(nested.embed(simpler)).ended(ending, is_at_limit)


def _search_from(
    family: Family, data: Intervals, starts: list[Fit], is_replicate: bool = False
) -> tuple[Fit, Array]:
    """The best of the local maxima, and whether any of the searches failed."""
    if len(starts) == 1:
        fit = local_maximum(family, data, starts[0], is_replicate)
        return fit, ~fit.succeeded
    rows, start = np.arange(len(data.lower)), Fit.joined(starts)
    fits = local_maximum(family, data.take(np.tile(rows, len(starts))), start)
    failed = (start.succeeded & ~fits.succeeded).reshape(-1, len(rows))
    return _best_of(family, data, fits), np.any(failed, axis=0)


def _best_of(family: Family, data: Intervals, fits: Fit, margin: float = 1e-7) -> Fit:
    """Of fits that are as good as each other the first wins, so rounding error does not choose."""
    values = compare_fits(family, data, fits)
    best = (values >= values.max(axis=0) - margin).argmax(axis=0)
    return fits.take(best * len(best) + np.arange(len(best)))
