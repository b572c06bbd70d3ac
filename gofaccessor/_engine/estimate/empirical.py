"""Quantiles and probabilities from the data alone."""

from collections.abc import Iterator

from ..._empirical import BetaProduct, RiskTable, risk_tables
from ..._quantities import Quantity
from ..._request import Request
from ..._types import Array
from ..describe import Description, lay_out
from ..outcome import BlockResult, Fits, Limits
from ..status import Flags
from ..unreliable import FOR_EMPIRICAL, EmpiricalCase, flagged


def from_the_data(request: Request, description: Description) -> Iterator[BlockResult]:
    assert request.estimation
    tail = (1 - request.estimation.confidence) / 2
    for part in lay_out(request, description, description.usable_rows, unit_by_unit=False):
        for some, table in risk_tables(part.block.intervals):
            rows = part.rows[some]
            n, fits = description.facts.n[rows], Fits.blank(request, len(rows))
            # The table starts at the least entry, or in reversed time at the greatest cutoff.
            fits.conditional_on[:] = -table.right[:, 0] if table.backwards else table.right[:, 0]
            product = BetaProduct(table, tail)
            found = (_limits(request, each, table, product, n) for each in request.quantities)
            yield BlockResult(description.bucket.samples[rows], fits, dict(enumerate(found)))


def _limits(
    request: Request, quantity: Quantity, table: RiskTable, product: BetaProduct, n: Array
) -> Limits:
    found = quantity.from_the_data(table, product, n)
    case = EmpiricalCase(request, table.overlaps, found.overlooked)
    flags = flagged(Flags.none(len(n)), FOR_EMPIRICAL, case)
    return Limits(found.estimate, found.lower, found.upper, flags)
