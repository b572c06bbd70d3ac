"""Turns the arguments that describe field data into one record of intervals, step by step."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._data.intervals import Form, Intervals
from ..._samples.rounded import Rounded
from ..._types import Array
from ..errors import SampleError
from ..request import ROUNDINGS, Request
from ..status import Status
from .facts import Edges, Facts, Ties
from .ragged import Bucket, reorder
from .rounding import find_cells, on_coarser_grid

MAX_LEVELS = 50


class Described(NamedTuple):
    data: Intervals
    facts: Facts
    #: The value that stands for each unit in a test that repeats the rows.
    x: Array
    #: For rounded samples, the middle of cell 0.
    origin: Array
    #: Over (sample, regressor, column): the factors' indicators, then the covariates.
    regressors: Array | None


def read_field(
    request: Request, bucket: Bucket, samples: Array, levels: Mapping[str, Array]
) -> Described:
    family, given = request.family, bucket.companions
    units = bucket.fill_padding()
    x = family.read(bucket.x) + request.shift if request.shift else family.read(bucket.x)
    lower, upper = _bounds(request, x, given)
    exact = lower == upper
    infinite = (lower == np.inf) | (upper == -np.inf) if "upper" in given else np.isinf(x)
    fractional = np.zeros(len(x), bool)

    values, origin = np.where(exact & ~infinite & (units > 0), x, np.nan), np.zeros(len(x))
    if request.given.has("resolution"):
        values, origin = find_cells(values, request.resolution, samples)
        origin += ROUNDINGS[request.rounding] * request.resolution
        cells = Rounded(0, request.resolution, origin[:, None])  # type: ignore[arg-type]
        x = np.where(np.isnan(values), x, cells.middle(values))
        lower = np.where(exact, cells.middle(cells.cells(x) - 0.5), lower)
        upper = np.where(exact, cells.middle(cells.cells(x) + 0.5), upper)
    elif family.discrete:
        fractional |= (exact & (x != np.floor(x))).any(axis=1)
        lower, upper = np.floor(lower) - exact, np.floor(upper)
    regressors = _regressors(given, units, samples) if request.given.regressors else None
    ties = Ties.none(len(x)) if family.discrete else _ties(request, values, units, regressors)
    del values

    edges = Edges.of(family, lower, upper)
    if "event" in given and family.parameters:  # a negative time is a mistake, even if censored
        edges.reached[:] |= ((upper == np.inf) & (lower < family.bottom)).any(axis=1)
    n = units.sum(axis=1)
    facts = Facts(bucket.sizes, n, n - _total(units, exact), _total(units, upper < np.inf), ties)
    data = _within_support(request, Intervals(lower, upper, units, _form(request)), given)
    if regressors is not None:
        infinite = infinite | np.isinf(regressors).any(axis=1)
    facts.screen(
        family, _constant(request, lower, upper), edges, fractional, np.any(infinite, axis=1)
    )
    for name, labels in levels.items():
        _screen_levels(request, data, given[name], labels, facts)
    return Described(data, facts, x, origin, regressors)


def _bounds(request: Request, x: Array, given: Mapping[str, Array]) -> tuple[Array, Array]:
    lower = upper = x
    if "upper" in given:
        lower = np.where(np.isnan(x), -np.inf, x)
        upper = np.where(np.isnan(given["upper"]), np.inf, given["upper"] + request.shift)
    if "event" in given:
        upper = np.where(given["event"] == 0, np.inf, x)
    if "below" in given:
        below = given["below"] == 1
        lower = np.where(below, -np.inf, x)
        upper = np.where(below, np.ceil(x) - 1 if request.family.discrete else x, upper)
    return lower, upper


def _form(request: Request) -> Form:
    if request.family.discrete or request.given.has("upper", "below", "resolution"):
        return Form.GENERAL
    return Form.RIGHT_CENSORED if request.given.has("event", "entry") else Form.EXACT


def _within_support(request: Request, data: Intervals, given: Mapping[str, Array]) -> Intervals:
    """Begin every interval at the unit's entry, or else at the bottom of the support."""
    if data.form is Form.EXACT:
        return data
    entry, bottom = None, request.family.bottom
    if "entry" in given:
        entry = np.maximum(given["entry"] + request.shift, bottom)
        entry = np.floor(entry) if request.family.discrete else entry
    least = bottom if entry is None else entry
    if not (data.lower < least).any():
        return data._replace(entry=entry)
    return data._replace(lower=np.maximum(data.lower, np.minimum(least, data.upper)), entry=entry)


