"""Takes every sample of a request through the four stages."""

from collections.abc import Sequence

import numpy as np

from .._request import Request
from .._runtime import Workers
from .describe import Bucket, Column, describe, map_buckets
from .fit import fit
from .judge import judge
from .measure import Measured, measure
from .outcome import Outcome
from .route import choose_routes


@np.errstate(all="ignore")
def run(request: Request, columns: Sequence[Column], workers: Workers) -> Outcome:
    """The first three stages take a bucket at a time. Judging takes all, as samples share nulls."""

    def examine(bucket: Bucket) -> Measured:
        description = describe(request, bucket)
        fitted = fit(request, description, choose_routes(request, description))
        return measure(request, description, fitted)

    return judge(request, map_buckets(examine, request, columns, workers), workers)
