"""Maximum likelihood for any family on any data."""

import numpy as np

from .._data import Intervals
from .._families import Ending, Family, Fit
from .._types import Array
from .local_maximum import ascend
from .starts import choose_starts, likelihoods

# A local maximum that the product of spacings beats by this much is not the one that is wanted.
_MOST_SHORTFALL = 1.0
_LEAST_GAIN_OVER_LIMIT = 1e-4


def fit_complete(family: Family, x: Array, known: Fit | None = None) -> tuple[Fit, Array]:
    """Fit sorted complete samples. Also return them standardised."""
    if quick := family.fit(x):
        return quick
    fit = maximum_likelihood(family, Intervals.exact(x, family.discrete), known)
    return fit, family.standardize(x, fit)


def maximum_likelihood(family: Family, data: Intervals, known: Fit | None = None) -> Fit:
    """One fit per row: the best regular maximum, or else the maximum of the product of spacings.

    The likelihood may rise without bound as an end of the support, or a spike, nears a value.
    """
    if not family.estimated and data.design is None:
        return family.given(len(data.lower))
    starts = choose_starts(family, data, known)
    fit, any_failed = _best(family, data, starts, known is not None)
    if family.limit:
        simpler = family.from_limit(maximum_likelihood(family.limit, data))
        return _likeliest(family, data, Fit.joined([simpler, fit]), _LEAST_GAIN_OVER_LIMIT)
    if not family.moving_support or data.design is not None or not any_failed.any():
        return fit
    rows = np.flatnonzero(any_failed & starts[0].found & data.is_exact().any(axis=1))
    if not len(rows):
        return fit
    data, found = data.take(rows), fit.take(rows)
    spaced, _ = _best(family, data.as_spacings(family.bottom), [s.take(rows) for s in starts])
    if family.unexplored and known is None:  # a climb may have stepped over a shallow maximum
        found = _likeliest(family, data, Fit.joined([found, ascend(family, data, spaced)]))
    regular, rough = likelihoods(family, data, Fit.joined([found, spaced]))
    by_spacings = spaced.found & (~found.found | (rough > regular + _MOST_SHORTFALL))
    spaced.ending[:] = Ending.spacings
    found.put(by_spacings, spaced.take(by_spacings))
    fit.put(rows, found)
    return fit


def _best(
    family: Family, data: Intervals, starts: list[Fit], is_replicate: bool = False
) -> tuple[Fit, Array]:
    """The best of the climbs, and whether any of them failed."""
    if len(starts) == 1:
        fit = ascend(family, data, starts[0], is_replicate)
        return fit, ~fit.found
    rows, start = np.arange(len(data.lower)), Fit.joined(starts)
    fits = ascend(family, data.take(np.tile(rows, len(starts))), start)
    failed = (start.found & ~fits.found).reshape(-1, len(rows))
    return _likeliest(family, data, fits), np.any(failed, axis=0)


def _likeliest(family: Family, data: Intervals, fits: Fit, margin: float = 1e-7) -> Fit:
    """Of fits that are as good as each other, the first: rounding error should not choose."""
    values = likelihoods(family, data, fits)
    best = (values >= values.max(axis=0) - margin).argmax(axis=0)
    return fits.take(best * len(best) + np.arange(len(best)))
