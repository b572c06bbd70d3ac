"""Finds one value that holds far more units than any other, as the limit of an instrument does."""

import numpy as np

from ..._samples import run_sizes
from ..._types import Array
from ..describe.ragged import reorder
from ..outcome import Departure, Departures
from .member import Member
from .values import Values

_FEWEST_UNITS, _LEAST_SHARE = 5, 0.05
# A pile has over this many times the units of any other value, and then some.
_TIMES_THE_NEXT, _MARGIN = 3, 2


def piles(values: Values) -> Departures:
    """The piles, which depend on no fit."""
    data, written = values
    units = data.units * ~np.isnan(written)
    if (units <= 1).all() and (written[:, 1:] != written[:, :-1]).all():
        return Departures.none(len(written))
    written, units = reorder(np.argsort(written, axis=1), written, units)
    sizes, rows = run_sizes(written, units), np.arange(len(written))
    place, n = sizes.argmax(axis=1), data.units.sum(axis=1)
    most, sizes[rows, place] = sizes[rows, place], 0
    is_pile = (most >= _FEWEST_UNITS) & (most >= _LEAST_SHARE * n)
    is_pile &= most > _TIMES_THE_NEXT * sizes.max(axis=1) + _MARGIN
    return Departures.of(
        Departure.pile, is_pile, value=written[rows, place], units=most, share=most / n
    )


def is_expected(found: Departures, cells: Values, member: Member) -> Array:
    """Whether the fit gives a pile's cell about as many units, as it may a count of 0."""
    data, written = cells
    place = (written == found.value[:, None]).argmax(axis=1)[:, None]
    bounds = np.hstack(reorder(place, data.lower, data.upper))
    chance, n = np.diff(member.tails(bounds, data)[0])[:, 0], data.units.sum(axis=1)
    return found.units <= n * chance + 2 * np.sqrt(n * chance * (1 - chance))
