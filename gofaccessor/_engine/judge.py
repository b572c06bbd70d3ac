"""The fourth stage: turns every statistic into a p-value, by a rule, a table or a simulation."""

import numpy as np

from .._catalogue.records import WeightedChiSquares
from .._nulls.chi_square_sum import ChiSquareSum
from .._nulls.null import Null
from .._request import Request
from .._runtime import Workers
from .._samples import Kind
from .._tables.lookup import find_tables
from .._tables.published import asymptotic_null
from .._types import Array
from .errors import SampleError
from .outcome import Outcome
from .route import Route
from .simulate import Batch, simulate

_SAMPLES_AT_ONCE = 2**11


def judge(request: Request, outcome: Outcome, batches: list[Batch], workers: Workers) -> None:
    complete = np.zeros(len(outcome.n), bool)
    for batch in batches:
        complete[batch.samples] |= Kind.COMPLETE in batch.scheme.kinds
    for index, routes in enumerate(outcome.pending.T):
        _apply_rule(outcome, index, np.flatnonzero(Route.is_rule(routes)), workers)
        if request.may_read_tables(outcome.tests[index]):
            tabled = np.flatnonzero((routes == Route.REPLICATES) & complete)
            _read_tables(request, outcome, index, tabled)
    if not outcome.pending.any():
        return
    if request.method == "table":
        raise _uncovered(request, outcome, complete, *np.argwhere(outcome.pending)[0])
    simulate(request, outcome, batches, workers)


def _apply_rule(outcome: Outcome, index: int, samples: Array, workers: Workers) -> None:
    test = outcome.tests[index]

    def apply(first: int) -> float:
        some = samples[first : first + _SAMPLES_AT_ONCE]
        if isinstance(test.asymptotic, WeightedChiSquares):
            null: Null = ChiSquareSum(outcome.weights[some], outcome.freedom[some])
        else:
            null = asymptotic_null(test, outcome.n[some], outcome.fit.shape[some])
        outcome.record(some, index, {test.key: null}, "asymptotic")
        return 0

    workers.each(apply, range(0, len(samples), _SAMPLES_AT_ONCE))


def _read_tables(request: Request, outcome: Outcome, index: int, samples: Array) -> None:
    sources = find_tables(request.family, outcome.tests[index], request.tables)
    while len(samples) and (tables := next(sources, None)):
        n = outcome.n[samples].astype(float)
        param = request.family.for_null(outcome.fit.take(samples), n).shape
        covered = np.all([table.covers(n, param) for table in tables.values()], axis=0)
        if covered.any():
            nulls = {key: table.null(n[covered], param[covered]) for key, table in tables.items()}
            outcome.record(samples[covered], index, nulls, "table")
        samples = samples[~covered]


def _uncovered(
    request: Request, outcome: Outcome, complete: Array, sample: int, index: int
) -> SampleError:
    family, test = request.family, outcome.tests[index]
    case = f"n = {outcome.n[sample]}"
    if not complete[sample]:
        case = f"samples with {request.given}"
    elif test.uses_t0 and not request.may_read_tables(test):
        case = f"t0 = {request.options.t0}"
    elif family.param:
        case += f" and {family.param} = {outcome.fit.shape[sample]:.4g}"
    return SampleError(
        sample,
        f"method='table': no {family.name} {test.name} table covers {case}; "
        "method='auto' simulates such cases",
    )
