"""What `zeros="apart"` adds to a description, once the zeros have been counted and left out."""

import numpy as np

from ..._request import ROUNDINGS, Request
from ..._types import Array
from ..status import Status
from .description import Description


def with_zeros_apart(request: Request, description: Description, x: Array) -> Description:
    """The description with negative values flagged, and with what rounding to 0 implies.

    `x` has the values as they were written.
    """
    data = description.intervals
    flags = description.flags.adding(x.min(axis=1) < 0, Status.out_of_support)
    if data is None or not request.given.has("resolution"):
        return description._replace(flags=flags)
    if not request.leaves_out_zeros:  # The data's own distribution keeps them, as exactly 0.
        is_zero = (x == 0) & (data.upper < np.inf)
        lower, upper = (np.where(is_zero, 0, bound) for bound in (data.lower, data.upper))
        return description._replace(flags=flags, intervals=data._replace(lower=lower, upper=upper))

    # A value within the cell of 0 would have been a zero, so the others are known to exceed that
    # cell. It is taken to be as wide as the lowest of theirs.
    has_failed = (data.units > 0) & (data.upper < np.inf)
    lowest = np.where(has_failed, data.lower, np.inf).argmin(axis=1)[:, None]
    lower, upper = (np.take_along_axis(bound, lowest, axis=1) for bound in data[:2])
    top = np.fmin(lower, (upper - lower) * (ROUNDINGS[request.rounding] + 0.5))
    entry = np.where((top > 0) & (upper < np.inf), top, request.distribution.bottom)
    data = data._replace(lower=np.maximum(data.lower, entry), entry=entry + 0 * data.units)
    return description._replace(flags=flags, intervals=data)
