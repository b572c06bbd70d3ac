"""Quantiles and probabilities from the data alone."""

from collections.abc import Iterator

from ..._data import Intervals
from ..._empirical import BetaProduct, RiskTable, risk_tables
from ..._quantities import Quantity
from ..._request import Request
from ..describe import Description, Facts, lay_out
from ..outcome import BlockResult, Fits, Limits
from ..records import taken
from ..status import Flags
from ..unreliable import FOR_EMPIRICAL, EmpiricalCase, flagged
from .rounding import judge_own_limits


def from_the_data(request: Request, description: Description) -> Iterator[BlockResult]:
    assert request.estimation
    tail = (1 - request.estimation.confidence) / 2
    for part in lay_out(request, description, description.usable_rows, unit_by_unit=False):
        for some, table in risk_tables(part.block.intervals):
            rows = part.rows[some]
            fits = Fits.blank(request, len(rows))
            # The table starts at the least entry, or in reversed time at the greatest cutoff.
            fits.conditional_on[:] = -table.right[:, 0] if table.backwards else table.right[:, 0]
            product = BetaProduct(table, tail)
            facts, data = taken(description.facts, rows), part.block.intervals.take(some)
            found = (_limits(request, q, data, facts, table, product) for q in request.quantities)
            yield BlockResult(description.bucket.samples[rows], fits, dict(enumerate(found)))


def _limits(
    request: Request,
    quantity: Quantity,
    data: Intervals,
    facts: Facts,
    table: RiskTable,
    product: BetaProduct,
) -> Limits:
    *numbers, overlooked = quantity.from_the_data(table, product, facts.n)
    case, places = EmpiricalCase(request, table.overlaps, overlooked), map(quantity.place, numbers)
    flags = flagged(Flags.none(len(facts.n)), FOR_EMPIRICAL, case)
    is_coarse, in_doubt = judge_own_limits(request, data, facts, table, places)
    flags = facts.ties.flagged(flags, is_coarse, request.given.has("below"))
    return Limits._make([*numbers, flags, in_doubt & flags.is_ok])
