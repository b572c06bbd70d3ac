"""Lays described samples out as blocks: as they were recorded, or with a value for each unit."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._data import Design
from ..._families import Family
from ..._math import alike, batches
from ..._request import Request
from ..._samples import Block, Kind, Scheme
from ..._samples.censored import censored_like
from ..._samples.covariates import Covariates
from ..._samples.ranks import by_ranks
from ..._samples.recorded import InHalfwayCells, as_recorded
from ..._samples.rounded import Rounded
from ..._types import Array
from ..records import taken
from .by_size import BySize
from .description import Description
from .field import form_of
from .ragged import Bucket, reorder


class Part(NamedTuple):
    """Some of a bucket's rows, as one block."""

    rows: Array
    block: Block
    design: Design | None = None


def lay_out(
    request: Request, description: Description, rows: Array, unit_by_unit: bool
) -> Iterator[Part]:
    """These rows as blocks. Order statistics have one layout, whatever `unit_by_unit` is."""
    if not len(rows):
        return
    if description.intervals is None:
        yield from _order_statistics(request.family, description.bucket, rows)
    elif unit_by_unit:
        yield from _unit_by_unit(request, description, rows)
    else:
        is_exact = description.facts.recording.is_exact[rows]
        for some in (rows[is_exact], rows[~is_exact]):
            if len(some):
                yield _as_recorded(request, description, some)


def _as_recorded(request: Request, description: Description, rows: Array) -> Part:
    """These samples, of which all are rounded or none is."""
    assert description.intervals is not None
    data = description.intervals
    data = data if len(rows) == len(data.lower) else data.take(rows)
    data = data._replace(form=form_of(request, description.facts.recording.is_exact[rows[0]]))
    if request.family.fitter.searches > 1:
        # Among several maxima, even the rounding error of a sum can decide where a search ends.
        data = data.in_order()
    design = description.regressors.design.take(rows) if description.regressors else None
    data = data._replace(design=design.basis if design else None)
    return Part(rows, as_recorded(request.family, data), design)


def _order_statistics(family: Family, bucket: Bucket, rows: Array) -> Iterator[Part]:
    x, given = bucket.x, bucket.companions
    if "rank" not in given:
        x = x if len(rows) == len(x) else x[rows]
        if bucket.is_padded:
            yield Part(rows, BySize.of(family, x, bucket.sizes[rows]))
        else:
            yield Part(rows, Block(family, Scheme(x.shape[1]), x))
        return
    for same in alike(np.column_stack([given["size"][rows, 0], given["rank"][rows]])):
        scheme = by_ranks(int(given["size"][rows[same[0]], 0]), given["rank"][rows[same[0]]])
        yield Part(rows[same], Block(family, scheme, x[rows[same]]))


def _unit_by_unit(request: Request, description: Description, rows: Array) -> Iterator[Part]:
    assert description.intervals is not None
    units = description.intervals.units
    if Kind.CENSORED in request.kinds and request.distribution.parameters:
        # A unit withdrawn at time 0 says nothing, and has no logarithm.
        units = np.where(description.intervals.lower > request.distribution.bottom, units, 0)
    n = units.sum(axis=1).astype(np.int64)
    for same in alike(n[rows, None]):
        for batch in batches(len(same), n[rows[same[0]]]):
            some = rows[same[batch]]
            for part in _by_scheme(request, description, some, units[some].astype(np.intp)):
                yield part._replace(rows=some[part.rows])


def _by_scheme(
    request: Request, description: Description, rows: Array, units: Array
) -> Iterator[Part]:
    """Split samples with equal numbers of units by scheme. Each part's rows index `rows`."""
    assert description.intervals is not None and description.origin is not None

    def repeated(array: Array) -> Array:
        return np.repeat(array[rows].ravel(), units.ravel()).reshape(len(rows), -1)

    x, family, origin = repeated(description.bucket.x), request.family, description.origin[rows]
    if Kind.CENSORED in request.kinds:
        yield from _censored(family, x, event=repeated(description.intervals.upper) < np.inf)
    elif description.regressors is not None:
        regressors = [repeated(values) for values in description.regressors.values.swapaxes(0, 1)]
        yield from _with_regressors(request, x, regressors)
    else:
        n, recording = x.shape[1], taken(description.facts.recording, rows)
        x.sort(axis=1)
        if len(same := np.flatnonzero(recording.is_exact)):
            yield Part(same, Block(family, Scheme(n), x if len(same) == len(x) else x[same]))
        if len(same := np.flatnonzero(recording.is_halfway)):
            cells = InHalfwayCells(n, description.intervals.take(rows[same]))
            yield Part(same, Block(family, cells, x[same]))
        for same in alike(np.c_[recording.step, origin], among=~np.isnan(recording.step)):
            scheme = Rounded(n, recording.step[same[0]], origin[same[0]])
            yield Part(same, Block(family, scheme, x[same]))


def _censored(family: Family, x: Array, event: Array) -> Iterator[Part]:
    x, event = reorder(np.lexsort((~event, x)), x, event)
    n, failures = x.shape[1], event.sum(axis=1)
    # Under type II censoring, every survivor was withdrawn at the last failure.
    last_failure = np.where(event, x, -np.inf).max(axis=1)
    by_rank = (event | (x == last_failure[:, None])).all(axis=1) & (last_failure == x[:, -1])
    for rows in alike(failures[:, None], among=by_rank):
        scheme = by_ranks(n, np.arange(1, failures[rows[0]] + 1))
        yield Part(rows, Block(family, scheme, x[rows, : scheme.width]))
    for rows in np.flatnonzero(~by_rank)[:, None]:
        yield Part(rows, Block(family, censored_like(*x[rows], *event[rows]), x[rows], event[rows]))


def _with_regressors(request: Request, x: Array, regressors: list[Array]) -> Iterator[Part]:
    x, *regressors = reorder(np.lexsort((x, *regressors)), x, *regressors)
    stacked = np.stack(regressors, axis=1)
    # Under the identity link each sample's replicates have means of their own.
    patterns = np.arange(len(x)) if request.options.identity_link else stacked
    for rows in alike(patterns.reshape(len(x), -1)):
        design = Design.of(stacked[rows[:1]], np.ones((1, x.shape[1])))
        used = design.used[0]
        scheme = Covariates(x.shape[1], design.basis[0, used], request.options.identity_link)
        yield Part(rows, Block(request.family, scheme, x[rows]), design)
