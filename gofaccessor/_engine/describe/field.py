"""Describes all data but exact order statistics, as intervals that each argument adds to."""

from collections.abc import Mapping

import numpy as np

from ..._data import Form, Intervals, is_stopped_at_failures
from ..._families import Distribution
from ..._request import Request
from ..._types import Array
from ..errors import SampleError
from .cells import find_cells
from .description import Description, Faults, screen
from .facts import FEW_VALUES, CensoringCounts, Edges, Facts, Recording, Ties
from .ragged import Bucket, numbered, reorder
from .regressors import Regressors
from .rounding import on_coarser_grid


def describe_intervals(request: Request, bucket: Bucket) -> Description:
    distribution, given, samples = request.distribution, bucket.companions, bucket.samples
    units = bucket.fill_padding()
    x = bucket.x if "upper" in given else distribution.read(bucket.x)
    lower, upper = _bounds(request, x, given)
    exact = lower == upper
    infinite = (lower == np.inf) | (upper == -np.inf) if "upper" in given else np.isinf(x)
    fractional = np.zeros(len(x), bool)

    values, origin = np.where(exact & ~infinite & (units > 0), x, np.nan), np.zeros(len(x))
    recording = Recording.exact(len(x))
    if request.given.has("resolution"):
        cells, is_measured = find_cells(request, values, units, samples), ~np.isnan(values)
        x = np.where(is_measured, cells.middle, x)
        lower = _with_padding(np.where(is_measured, cells.lower, lower), units)
        upper = _with_padding(np.where(is_measured, cells.upper, upper), units)
        origin, recording = cells.origin, cells.recording
        values = np.where(recording.is_exact[:, None], values, cells.numbers)
        if request.given.finds_resolution:
            _check_within_window(lower, upper, is_measured, bucket, request)
    elif distribution.discrete:
        fractional |= (exact & (x != np.floor(x))).any(axis=1)
        lower, upper = np.floor(lower) - exact, np.floor(upper)
    if request.shift:
        x, lower, upper, origin = (array + request.shift for array in (x, lower, upper, origin))
    regressors = Regressors.of(bucket, units) if request.given.regressors else None
    may_tie = distribution.discrete or not (request.has_family or request.estimation)
    ties = Ties.none(len(x)) if may_tie else _ties(request, values, units, regressors, recording)
    del values

    edges = Edges.of(distribution, lower, upper)
    # A negative time is wrong even if censored, and a forecast could not count from it.
    is_forecast = any(quantity.is_prediction for quantity in request.quantities)
    if ("event" in given or is_forecast) and distribution.parameters:
        edges.reached[:] |= ((upper == np.inf) & (lower < distribution.bottom)).any(axis=1)
    n, failures = units.sum(axis=1), _total(units, upper < np.inf)
    facts = Facts.of(n, ties, edges)._replace(rows=bucket.sizes, failures=failures)
    facts = facts._replace(n_censored=n - _total(units, exact), recording=recording)
    data = _within_support(request, Intervals(lower, upper, units, form_of(request)), given)
    if data.form is Form.GENERAL:
        began, _ = data.window(distribution.bottom)
        is_below = (data.lower <= began) & data.is_wide(distribution.discrete)
        facts = facts._replace(censoring=_censoring_counts(distribution, data, exact))
        facts = facts._replace(detects=n - _total(units, is_below & ~exact))
    if "clusters" in given:
        data = data._replace(cluster=numbered(given["clusters"]))
        sizes = data.cluster_sizes()
        count, effective = (sizes > 0).sum(axis=1), n**2 / (sizes**2).sum(axis=1)
        facts = facts._replace(clusters=count, effective_clusters=effective)
    facts = facts._replace(is_count_fixed=_is_count_fixed(distribution, data, facts, regressors))
    if regressors is not None:
        infinite = infinite | np.isinf(regressors.values).any(axis=1)
        facts = facts._replace(regressors=regressors.design.used.sum(axis=1))

    faults = Faults(np.any(infinite, axis=1), fractional, _constant(request, lower, upper))
    flags = screen(request, facts, faults)
    if regressors is not None:
        flags = regressors.screen_levels(data, distribution.bottom, flags)
    return Description(bucket._replace(x=x), facts, flags, data, regressors, origin)


def _bounds(request: Request, x: Array, given: Mapping[str, Array]) -> tuple[Array, Array]:
    lower = upper = x
    if "upper" in given:
        lower = np.where(np.isnan(x), -np.inf, x)
        upper = np.where(np.isnan(given["upper"]), np.inf, given["upper"])
        lower, upper = request.distribution.read_bounds(lower, upper)
    if "event" in given:
        upper = np.where(given["event"] == 0, np.inf, x)
    if "below" in given:
        below = given["below"] == 1
        lower = np.where(below, -np.inf, x)
        upper = np.where(below, np.ceil(x) - 1 if request.distribution.discrete else x, upper)
    return lower, upper


def _with_padding(bounds: Array, units: Array) -> Array:
    """The bounds, with the padding a copy of each row's first again."""
    return np.where(units > 0, bounds, bounds[:, :1])


