"""Reads samples whose every value is exact: complete ones, and selected order statistics."""

import numpy as np

from ..._families import Family
from ..._request import Request
from ..._samples import Block, Scheme
from ..._samples.ranks import by_ranks
from ..._types import Array
from ..errors import SampleError
from .facts import Edges, Facts, Ties
from .parts import Exact, Part
from .ragged import Bucket, alike, reorder


def read_complete(request: Request, bucket: Bucket) -> Exact:
    x = request.family.read(bucket.x)
    x.sort(axis=1)
    if request.shift:
        x += request.shift
    facts = _facts(request.family, x, bucket.sizes)
    rows = np.flatnonzero(facts.is_testable)
    block = Block(request.family, Scheme(x.shape[1]), x if len(rows) == len(x) else x[rows])
    return Exact(facts, [Part(rows, block)] if len(rows) else [])


def read_ranked(request: Request, bucket: Bucket, samples: Array) -> Exact:
    rank, size = bucket.companions["rank"], bucket.companions["size"]
    x, rank = reorder(np.argsort(rank, axis=1), bucket.x + request.shift, rank)
    faults = {
        "size: it differs between rows; give one number of units per group": size != size[:, :1],
        "rank: a rank is repeated; tied values take consecutive ranks": np.diff(rank) == 0,
        "rank: a rank exceeds size, which must count every unit on test": rank > size,
        "rank: a higher rank has a lower value; rank 1 is the smallest": np.diff(x) < 0,
    }
    for message, fault in faults.items():
        if fault.any():
            raise SampleError(samples[fault.any(axis=1).argmax()], message)
    n = size[:, 0].astype(np.int64)
    facts = _facts(request.family, x, bucket.sizes)
    facts.n, facts.n_censored = n, n - x.shape[1]
    parts = [
        Part(rows, Block(request.family, by_ranks(int(n[rows[0]]), rank[rows[0]]), x[rows]))
        for rows in alike(np.column_stack([n, rank]), among=facts.is_testable)
    ]
    return Exact(facts, parts)


def _facts(family: Family, x: Array, n: Array) -> Facts:
    """Rows are sorted, so for a continuous family only their ends need a look."""
    least, most = x[:, 0], x[:, -1]
    constant, fractional = least == most, np.zeros(len(x), bool)
    if family.discrete:
        edges, ties = Edges.of(family, x - 1, x), Ties.none(len(x))
        fractional |= (x != np.floor(x)).any(axis=1)
        constant &= bool(family.estimated)  # equal counts are fair evidence against a given law
    else:
        edges, ties = Edges.of_extremes(family, least, most), Ties.among(x)
    facts = Facts(n, n, 0 * n, n, ties)
    facts.screen(family, constant, edges, fractional, infinite=np.isinf(least) | np.isinf(most))
    return facts