def _constant(request: Request, lower: Array, upper: Array) -> Array:
    """Equal counts or cells are fair evidence against a given distribution."""
    same = (lower == lower[:, :1]).all(axis=1)
    if _form(request) is not Form.GENERAL:
        return same
    return same & (upper == upper[:, :1]).all(axis=1) & bool(request.family.estimated)


def _ties(request: Request, values: Array, units: Array, regressors: Array | None) -> Ties:
    def in_order(keys: Array) -> tuple[Array, Array | None]:
        if not request.given.has("weights"):
            return np.sort(keys, axis=1), None
        ordered, counts = reorder(np.argsort(keys, axis=1), keys, units)
        return ordered, counts

    ordered, counts = in_order(values)
    ties = Ties.among(ordered, counts)
    if request.given.has("resolution"):  # ties are expected, unless the true step is coarser
        return ties._replace(pairs=ties.pairs * on_coarser_grid(ordered, counts))
    if regressors is None or not ties.pairs.any():
        return ties
    # Units that differ in their regressors do not tie as residuals, so such pairs count for half.
    mixture = np.sqrt(np.pi + np.arange(regressors.shape[1]))[:, None]
    as_residuals = Ties.among(*in_order(values + (regressors * mixture).sum(axis=1)))
    return ties._replace(pairs=np.maximum(as_residuals.pairs, ties.pairs / 2))


def _total(units: Array, where: Array) -> Array:
    return np.einsum("ri,ri->r", units, where)


def _regressors(given: Mapping[str, Array], units: Array, samples: Array) -> Array:
    """A factor's levels are numbered within each sample, and the first needs no indicator."""
    factors = [_number_levels(given[name]) for name in given if name.startswith("factors")]
    counts = sum((codes.max(axis=1) + 1 for codes in factors), np.zeros(len(units), int))
    if counts.max() > MAX_LEVELS:
        raise SampleError(
            samples[counts.argmax()],
            f"factors: there are {counts.max():,} levels, above the limit of {MAX_LEVELS}; pass a "
            "measurement as covariates=, or group by the factor",
        )
    columns = [codes == level for codes in factors for level in range(1, codes.max() + 1)]
    columns += [given[name] for name in given if name.startswith("covariates")]
    return np.stack(columns or [0 * units], axis=1, dtype=float)


def _number_levels(codes: Array) -> Array:
    order = np.argsort(codes, axis=1)
    (ordered,) = reorder(order, codes)
    numbers = np.empty(codes.shape, np.int64)
    changes = np.diff(ordered, axis=1, prepend=ordered[:, :1]) > 0
    np.put_along_axis(numbers, order, changes.cumsum(axis=1), axis=1)
    return numbers


def _screen_levels(
    request: Request, data: Intervals, codes: Array, labels: Array, facts: Facts
) -> None:
    """A level's location is infinite unless its units bound it from both sides."""
    if data.form is Form.EXACT:
        return
    numbers = _number_levels(codes)
    cell = (np.arange(len(codes))[:, None] * MAX_LEVELS + numbers).ravel()
    began = request.family.bottom if data.entry is None else data.entry
    for lack, evidence in [
        ("no failure", data.upper < np.inf),
        ("only values below a limit", data.lower > began),
    ]:
        lacking = (np.bincount(cell, evidence.ravel())[cell] == 0).reshape(codes.shape)
        for row in np.flatnonzero(lacking.any(axis=1) & (facts.status == Status.ok)):
            named = ", ".join(map(str, labels[np.unique(codes[row, lacking[row]]).astype(int)]))
            facts.status[row] = Status.no_fit
            facts.details[int(row)] = (
                f"factor level {named} has {lack}, so it has no finite location. Leave out its "
                "rows, or pass the factor as covariates= if it is a measurement"
            )