def _check_within_window(
    lower: Array, upper: Array, is_measured: Array, bucket: Bucket, request: Request
) -> None:
    """Refuse a cell outside its entry or cutoff. The check of rows could not know the cells."""
    given, is_cell = bucket.companions, lower < upper
    entry, cutoff = given.get("entry", -np.inf), given.get("cutoff", np.inf)
    has_entry = entry > request.distribution.bottom - request.shift
    faults = {
        "entry": (upper < entry) | ((upper == entry) & is_cell & has_entry),
        "cutoff": (lower > cutoff) | ((lower == cutoff) & is_cell),
    }
    for name, is_outside in faults.items():
        for row, column in np.argwhere(is_outside & is_measured)[:1]:
            raise SampleError(
                bucket.samples[row],
                f"{name}: the value, {bucket.x[row, column]:g}, lies on the wrong side of its "
                f"{name}, {given[name][row, column]:g}, even with its rounding; measure both from "
                "the same origin",
            )


def form_of(request: Request, is_exact: bool = False) -> Form:
    """The simplest form of the call's samples, or of those in which "auto" finds no rounding."""
    is_rounded = request.given.has("resolution") and not is_exact
    if request.distribution.discrete or request.given.has("upper", "below") or is_rounded:
        return Form.GENERAL
    if request.given.has("cutoff"):
        return Form.GENERAL if request.given.has("event") else Form.EXACT
    return Form.RIGHT_CENSORED if request.given.has("event", "entry") else Form.EXACT


def _within_support(request: Request, data: Intervals, given: Mapping[str, Array]) -> Intervals:
    """The data with every interval within the support, after its entry and before its cutoff."""
    bottom = request.distribution.bottom
    whole = np.floor if request.distribution.discrete else np.asarray
    if "entry" in given:
        data = data._replace(entry=whole(np.maximum(given["entry"] + request.shift, bottom)))
    if "cutoff" in given:
        data = data._replace(cutoff=whole(given["cutoff"] + request.shift))
    if data.form is Form.EXACT:
        return data
    if data.cutoff is not None:
        data = data._replace(upper=np.minimum(data.upper, data.cutoff))
    least = bottom if data.entry is None else data.entry
    if not (data.lower < least).any():
        return data
    return data._replace(lower=np.maximum(data.lower, np.minimum(least, data.upper)))


def _constant(request: Request, lower: Array, upper: Array) -> Array:
    """Whether all units are equal. Equal counts or cells can still test a given distribution."""
    same = (lower == lower[:, :1]).all(axis=1)
    if form_of(request) is not Form.GENERAL:
        return same
    return same & (upper == upper[:, :1]).all(axis=1) & bool(request.family.estimated)


def _is_count_fixed(
    distribution: Distribution, data: Intervals, facts: Facts, regressors: Regressors | None
) -> Array:
    is_fixed, exact = facts.n_censored == 0, facts.n - facts.n_censored
    if len(rows := np.flatnonzero(~is_fixed & (exact > 0) & (exact < FEW_VALUES))):
        data = data._replace(design=regressors.design.basis if regressors else None).take(rows)
        is_fixed[rows] = is_stopped_at_failures(data, distribution.bottom).any(axis=1)
    return is_fixed


def _censoring_counts(distribution: Distribution, data: Intervals, exact: Array) -> CensoringCounts:
    early, late = data.open_ends(distribution.bottom, distribution.discrete)
    if data.cutoff is not None:  # `hazard` then runs time backwards.
        early, late = late, early
    is_interval = ~exact & ~late & (data.units > 0)
    first = np.min(data.lower, axis=1, where=is_interval, initial=np.inf, keepdims=True)
    last = np.max(data.upper, axis=1, where=is_interval, initial=-np.inf, keepdims=True)
    overlapped = exact & (first < data.upper) & (data.lower < last)
    kinds = early, ~early & ~late, exact, overlapped
    return CensoringCounts(*(_total(data.units, kind) for kind in kinds))


def _ties(
    request: Request,
    values: Array,
    units: Array,
    regressors: Regressors | None,
    recording: Recording,
) -> Ties:
    def in_order(keys: Array) -> tuple[Array, Array | None]:
        if not request.given.has("weights"):
            return np.sort(keys, axis=1), None
        ordered, counts = reorder(np.argsort(keys, axis=1), keys, units)
        return ordered, counts

    ordered, counts = in_order(values)
    ties = Ties.among(ordered, counts)
    if request.given.finds_resolution:  # Only a lone value, which shows no step, is left tied.
        return ties._replace(pairs=ties.pairs * recording.is_exact)
    if request.given.has("resolution"):  # Ties are expected, unless the true step is coarser.
        return ties._replace(pairs=ties.pairs * on_coarser_grid(ordered, counts))
    if regressors is None or not ties.pairs.any():
        return ties
    # Units that differ in their regressors do not tie as residuals, so such pairs count for half.
    multipliers = np.sqrt(np.pi + np.arange(regressors.values.shape[1]))[:, None]
    as_residuals = Ties.among(*in_order(values + (regressors.values * multipliers).sum(axis=1)))
    return ties._replace(pairs=np.maximum(as_residuals.pairs, ties.pairs / 2))


def _total(units: Array, where: Array) -> Array:
    return np.einsum("ri,ri->r", units, where)
