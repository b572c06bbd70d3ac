"""Chooses a null distribution for every statistic, and turns statistics into p-values."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .._catalogue.records import Test
from .._checks import check_work, warn
from .._families.discrete import SufficientSum
from .._families.family import Family
from .._families.fit import Fit
from .._nulls.empirical import Empirical
from .._nulls.null import Null, judge
from .._nulls.sequential import run_until_plain, stopped_null
from .._nulls.simulation import Simulation
from .._samples.block import Kind, Scheme
from .._samples.fixed_sum import FixedSum
from .._tables.lookup import find_tables
from .._tables.published import asymptotic_null
from .._types import Array
from .._workers import Workers
from .describe.ragged import alike
from .errors import SampleError
from .measure import Batch
from .outcome import Outcome, Status
from .request import Request

_MOST_STUDY_REPLICATES = 499_999
# Of censored or rounded replicates, on two cores.
_VALUES_PER_MINUTE = 7e8


class _Job(NamedTuple):
    simulation: Simulation
    method: str
    shared: bool
    adaptive: bool
    samples: Array
    tests: Array


def calibrate(request: Request, outcome: Outcome, batches: list[Batch], workers: Workers) -> None:
    complete = np.zeros(len(outcome.n), bool)
    for scheme, samples in batches:
        complete[samples] = Kind.COMPLETE in scheme.kinds
    for index, pending in enumerate(outcome.pending.T):
        if request.method == "asymptotic":
            _apply_rule(request, outcome, index, np.flatnonzero(pending))
        elif request.may_read_tables(outcome.tests[index]):
            _read_tables(request, outcome, index, np.flatnonzero(pending & complete))
    pending = outcome.pending.copy()
    if not pending.any():
        return
    if request.method == "table":
        raise _uncovered(request, outcome, complete, *np.argwhere(pending)[0])

    jobs = [job for batch in batches for job in _jobs(request, outcome, pending, *batch)]
    work = sum(job.simulation.cost for job in jobs)
    check_work(work)
    _warn_if_slow(request, jobs)
    workers.expect(work)

    def finish(job: _Job, workers: Workers) -> float:
        if job.adaptive:
            _finish_adaptively(request, outcome, job, pending)
            return job.simulation.cost
        run = job.simulation.run_shared if job.shared else job.simulation.run
        nulls = run([outcome.tests[index] for index in job.tests], workers)
        for index in job.tests:
            samples = job.samples[pending[job.samples, index]]
            _record(request, outcome, index, samples, nulls, job.method)
        return job.simulation.cost

    # These simulations cannot be split between threads, so they run side by side.
    small = [job for job in jobs if job.adaptive or job.simulation.blocks == 1]
    workers.each(lambda job: finish(job, Workers.serial()), small)
    for job in jobs:
        if not job.adaptive and job.simulation.blocks > 1:
            finish(job, workers)


def _warn_if_slow(request: Request, jobs: list[_Job]) -> None:
    """This cannot wait for the call's other notes: the user may want to stop it."""
    slow = [job for job in jobs if not job.simulation.scheme.invariant]
    # An adaptive simulation of a true null stops after about a thirtieth of its replicates.
    work = sum(job.simulation.cost / (30 if job.adaptive else 1) for job in slow)
    if work > _VALUES_PER_MINUTE and request.method == "auto" and not request.is_study:
        warn([
            f"Simulating these {request.family.name} p-values will take roughly "
            f"{work / _VALUES_PER_MINUTE:.0f} min. {request.keyword}='hazard' needs no simulation, "
            "and n_sim='adaptive' far less. Pass method='simulate' to go on without this warning."
        ])  # fmt: skip


def _finish_adaptively(request: Request, outcome: Outcome, job: _Job, pending: Array) -> None:
    tests = {index: outcome.tests[index] for index in job.tests}
    waiting = {index: job.samples[pending[job.samples, index]] for index in tests}
    observed = {test.key: outcome.plain[test.key][waiting[i]] for i, test in tests.items()}
    replicates = run_until_plain(job.simulation, list(tests.values()), observed)
    for index, test in tests.items():
        for sample in waiting[index][:, None]:
            null = stopped_null(test, replicates[test.key], outcome.plain[test.key][sample])
            _record(request, outcome, index, sample, {test.key: null}, job.method)


