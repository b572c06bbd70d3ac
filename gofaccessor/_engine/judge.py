"""The fourth stage: turns every statistic into a p-value, by a rule, a table or a simulation."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._catalogue import ChiSquare
from .._families import Fit
from .._math import batches
from .._nulls import Null
from .._nulls.chi_square_sum import ChiSquareSum
from .._nulls.rules import ChiSquareNull
from .._request import Request
from .._runtime import Workers
from .._runtime.checks import check_work
from .._samples import Kind
from .._statistics.life_table import BINS
from .._tables.lookup import find_tables
from .._tables.published import asymptotic_null
from .._types import Array
from .describe.coarse_heaps import NARROW_REJECTION
from .errors import SampleError
from .floor import jobs_for_the_floor
from .little_power import LITTLE_POWER
from .measure import Measured, Measurement
from .outcome import Judgement, Outcome, TestResults, collect
from .records import filled, side_by_side
from .route import BY_RULE, Route, may_read_tables, needs_tables
from .selection import applicable
from .simulate import (
    Judged,
    MeasuredTest,
    avoidable_minutes,
    merged,
    plan_jobs,
    simulate,
    tell_if_slow,
)
from .status import Status
from .unreliable import FOR_REJECTIONS, RejectionCase, flagged

_NO_REPLICATE = "no replicate could be fitted, so there is no p-value"


def judge(request: Request, measured: list[Measured], workers: Workers) -> Outcome:
    tests, buckets = request.tests, [item.bucket for item in measured]
    blanks = [partial(Measurement.blank, test) for test in tests]
    sizes, fits, measurements = collect(request, buckets, blanks)
    batches = merged([batch for item in measured for batch in item.batches])
    # The buckets' own results would hold as much memory again, to the end of the call.
    del measured, buckets
    applies, is_complete = applicable(request, batches), np.zeros(len(sizes.n), bool)
    for scheme, samples, *_ in batches:
        is_complete[samples] |= Kind.COMPLETE in scheme.kinds

    judgements, waiting = [], []
    for test, measurement, is_kept in zip(tests, measurements, applies, strict=True):
        subject, routes = MeasuredTest(request, test, measurement), measurement.routes * is_kept
        is_by_rule = (routes == BY_RULE[0].value) | (routes == BY_RULE[1].value)
        pieces = _by_rule(subject, sizes.n, fits.fit, is_by_rule.nonzero()[0], workers)
        if may_read_tables(request, test):
            is_wanted = is_complete & (routes == Route.TABLE_OR_SIMULATION.value)
            pieces += _from_tables(subject, sizes.n, fits.fit, is_wanted.nonzero()[0])
        judgements.append(filled(Judgement.blank(len(routes)), pieces))
        waiting.append(measurement._replace(routes=routes * (judgements[-1].method < 0)))
    if needs_tables(request):
        _check_none_left(request, waiting, sizes.n, fits.fit, is_complete)

    jobs = plan_jobs(request, batches, fits.fit, waiting)
    check_work(sum(job.simulation.cost for job in jobs))
    if not workers.early_notes:
        any_weak = any(each.has_little_power.any() for each in measurements)
        tell_if_slow(request, avoidable_minutes(request, jobs), any_weak, workers)
    simulated = simulate(jobs, workers)
    for index, judgement in enumerate(judgements):
        filled(judgement, simulated[index])
        subject = MeasuredTest(request, tests[index], measurements[index])
        if more := jobs_for_the_floor(subject, judgement, batches, fits.fit, jobs):
            filled(judgement, simulate(more, workers)[0])

    results = []
    for judgement, measurement, is_kept in zip(judgements, waiting, applies, strict=True):
        is_lost = (measurement.routes != Route.NONE.value) & (judgement.method < 0)
        measurement.flags.status[is_lost] = Status.no_fit
        measurement.flags.detail[is_lost] = _NO_REPLICATE
        flags = measurement.flags.adding(
            _may_be_from_heaps(request, measurement, judgement), Status.ties, NARROW_REJECTION
        )
        is_weak = measurement.has_little_power & (judgement.verdict.pvalue > request.alpha)
        is_weak &= not any(note.startswith(LITTLE_POWER) for note in workers.early_notes)
        for_all = np.full(len(is_weak), is_kept)
        case = RejectionCase(request, fits.fit, sizes.n)
        rejects = judgement.verdict.pvalue <= request.alpha
        flags = flagged(flags, FOR_REJECTIONS, case, among=rejects)
        results.append(TestResults(judgement, flags, is_weak, for_all, measurement.left_out))
    return Outcome(sizes, fits, side_by_side(results))


def _may_be_from_heaps(request: Request, measurement: Measurement, judgement: Judgement) -> Array:
    """Which rejections would not stand without what heaps may have added to the statistic."""
    verdict, added = judgement.verdict, measurement.from_heaps
    is_narrow = np.sqrt(measurement.statistics[:, 0]) - added < np.sqrt(verdict.critical_upper)
    return (added > 0) & (verdict.pvalue <= request.alpha) & is_narrow


def _by_rule(
    subject: MeasuredTest, n: Array, fit: Fit, samples: Array, workers: Workers
) -> list[Judged]:
    _, test, measurement = subject

    def apply(batch: slice) -> Judged:
        some = samples[batch]
        if test.own_rule:
            null: Null = ChiSquareSum(measurement.weights[some], measurement.df[some])
        elif test.null:
            null = ChiSquareNull(ChiSquare(measurement.df[some]), factor=1.0)
        else:
            null = asymptotic_null(test, n[some], fit.first_shape[some])
        return subject.judged(some, {test.key: null}, "asymptotic")

    return workers.map(apply, batches(len(samples), 4 * BINS), lambda _: 0) if len(samples) else []


def _from_tables(subject: MeasuredTest, sizes: Array, fit: Fit, samples: Array) -> Iterator[Judged]:
    """Each sample is judged by the first table that covers it, if any does."""
    family = subject.request.family
    sources = find_tables(family, subject.test, subject.request.tables)
    while len(samples) and (tables := next(sources, None)):
        n = sizes[samples].astype(float)
        param = family.without_bias(fit.take(samples), n).first_shape
        covered = np.all([table.covers(n, param) for table in tables.values()], axis=0)
        if covered.any():
            nulls = {key: table.null(n[covered], param[covered]) for key, table in tables.items()}
            yield subject.judged(samples[covered], nulls, "table")
        samples = samples[~covered]


def _check_none_left(
    request: Request, waiting: list[Measurement], n: Array, fit: Fit, is_complete: Array
) -> None:
    for sample, index in np.argwhere(np.column_stack([each.routes for each in waiting]))[:1]:
        family, test, case = request.family, request.tests[index], f"n = {n[sample]}"
        if not is_complete[sample]:
            case = f"samples with {request.given}"
        elif test.uses_t0 and not may_read_tables(request, test):
            case = f"t0 = {request.options.t0}"
        elif family.traits.table_parameter:
            case += f" and {family.traits.table_parameter} = {fit.first_shape[sample]:.4g}"
        raise SampleError(
            sample,
            f"method='table': no {family.name} {test.name} table covers {case}; "
            "method='auto' simulates such cases",
        )
