"""Takes every sample of a request through the four stages."""

from collections.abc import Sequence

import numpy as np

from .._request import Request
from .._runtime import Workers
from .describe import Column
from .judge import judge
from .measure import measure_all
from .outcome import Outcome


@np.errstate(all="ignore")
def run(request: Request, columns: Sequence[Column], workers: Workers) -> Outcome:
    """The first three stages take a bucket at a time. Judging takes all, as samples share nulls."""
    return judge(request, measure_all(request, columns, workers), workers)