def _record(
    request: Request,
    outcome: Outcome,
    index: int,
    samples: Array,
    nulls: Mapping[str, Null],
    method: str,
) -> None:
    test = outcome.tests[index]
    if isinstance(null := nulls[test.key], Empirical) and not null.replicates:
        outcome.status[samples, index] = Status.no_fit
        return
    statistics = {part.key: outcome.plain[part.key][samples] for part in test.components}
    outcome.record(samples, index, judge(test, nulls, statistics, request.alpha), method)


def _apply_rule(request: Request, outcome: Outcome, index: int, samples: Array) -> None:
    if len(samples):
        test = outcome.tests[index]
        null = asymptotic_null(test, outcome.n[samples], outcome.fit.shape[samples])
        _record(request, outcome, index, samples, {test.key: null}, "asymptotic")


def _read_tables(request: Request, outcome: Outcome, index: int, samples: Array) -> None:
    sources = find_tables(request.family, outcome.tests[index], request.tables)
    while len(samples) and (tables := next(sources, None)):
        n = outcome.n[samples].astype(float)
        param = request.family.for_null(outcome.fit.take(samples), n).shape
        covered = np.all([table.covers(n, param) for table in tables.values()], axis=0)
        if covered.any():
            nulls = {key: table.null(n[covered], param[covered]) for key, table in tables.items()}
            _record(request, outcome, index, samples[covered], nulls, "table")
        samples = samples[~covered]


def _uncovered(
    request: Request, outcome: Outcome, complete: Array, sample: int, index: int
) -> SampleError:
    family, test = request.family, outcome.tests[index]
    case = f"n = {outcome.n[sample]}"
    if not complete[sample]:
        case = f"samples with {request.given}"
    elif test.uses_t0 and not request.may_read_tables(test):
        case = f"t0 = {request.t0}"
    elif family.param:
        case += f" and {family.param} = {outcome.fit.shape[sample]:.4g}"
    return SampleError(
        sample,
        f"method='table': no {family.name} {test.name} table covers {case}; "
        "method='auto' simulates such cases",
    )


def _jobs(
    request: Request, outcome: Outcome, pending: Array, scheme: Scheme, samples: Array
) -> Iterator[_Job]:
    """One simulation for each set of these samples that has the same null."""
    needs = [_needs(request, test) for test in outcome.tests]
    for need in dict.fromkeys(needs):
        tests = pending[samples] & [other == need for other in needs]
        waiting = samples[tests.any(axis=1)]
        if not len(waiting):
            continue
        family, fit, exact = _null_model(request.family, scheme, outcome.fit.take(waiting), need)
        bootstrap = request.method == "bootstrap" or need.own_fit
        method = "monte-carlo" if exact and not bootstrap else "bootstrap"
        parameters = np.column_stack(fit)
        for members in alike(parameters):
            member = fit.take(members[:1])
            replicated = scheme.quickest(family, member)
            if isinstance(family, SufficientSum) and not bootstrap:
                replicated = FixedSum(scheme.n, round(scheme.n * family.mean(member).item()))
                method = "conditional"
            n_sim = min(request.n_sim_per_sample * len(members) - 1, _MOST_STUDY_REPLICATES)
            point = tuple(parameters[members[0]].tolist())
            yield _Job(
                Simulation(
                    family, replicated, point, max(n_sim, request.n_sim), request.seed, request.t0
                ),
                method,
                exact or method == "conditional",
                need.adaptive,
                waiting[members],
                np.flatnonzero(pending[waiting[members]].any(axis=0) & tests.any(axis=0)),
            )


class _Need(NamedTuple):
    """Tests with the same needs share their replicates."""

    pivotal: bool
    #: A user's function must see replicates of the very fit, and its null is never kept.
    own_fit: bool
    adaptive: bool


def _needs(request: Request, test: Test) -> _Need:
    # A combined test cannot stop early, since its statistic depends on its parts' whole nulls.
    return _Need(test.pivotal, test.function is not None, request.adaptive and not test.parts)


def _null_model(family: Family, scheme: Scheme, fit: Fit, need: _Need) -> tuple[Family, Fit, bool]:
    """The simplest distribution with the samples' null, and whether nothing in it is estimated."""
    if need.own_fit:
        return family, fit, False
    if not scheme.invariant:
        return family, fit, not (family.estimated or scheme.estimated)
    if not need.pivotal:
        return family, Fit.of(len(fit.scale), scale=fit.scale, shape=1 / fit.scale), False
    simplest = family.simplest(family.for_null(fit, scheme.n))
    return family.standard, simplest, not (family.shapes or scheme.estimated)
