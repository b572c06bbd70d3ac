"""Describes samples of exact order statistics: complete ones, and those given by `rank`."""

import numpy as np

from ..._request import Request
from ..errors import SampleError
from .description import Description, Faults, screen
from .facts import Edges, Facts, Ties
from .ragged import Bucket, reorder


def describe_order_statistics(request: Request, bucket: Bucket) -> Description:
    distribution = request.distribution
    if request.given.has("rank"):
        bucket = _by_rank(bucket)
    else:
        if bucket.is_padded:  # NaN sorts last, and is tied with nothing.
            first, sizes = bucket.sizes.min(), bucket.sizes[:, None]
            bucket.x[:, first:][np.arange(first, bucket.x.shape[1]) >= sizes] = np.nan
        bucket = bucket._replace(x=distribution.read(bucket.x))
        bucket.x.sort(axis=1)
    x = bucket.x
    if request.shift:
        x += request.shift
    # Rows are sorted, so for a continuous family only their ends need a look.
    least, most = x[:, 0], x[np.arange(len(x)), bucket.sizes - 1]
    faults = Faults(np.isinf(least) | np.isinf(most), fractional=False, constant=least == most)
    if distribution.discrete:
        facts = Facts.of(bucket.sizes, Ties.none(len(x)), Edges.of(distribution, x - 1, x))
        # Equal counts are fair evidence against a fully specified distribution.
        constant = faults.constant & bool(request.family.estimated)
        faults = faults._replace(fractional=(x != np.floor(x)).any(axis=1), constant=constant)
    else:
        facts = Facts.of(bucket.sizes, Ties.among(x), Edges.of_extremes(distribution, least, most))
    if request.given.has("rank"):
        n, rank = bucket.companions["size"][:, 0], bucket.companions["rank"]
        facts = facts._replace(n=n, n_censored=n - x.shape[1])
        facts = facts._replace(failures=rank[:, -1], detects=n + 1 - rank[:, 0])
    return Description(bucket, facts, screen(request, facts, faults))


def _by_rank(bucket: Bucket) -> Bucket:
    """The bucket in order of rank. It is an error if the ranks contradict the values."""
    rank, size = bucket.companions["rank"], bucket.companions["size"]
    x, rank = reorder(np.argsort(rank, axis=1), bucket.x, rank)
    faults = {
        "size: it differs between rows; give one number of units per group": size != size[:, :1],
        "rank: a rank is repeated; tied values take consecutive ranks": np.diff(rank) == 0,
        "rank: a rank exceeds size, which must count every unit on test": rank > size,
        "rank: a higher rank has a lower value; rank 1 is the smallest": np.diff(x) < 0,
    }
    for message, fault in faults.items():
        if fault.any():
            raise SampleError(bucket.samples[fault.any(axis=1).argmax()], message)
    return bucket._replace(x=x, companions={"rank": rank, "size": size})
