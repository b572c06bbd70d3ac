"""Quantiles, probabilities and the mean from the data alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._data import Intervals
from ..._empirical import BetaProduct, InClusters, OwnMean, RiskTable, risk_tables
from ..._quantities import Quantity
from ..._request import Request
from ..._types import Array
from ..describe import Description, Facts, lay_out
from ..outcome import BlockResult, Fits, Limits
from ..records import taken
from ..status import Flags, Status
from ..unreliable import FOR_EMPIRICAL, FOR_OWN_MEANS, EmpiricalCase, MeanCase, flagged
from .rounding import judge_own_limits, judge_own_mean, mean_off_the_middles

_NO_MEAN = "so the data alone give no mean, though they do bound a share"
_NO_DETECT = f"every value is a non-detect, {_NO_MEAN}"
_CENSORED = f"the largest value is censored, {_NO_MEAN}"


class _Samples(NamedTuple):
    """The samples of one risk table, with their values as they were recorded."""

    x: Array
    data: Intervals
    facts: Facts
    table: RiskTable
    product: BetaProduct


def from_the_data(request: Request, description: Description) -> Iterator[BlockResult]:
    assert request.estimation
    tail = (1 - request.estimation.confidence) / 2
    for part in lay_out(request, description, description.usable_rows, unit_by_unit=False):
        for some, table in risk_tables(part.block.intervals):
            rows = part.rows[some]
            fits = Fits.blank(request, len(rows))
            # The table starts at the least entry, or in reversed time at the greatest cutoff.
            fits.conditional_on[:] = -table.right[:, 0] if table.backwards else table.right[:, 0]
            facts, data = taken(description.facts, rows), part.block.intervals.take(some)
            has_clusters = data.cluster is not None
            product = InClusters(table, data, tail) if has_clusters else BetaProduct(table, tail)
            samples = _Samples(description.bucket.x[rows], data, facts, table, product)
            found = (_limits(request, quantity, samples) for quantity in request.quantities)
            yield BlockResult(description.bucket.samples[rows], fits, dict(enumerate(found)))


def _limits(request: Request, quantity: Quantity, samples: _Samples) -> Limits:
    x, data, facts, table, product = samples
    found = quantity.from_the_data(table, product, facts.n)
    numbers, case = np.array(found[:3]), EmpiricalCase(request, facts, table.overlaps, found)
    if quantity.is_an_average:
        numbers += mean_off_the_middles(data, facts, x)
        mean = OwnMean(table, request.distribution.discrete)
        flags = flagged(_lacking(mean, facts), FOR_EMPIRICAL, case)
        flags = flagged(flags, FOR_OWN_MEANS, MeanCase(request, facts, mean))
        is_coarse, in_doubt = judge_own_mean(request, data, facts, mean)
    else:
        flags = flagged(Flags.none(len(facts.n)), FOR_EMPIRICAL, case)
        places = [place for each in numbers for place in quantity.places(each)]
        is_coarse, in_doubt = judge_own_limits(request, data, facts, table, places)
    flags = facts.ties.flagged(flags, is_coarse, request.given.has("below"))
    return Limits._make([*numbers, flags, in_doubt & flags.is_ok])


def _lacking(mean: OwnMean, facts: Facts) -> Flags:
    """Flags that say why a sample has no mean, or no limits for it."""
    is_lacking = np.isnan(mean.estimate)
    return (
        Flags.none(len(facts.n))
        .adding(is_lacking & (facts.detects == 0), Status.no_fit, _NO_DETECT)
        .adding(is_lacking, Status.no_fit, _CENSORED)
        .adding(mean.sd == 0, Status.constant)
    )
