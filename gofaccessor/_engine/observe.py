"""Sorts observed samples, screens out those that cannot be tested, and finds their schemes."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._math.jit import Array
from .._samples.block import Block, Scheme
from .._samples.censored import censored_like
from .._samples.covariates import by_covariates
from .._samples.ranks import by_ranks
from .._samples.rounded import Rounded
from .errors import SampleError
from .outcome import Status
from .ragged import Bucket, alike
from .request import Request


class Observed(NamedTuple):
    """A bucket, examined."""

    status: Array
    n: Array | int
    n_censored: Array | int
    #: Pairs of equal failure times, where ties are not expected.
    tied_pairs: Array
    #: Blocks of the testable rows, with the indices of those rows.
    blocks: list[tuple[Array, Block]]


def observe(bucket: Bucket, samples: Array, request: Request) -> Observed:
    rows, width = bucket.x.shape
    if width == 0:
        return Observed(np.full(rows, Status.too_few), 0, 0, np.zeros(rows), [])
    return _READERS[request.observed_by](bucket, samples, request)


def _complete(bucket: Bucket, samples: Array, request: Request) -> Observed:
    x, family = bucket.x, request.family
    x.sort(axis=1)
    if request.start == 0:
        x += 1
    status = _screen(x, family.supports(x), request, lattice=family.discrete)
    scheme, ties = Scheme(x.shape[1]), np.zeros(len(x)) if family.discrete else _tied_pairs(x)
    return Observed(status, scheme.n, 0, ties, _one_block(x, status, scheme, request))


def _rounded(bucket: Bucket, samples: Array, request: Request) -> Observed:
    x, scheme = bucket.x, Rounded(bucket.x.shape[1], request.resolution)
    x.sort(axis=1)
    cells = scheme.cells(x)
    # The tolerance admits values that passed through float32.
    stray = np.abs(x / request.resolution - cells) > 1e-6 * np.abs(cells).clip(min=1)
    if stray.any():
        row, i = np.argwhere(stray)[0]
        raise SampleError(
            samples[row],
            f"resolution: {x[row, i]} is not a multiple of {request.resolution}; "
            "pass the step that the values were rounded to",
        )
    lower, upper = scheme.bounds(x[:, [0, -1]], request.family)
    status = _screen(cells, (upper - lower).min(axis=1) > 0, request, lattice=True)
    # Ties are expected, unless several gaps all show that the true step is a coarser one.
    gaps = np.diff(cells).astype(np.int64)
    coarser = (np.gcd.reduce(gaps, axis=1) > 1) & (np.count_nonzero(gaps, axis=1) > 2)
    ties = _tied_pairs(cells) * coarser
    return Observed(status, scheme.n, 0, ties, _one_block(x, status, scheme, request))


def _censored(bucket: Bucket, samples: Array, request: Request) -> Observed:
    event = bucket.companions["event"] == 1
    x, event = _reorder(np.lexsort((~event, bucket.x)), bucket.x, event)
    family, n, failures = request.family, x.shape[1], event.sum(axis=1)
    # A unit may be withdrawn before a frozen distribution's support begins.
    possible = x if family.parameters else np.sort(np.where(event, x, x[:, -1:]), axis=1)
    status = _screen(x, family.supports(possible), request)
    status[(failures == 0) & np.isin(status, (Status.ok, Status.constant))] = Status.no_fit
    # Type II: everything after the last failure was withdrawn at that failure.
    last_failure = np.where(event, x, -np.inf).max(axis=1)
    by_rank = (event | (x == last_failure[:, None])).all(axis=1) & (last_failure == x[:, -1])

    def blocks() -> Iterator[tuple[Array, Block]]:
        for rows in _sharing(failures[:, None], (status == Status.ok) & by_rank):
            scheme = by_ranks(n, np.arange(1, failures[rows[0]] + 1))
            yield rows, Block(family, scheme, x[rows, : scheme.width])
        for rows in np.flatnonzero((status == Status.ok) & ~by_rank)[:, None]:
            yield rows, Block(family, censored_like(*x[rows], *event[rows]), x[rows], event[rows])

    return Observed(status, n, n - failures, _tied_pairs(x, event), list(blocks()))


def _ranked(bucket: Bucket, samples: Array, request: Request) -> Observed:
    rank, size = bucket.companions["rank"], bucket.companions["size"]
    x, rank = _reorder(np.argsort(rank, axis=1), bucket.x, rank)
    faults = {
        "size: it differs between rows; give one number of units per group": size != size[:, :1],
        "rank: a rank is repeated; tied values take consecutive ranks": np.diff(rank) == 0,
        "rank: a rank exceeds size, which must count every unit on test": rank > size,
        "rank: a higher rank has a lower value; rank 1 is the smallest": np.diff(x) < 0,
    }
    for message, fault in faults.items():
        if fault.any():
            raise SampleError(samples[fault.any(axis=1).argmax()], message)
    status, n = _screen(x, request.family.supports(x), request), size[:, 0].astype(np.int64)
    blocks = [
        (rows, Block(request.family, by_ranks(int(n[rows[0]]), rank[rows[0]]), x[rows]))
        for rows in _sharing(np.column_stack([n, rank]), status == Status.ok)
    ]
    return Observed(status, n, n - x.shape[1], _tied_pairs(x), blocks)


def _with_covariates(bucket: Bucket, samples: Array, request: Request) -> Observed:
    covariates = list(bucket.companions.values())
    x, *covariates = _reorder(np.lexsort((bucket.x, *covariates)), bucket.x, *covariates)
    ordered, design = np.sort(x, axis=1), np.stack(covariates, axis=1)
    status = _screen(ordered, request.family.supports(ordered), request)
    status[~np.isfinite(design).all(axis=(1, 2))] = Status.not_finite
    blocks = [
        (
            rows,
            Block(request.family, by_covariates(design[rows[0]], request.identity_link), x[rows]),
        )
        for rows in np.flatnonzero(status == Status.ok)[:, None]
    ]
    return Observed(status, x.shape[1], 0, _tied_pairs(ordered), blocks)


_READERS: dict[str | None, Callable[[Bucket, Array, Request], Observed]] = {
    None: _complete,
    "resolution": _rounded,
    "event": _censored,
    "rank": _ranked,
    "covariates": _with_covariates,
}


def _screen(x: Array, supported: Array, request: Request, lattice: bool = False) -> Array:
    """The first reason, if any, why each sorted row cannot be tested."""
    first, last, family = x[:, 0], x[:, -1], request.family
    status = np.zeros(len(x), np.int8)
    if family.parameters or not lattice:  # equal counts are fair evidence against a given law
        status[first == last] = Status.constant
    status[~supported] = Status.out_of_support
    if x.shape[1] < family.min_n:
        status[:] = Status.too_few
    status[np.isinf(first) | np.isinf(last)] = Status.not_finite
    return status


def _tied_pairs(x: Array, event: Array | None = None) -> Array:
    repeats = x[:, 1:] == x[:, :-1]
    if event is not None:
        repeats &= event[:, 1:]
    if not repeats.any():
        return np.zeros(len(x))
    # Each repeat is tied with every value since the start of its run.
    index = np.arange(1, x.shape[1])
    return (index - np.maximum.accumulate(index * ~repeats, axis=1)).sum(axis=1)


def _reorder(order: Array, *arrays: Array) -> list[Array]:
    return [np.take_along_axis(array, order, axis=1) for array in arrays]


def _sharing(patterns: Array, among: Array) -> list[Array]:
    rows = np.flatnonzero(among)
    return [rows[members] for members in alike(patterns[rows])]


def _one_block(
    x: Array, status: Array, scheme: Scheme, request: Request
) -> list[tuple[Array, Block]]:
    rows = np.flatnonzero(status == Status.ok)
    block = Block(request.family, scheme, x if len(rows) == len(x) else x[rows])
    return [(rows, block)] if len(rows) else []
