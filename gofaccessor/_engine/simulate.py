"""Simulates the nulls that no rule or table gives. Samples with the same null share it."""

import time
from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._catalogue import Test
from .._families import Fit
from .._math import alike
from .._nulls import Null, Simulation, Verdict, run_sequentially, stopped_null, verdict_of
from .._request import Request
from .._runtime import Workers
from .._samples import Scheme
from .._samples.fixed_sum import FixedSum
from .._types import Array
from .little_power import LITTLE_POWER, about_little_power
from .measure import Batch, Measurement
from .outcome import METHODS_USED, Judgement
from .route import (
    NullModel,
    Route,
    choose_null_model,
    choose_replication,
    simulates_unasked,
    slowness,
)

#: In a power study, a null gets this many replicates for each sample that shares it.
REPLICATES_PER_SAMPLE = 20
_MOST_STUDY_REPLICATES = 499_999
# This is the pace of censored or rounded replicates, on two cores.
_VALUES_PER_MINUTE = 7e8
_MINUTES_WORTH_SAVING = 0.05
#: A trial of a slow family's replicates grows until it has taken this long, or has this many.
_TRIAL_SECONDS, _TRIAL_REPLICATES = 0.25, 64

#: Some samples' numbers, and their judgement.
Judged = tuple[Array, Judgement]


class MeasuredTest(NamedTuple):
    """One test's measurements on every sample of a request, ready to be judged."""

    request: Request
    test: Test
    measurement: Measurement

    def judged(self, samples: Array, nulls: Mapping[str, Null], method: str) -> Judged:
        """The judgement of these samples. The nulls of the test and any parts are by `Test.key`."""
        keys = (part.key for part in self.test.components)
        statistics = dict(zip(keys, self.measurement.statistics[samples].T, strict=True))
        verdict = verdict_of(self.test, nulls, statistics, self.request.alpha)
        zeros, code = np.zeros(len(samples), np.int8), METHODS_USED.index(method)
        verdict = Verdict._make(np.zeros(len(samples)) + value for value in verdict)
        is_at_floor = zeros > 0
        for key, statistic in statistics.items() if self.request.adjust else ():
            pvalue = nulls[key].pvalue(statistic) if self.test.parts else verdict.pvalue
            is_at_floor |= (pvalue > 0) & (pvalue <= nulls[key].floor)
        dropped = zeros + nulls[self.test.key].dropped
        return samples, Judgement(verdict, zeros + code, dropped, is_at_floor)


class Job(NamedTuple):
    simulation: Simulation
    model: NullModel
    adaptive: bool
    #: This maps each test's index to its measurements, and to the samples that await this null.
    waiting: dict[int, tuple[MeasuredTest, Array]]

    @property
    def tests(self) -> list[Test]:
        return [subject.test for subject, _ in self.waiting.values()]

    @property
    def minutes(self) -> float:
        """A rough guess at how long all the replicates would take."""
        return self.simulation.cost * slowness(self.simulation.family) / _VALUES_PER_MINUTE

    @property
    def is_small(self) -> bool:
        """Whether it cannot be split between threads, and needs no progress shown within it."""
        return self.minutes < 1 if self.adaptive else self.simulation.blocks == 1


def merged(batches: list[Batch]) -> list[Batch]:
    """The batches joined by scheme, in an order that does not depend on the threads."""
    same: dict[Hashable, list[Batch]] = defaultdict(list)
    for batch in sorted(batches, key=lambda batch: batch.samples[0]):
        same[batch.scheme.key, batch.test].append(batch)
    return list(map(_joined, same.values()))


def _joined(batches: list[Batch]) -> Batch:
    samples = np.concatenate([batch.samples for batch in batches])
    fits = [batch.null_fit for batch in batches if batch.null_fit]
    return batches[0]._replace(samples=samples, null_fit=Fit.joined(fits) if fits else None)


def plan_jobs(
    request: Request, batches: list[Batch], fit: Fit, measurements: list[Measurement]
) -> list[Job]:
    """One simulation for each set of samples that are routed to one and have the same null."""
    subjects = [
        MeasuredTest(request, *pair) for pair in zip(request.tests, measurements, strict=True)
    ]
    routes, jobs = np.column_stack([each.routes for each in measurements]), list[Job]()
    for batch in batches if routes.any() else ():
        scheme, samples, fits = (
            batch.scheme,
            batch.samples,
            batch.null_fit or fit.take(batch.samples),
        )
        route = Route.FIELD_BOOTSTRAP if scheme.is_as_recorded else Route.TABLE_OR_SIMULATION
        replications = [
            choose_replication(request, test, scheme) if batch.serves(test) else None
            for test in request.tests
        ]
        for how in dict.fromkeys(filter(None, replications)):
            awaited = (routes[samples] == route) & [other == how for other in replications]
            is_waiting = awaited.any(axis=1)
            some, awaited = samples[is_waiting], awaited[is_waiting]
            model = choose_null_model(request, scheme, fits.take(is_waiting), how)
            for same in alike(model.truth.table()):
                by_test = {i: some[same[column]] for i, column in enumerate(awaited[same].T)}
                waiting = {i: (subjects[i], own) for i, own in by_test.items() if len(own)}
                simulation = _simulation(request, model, scheme, same, how.n_sim)
                jobs.append(Job(simulation, model, how.adaptive, waiting))
    return jobs


