"""The data's own probabilities and quantiles, with their limits."""

from typing import NamedTuple

import numpy as np

from .._types import Array
from .beta_product import BetaProduct, Limit
from .risk_table import RiskTable
from .thin_start import unseen_variance

# A product of many factors can miss a level that it meets on paper by this much.
_ROUNDING = 1e-10


class EmpiricalLimits(NamedTuple):
    estimate: Array
    lower: Array
    upper: Array
    #: The variance that thin risk sets may hide, over the variance that the limits allow for.
    overlooked: Array
    #: How many clusters show the share in question. It is infinite where that does not matter.
    shown_by: Array | float = np.inf


def probability_limits(
    table: RiskTable, product: BetaProduct, x: float, is_above: bool, is_x_above: bool = False
) -> EmpiricalLimits:
    """The share of the values at or below x, or with `is_above` the share that exceeds it.

    With `is_x_above`, a value of exactly x counts with those that exceed it.
    """
    time, is_yet_to_pass = -x if table.backwards else x, table.backwards != is_x_above
    found = _survival_at(table, product, time, is_yet_to_pass)
    if is_above != table.backwards:
        return found
    return found._replace(estimate=1 - found.estimate, lower=1 - found.upper, upper=1 - found.lower)


def _survival_at(
    table: RiskTable, product: BetaProduct, time: float, is_yet_to_pass: bool
) -> EmpiricalLimits:
    """The survival at this time. Within a cell it is interpolated, with its ends' limits."""
    # A cell's end is a sum, such as 0.4 − 0.1, which may miss the time in its last digit.
    has_cells = np.any(np.isfinite(table.left) & (table.left < table.right), axis=1, keepdims=True)
    left, right = (
        np.where(has_cells & (np.abs(ends - time) <= 1e-14 * abs(time)), time, ends)
        for ends in (table.left, table.right)
    )
    rows = np.arange(len(left))
    # The last survivors still count at their own time, or the end of a test would have no limit.
    waits = table.is_withdrawal & (right == right[:, -1:])
    # Those who come or go within a cell are listed at its start, but belong with its failures.
    waits |= (table.failures == 0) & (table.withdrawn_within + table.entered_within > 0)
    if is_yet_to_pass:  # The units whose value is exactly this time still count as survivors.
        waits |= (left == right) & (table.failures > 0)
    has_passed = (right < time) | ((right == time) & ~waits)
    before, after = (_count_leading(mask) - 1 for mask in (has_passed, has_passed | (left < time)))

    start, end = left[rows, after], right[rows, after]
    share = np.where(after > before, (time - start) / (end - start), 0)
    estimate = (1 - share) * table.survival[rows, before] + share * table.survival[rows, after]
    # Nothing is known of what the last survivors go on to do.
    estimate[(time > right[:, -1]) & (estimate > _ROUNDING)] = np.nan
    lower, upper = product.lower(), product.upper()
    numbers = np.array([estimate, lower.exact((rows, after)), upper.exact((rows, before))])
    numbers[:, after < 0] = 1
    # Within a cell, the share is shown by the units at whichever end has more on the rarer side.
    shown_by = product.shown_by(estimate, np.where(estimate <= 0.5, before, after))
    return _limits(table, numbers, lower, after.clip(min=0), shown_by)


def quantile_limits(table: RiskTable, product: BetaProduct, p: float, n: Array) -> EmpiricalLimits:
    """The least value, or cell's upper end, whose CDF reaches p. It is NaN beyond the data."""
    rows, level, width = np.arange(len(n)), p if table.backwards else 1 - p, table.left.shape[1]
    left, right = (np.c_[ends, np.full(len(n), np.inf)] for ends in (table.left, table.right))
    lower, upper = product.lower(), product.upper()
    # With late entry the lower limit of survival can rise again, so its last crossing counts.
    first = width - _count_leading(lower.is_below(level)[:, ::-1])
    earliest, latest = left[rows, first], right[rows, _count_leading(~upper.is_below(level))]
    if table.backwards:
        # Where the CDF reaches p among the non-detects, their cell ends at the least limit.
        place = _count_leading(table.survival >= level - _ROUNDING).clip(max=width - 1)
        estimate, earliest, latest = -left[rows, place], -latest, -earliest
    else:
        place = _count_leading(table.survival > level + _ROUNDING)
        estimate = right[rows, place]
    is_within = np.isfinite(estimate) & (n * min(p, 1 - p) >= 1 - n * _ROUNDING / 100)
    numbers = np.array([np.where(is_within, estimate, np.nan), earliest, latest])
    # The units that are tied with the quantile count on its rarer side.
    has_passed = (np.less_equal if p < 0.5 else np.less)(table.right, estimate[:, None])
    shown_by = product.shown_by(level, has_passed.sum(axis=1) - 1)
    return _limits(table, numbers, lower, first.clip(max=width - 1), shown_by)


def _count_leading(mask: Array) -> Array:
    """How many columns of each row are true before the first that is not."""
    return np.where(mask.all(axis=1), mask.shape[1], mask.argmin(axis=1))


def _limits(
    table: RiskTable, numbers: Array, lower: Limit, columns: Array, shown_by: Array
) -> EmpiricalLimits:
    """The numbers with what they overlook. The lower limit of survival was read at `columns`."""
    if table.overlaps:  # The limits need counts of failures.
        numbers[1:] = np.nan
    rows = np.arange(len(columns))
    overlooked = unseen_variance(table)[rows, columns] / lower.spread[rows, columns]
    return EmpiricalLimits._make([*numbers, overlooked, shown_by])
