"""Quantities of all the values, from a share of zeros and a family of the other values."""

from dataclasses import replace

import numpy as np

from ..._quantities import Quantity
from ..._quantities.parameters import share_limits
from ..._request import Request
from ..._types import Array
from ..outcome import Limits
from ..views import View
from .quantity import find_quantity


def find_with_zeros(
    request: Request, view: View, quantity: Quantity, confidence: float, zeros: Array
) -> Limits:
    """The quantity and its limits, for samples that each have so many `zeros` beside their view.

    On the scale of `Domain.to_line`, which is the log of a value and the log-odds of a share, a
    limit's distance from the estimate is √(a² + b²) (Zou and Donner 2008). Here a is the distance
    to the family's limit with the share held, and b is that to the value at the share's own limit.
    """
    depends_on_zeros, quantity = quantity.depends_on_zeros, _beyond_the_zeros(quantity, view)
    if not depends_on_zeros:
        return find_quantity(request, view, quantity, confidence)

    def at_share(share: Array) -> Array:
        return quantity.among_all(quantity.among_the_others(share).under(view.fit), share)

    n = view.facts.n + zeros
    share, (least, most) = zeros / n, share_limits(zeros, n, (1 - confidence) / 2)
    by_share = np.sort([at_share(least), at_share(most)], axis=0)
    # A quantile among the zeros has no error from the family, but its upper limit must allow for
    # one. So there the family's limit is taken with the share at its least.
    held = np.where(is_zero := at_share(share) == 0, least, share)
    found = find_quantity(request, view, quantity.among_the_others(held), confidence)
    estimate, *by_family = (quantity.among_all(each, held) for each in found[:3])
    estimate = np.where(is_zero, 0, estimate)

    domain = quantity.domain._replace(low=0.0) if quantity.is_a_value else quantity.domain
    centre = domain.to_line(estimate)
    a, b = (domain.to_line(np.array(limits)) - centre for limits in (by_family, by_share))
    limits = domain.from_line(centre + np.hypot(a, b) * [[-1], [1]])
    # At an end of its range an estimate has no distances, so the widest of the limits stand.
    widest = np.sort([*by_family, *by_share], axis=0)[[0, -1]]
    lower, upper = np.where(np.isfinite(centre), limits, widest)
    if quantity.is_a_value and view.recorded.entry is not None:
        # A rounded zero may stand for any value in its cell.
        edge = (view.recorded.entry[:, 0] - request.shift).clip(min=0)
        upper = upper + share * edge if quantity.is_an_average else np.maximum(upper, edge)
    numbers = np.where(np.isnan(found.estimate), np.nan, [estimate, lower, upper])
    return Limits._make([*numbers, found.flags, found.direction_matters])


def _beyond_the_zeros(quantity: Quantity, view: View) -> Quantity:
    """The quantity for values beyond the cell of 0, which is where rounded ones are known to be."""
    entry = view.recorded.entry
    if entry is None or not quantity.is_of_all_values:
        return quantity
    ages = entry[:, 0] if quantity.survived is None else np.maximum(entry[:, 0], quantity.survived)
    return replace(quantity, survived=ages)