def _simulation(
    request: Request, model: NullModel, scheme: Scheme, rows: Array, n_sim: int
) -> Simulation:
    distribution, truth = model.family.distribution, model.truth.take(rows[:1])
    if model.method == "conditional":
        scheme = FixedSum(scheme.n, round(scheme.n * distribution.mean(truth).item()))
    if request.purpose == "power":
        n_sim = max(n_sim, min(REPLICATES_PER_SAMPLE * len(rows) - 1, _MOST_STUDY_REPLICATES))
    scheme = scheme.quickest(distribution, truth)
    return Simulation(model.family, scheme, truth, n_sim, request.seed, request.options.t0)


def simulate(jobs: list[Job], workers: Workers) -> dict[int, list[Judged]]:
    """The judgements, by the index of their test."""
    workers.expect(sum(job.simulation.cost for job in jobs))
    # The small simulations run side by side, and the others in turn, with their progress shown.
    small = [job for job in jobs if job.is_small and len(jobs) > 1]
    large = [job for job in jobs if not job.is_small or len(jobs) == 1]
    done = workers.map(lambda job: _run(job, Workers.serial()), small, lambda j: j.simulation.cost)
    by_test = defaultdict(list)
    for index, judged in chain(*done, *(_run(job, workers) for job in large)):
        by_test[index].append(judged)
    return by_test


def _run(job: Job, workers: Workers) -> list[tuple[int, Judged]]:
    if job.adaptive:
        waiting = job.waiting.values()
        observed = {s.test.key: s.measurement.statistics[samples, 0] for s, samples in waiting}
        replicates = run_sequentially(job.simulation, job.tests, observed, workers)
    else:
        run = job.simulation.run_shared if job.model.is_exact else job.simulation.run
        nulls = run(job.tests, workers)
    pieces = []
    for index, (subject, samples) in job.waiting.items():
        test = subject.test
        # An adaptive simulation stops at a different replicate for each sample.
        for some in samples[:, None] if job.adaptive else [samples]:
            if job.adaptive:
                statistic = subject.measurement.statistics[some, 0]
                nulls = {test.key: stopped_null(test, replicates[test.key], statistic)}
            if nulls[test.key].replicates:
                pieces.append((index, subject.judged(some, nulls, job.model.method)))
    return pieces


def tell_if_slow(request: Request, minutes: float, is_weak: bool, workers: Workers) -> None:
    """Warn at once if `hazard` would save minutes."""
    notes = []
    if minutes > 1:
        notes.append(
            f"Simulating these p-values will take roughly {minutes:.0f} min. "
            f"{request.keyword}='hazard' needs no simulation, and n_sim='adaptive' far less. Pass "
            "method='simulate' to go on without this warning."
        )
    if is_weak and minutes > _MINUTES_WORTH_SAVING:
        notes.append(f"{LITTLE_POWER}: {about_little_power(request)}.")
    workers.warn_now(notes)


def most_minutes(request: Request, units: float) -> float:
    """How long it would take if every sample, of so many units in all, had a null of its own."""
    return units * request.n_sim * slowness(request.family) / _VALUES_PER_MINUTE


def avoidable_minutes(request: Request, jobs: list[Job]) -> float:
    """How long the slow simulations will take, of those that `hazard` would do without."""
    if not simulates_unasked(request):
        return 0
    is_slow_family = slowness(request.family) > 1
    jobs = [job for job in jobs if not job.simulation.scheme.is_as_recorded]
    jobs = [job for job in jobs if is_slow_family or not job.simulation.scheme.invariant]
    # An adaptive simulation of a true null stops after about a thirtieth of its replicates.
    minutes = sum(job.minutes / (30 if job.adaptive else 1) for job in jobs)
    if is_slow_family and sum(job.simulation.n_sim for job in jobs) > 4 * _TRIAL_REPLICATES:
        # scipy's families differ too much in their pace for the guess to be trusted.
        longest = max(jobs, key=lambda job: job.minutes)
        minutes *= minutes_by_trial(longest) / longest.minutes
    return minutes


def minutes_by_trial(job: Job) -> float:
    """How long all the replicates would take on two cores, from the processor time of a few."""
    count = 1
    while True:
        started = time.thread_time()
        job.simulation.block([part for test in job.tests for part in test.components], 0, count)
        seconds = time.thread_time() - started
        if seconds > _TRIAL_SECONDS or count >= min(_TRIAL_REPLICATES, job.simulation.rows):
            return seconds / count * job.simulation.n_sim / 2 / 60
        count *= 4
