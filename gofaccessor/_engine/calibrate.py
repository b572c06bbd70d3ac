"""Chooses a null distribution for every statistic, and turns statistics into p-values."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .._checks import check_work
from .._families.family import Family, Fit
from .._math.jit import Array
from .._nulls.null import Null, judge
from .._nulls.simulation import Simulation
from .._samples.block import Kind, Scheme
from .._samples.fixed_sum import FixedSum
from .._tables.lookup import find_tables
from .._tables.published import asymptotic_null
from .._workers import Workers
from .errors import SampleError
from .outcome import Outcome, Status
from .ragged import alike
from .request import Request

_MOST_STUDY_REPLICATES = 499_999

#: Samples that were observed alike.
Batch = tuple[Scheme, Array]


class _Job(NamedTuple):
    simulation: Simulation
    method: str
    shared: bool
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
    pending = outcome.pending
    if not pending.any():
        return
    if request.method == "table":
        raise _uncovered(request, outcome, complete, *np.argwhere(pending)[0])

    jobs = [job for batch in batches for job in _jobs(request, outcome, pending, *batch)]
    work = sum(job.simulation.cost for job in jobs)
    check_work(work)
    workers.expect(work)

    def finish(job: _Job, workers: Workers) -> float:
        run = job.simulation.run_shared if job.shared else job.simulation.run
        nulls = run([outcome.tests[index] for index in job.tests], workers)
        for index in job.tests:
            samples = job.samples[pending[job.samples, index]]
            if nulls[outcome.tests[index].key].replicates:
                _record(request, outcome, index, samples, nulls, job.method)
            else:
                outcome.status[samples, index] = Status.no_fit
        return job.simulation.cost

    # A simulation of one block cannot be split between threads, so those run side by side.
    small = [job for job in jobs if job.simulation.blocks == 1]
    workers.each(lambda job: finish(job, Workers.serial()), small)
    for job in jobs:
        if job.simulation.blocks > 1:
            finish(job, workers)


def _record(
    request: Request,
    outcome: Outcome,
    index: int,
    samples: Array,
    nulls: Mapping[str, Null],
    method: str,
) -> None:
    test = outcome.tests[index]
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
        n, param = outcome.n[samples].astype(float), outcome.fit.shape[samples]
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
        case = f"samples with {request.observed_by}="
    elif not request.may_read_tables(test):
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
    for pivotal in (True, False):
        tests = pending[samples] & [test.pivotal == pivotal for test in outcome.tests]
        waiting = samples[tests.any(axis=1)]
        fit = Fit(*(values[waiting] for values in outcome.fit))
        family, fit, exact = _null_model(request.family, scheme, fit, pivotal)
        conditional = not exact and family.discrete and request.method != "bootstrap"
        method = "monte-carlo" if exact and request.method != "bootstrap" else "bootstrap"
        parameters = np.column_stack(fit)
        for members in alike(parameters):
            point = tuple(parameters[members[0]].tolist())
            observed = FixedSum(scheme.n, round(scheme.n / point[2])) if conditional else scheme
            n_sim = min(request.n_sim_per_sample * len(members) - 1, _MOST_STUDY_REPLICATES)
            yield _Job(
                Simulation(
                    family, observed, point, max(n_sim, request.n_sim), request.seed, request.t0
                ),
                "conditional" if conditional else method,
                exact or conditional,
                waiting[members],
                np.flatnonzero(pending[waiting[members]].any(axis=0) & tests.any(axis=0)),
            )


def _null_model(
    family: Family, scheme: Scheme, fit: Fit, pivotal: bool
) -> tuple[Family, Fit, bool]:
    """The simplest distribution with the samples' null, and whether nothing in it is estimated."""
    if not scheme.invariant:
        return family, fit, not (family.parameters or scheme.estimated)
    if not pivotal:
        return family, Fit.of(len(fit.scale), scale=fit.scale, shape=1 / fit.scale), False
    return family.standard, family.with_param(fit.shape), not (family.param or scheme.estimated)
