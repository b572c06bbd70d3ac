"""Makes blocks of field data: as recorded, and unit by unit for the tests that need replicates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._data import Design
from ..._request import Request
from ..._samples import Block, Kind, Scheme
from ..._samples.block import rows_per_block
from ..._samples.censored import censored_like
from ..._samples.covariates import Covariates
from ..._samples.ranks import by_ranks
from ..._samples.recorded import as_recorded
from ..._samples.rounded import Rounded
from ..._types import Array
from .facts import Facts
from .field import Described
from .ragged import alike, reorder


class Part(NamedTuple):
    """Some of a bucket's samples, as one block."""

    rows: Array
    block: Block
    design: Design | None = None


class Exact(NamedTuple):
    """Samples whose every value is exact. The same blocks serve every test."""

    facts: Facts
    parts: list[Part]


def recorded_part(request: Request, described: Described, rows: Array) -> Part:
    data = described.data if len(rows) == len(described.x) else described.data.take(rows)
    if described.regressors is None:
        return Part(rows, as_recorded(request.family, data))
    design = described.regressors.design.take(rows)
    return Part(rows, as_recorded(request.family, data._replace(design=design.basis)), design)


def replicable_parts(request: Request, described: Described, rows: Array) -> Iterator[Part]:
    data, family = described.data, request.family
    units = data.units
    if Kind.CENSORED in request.kinds and family.parameters:
        # A unit withdrawn at time 0 says nothing, and has no logarithm.
        units = np.where(data.lower > family.bottom, units, 0)
    n = units.sum(axis=1).astype(np.int64)
    for members in alike(n[rows, None]):
        size = n[rows[members[0]]]
        for start in range(0, len(members), rows_per_block(size)):
            some = rows[members[start : start + rows_per_block(size)]]
            repeats = units[some].astype(np.intp).ravel()
            for part in _by_scheme(request, described, some, repeats):
                yield part._replace(rows=some[part.rows])


def _by_scheme(
    request: Request, described: Described, rows: Array, repeats: Array
) -> Iterator[Part]:
    """These samples have equal numbers of units. The parts number them from 0."""

    def repeated(array: Array) -> Array:
        return np.repeat(array[rows].ravel(), repeats).reshape(len(rows), -1)

    x, family = repeated(described.x), request.family
    if Kind.CENSORED in request.kinds:
        yield from _censored(request, x, repeated(described.data.upper) < np.inf)
    elif described.regressors is not None:
        regressors = [repeated(values) for values in described.regressors.values.swapaxes(0, 1)]
        yield from _with_regressors(request, x, regressors)
    elif Kind.ROUNDED in request.kinds:
        for members in alike(described.origin[rows, None]):
            scheme = Rounded(x.shape[1], request.resolution, described.origin[rows[members[0]]])
            yield Part(members, Block(family, scheme, np.sort(x[members], axis=1)))
    else:
        yield Part(np.arange(len(x)), Block(family, Scheme(x.shape[1]), np.sort(x, axis=1)))


def _censored(request: Request, x: Array, event: Array) -> Iterator[Part]:
    x, event = reorder(np.lexsort((~event, x)), x, event)
    family, n, failures = request.family, x.shape[1], event.sum(axis=1)
    # Type II: everything after the last failure was withdrawn at that failure.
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
