"""Simulates the nulls that no rule or table gives. Samples with the same null share it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._advice.statuses import about_swamping, is_swamped
from .._catalogue import Test
from .._families import Family, Fit
from .._families.counts.distribution import SufficientSum
from .._nulls.empirical import Empirical
from .._nulls.sequential import run_until_plain, stopped_null
from .._nulls.simulation import Simulation
from .._request import Request
from .._request.request import DEFAULT_N_SIM
from .._runtime import Workers, warn
from .._runtime.checks import check_work
from .._samples import Kind, Scheme
from .._samples.fixed_sum import FixedSum
from .._types import Array
from .describe.ragged import alike
from .outcome import Outcome
from .route import Route
from .status import Status

_MOST_STUDY_REPLICATES = 499_999
_WIDEST_WITH_ALL_REPLICATES = 2000
# Of censored or rounded replicates, on two cores.
_VALUES_PER_MINUTE = 7e8
# In minutes.
_WORTH_SAVING = 0.05


class Batch(NamedTuple):
    """Samples that were observed alike, and the scheme of their replicates."""

    scheme: Scheme
    samples: Array
    route: Route = Route.REPLICATES


def merged(batches: list[Batch]) -> list[Batch]:
    """Join batches with equal schemes, in an order that does not depend on the threads."""
    same: dict[Hashable, list[Batch]] = defaultdict(list)
    for batch in sorted(batches, key=lambda batch: (batch.samples[0], batch.route)):
        same[batch.scheme.key].append(batch)
    return [b[0]._replace(samples=np.concatenate([x.samples for x in b])) for b in same.values()]


class _Job(NamedTuple):
    simulation: Simulation
    method: str
    #: Whether later samples are likely to need the same null.
    reusable: bool
    adaptive: bool
    #: By the index of each test, the samples that await it.
    waiting: dict[int, Array]


def simulate(request: Request, outcome: Outcome, batches: list[Batch], workers: Workers) -> None:
    jobs = [job for batch in batches for job in _jobs(request, outcome, batch)]
    work = sum(job.simulation.cost for job in jobs)
    check_work(work)
    _warn_if_slow(request, outcome, jobs)
    workers.expect(work)
    # These simulations cannot be split between threads, so they run side by side.
    small = [job for job in jobs if job.adaptive or job.simulation.blocks == 1]
    workers.each(lambda job: _finish(outcome, job, Workers.serial()), small)
    for job in jobs:
        if not job.adaptive and job.simulation.blocks > 1:
            _finish(outcome, job, workers)


def _finish(outcome: Outcome, job: _Job, workers: Workers) -> float:
    simulation, tests = job.simulation, {index: outcome.tests[index] for index in job.waiting}
    if not job.adaptive:
        run = simulation.run_shared if job.reusable else simulation.run
        nulls = run(list(tests.values()), workers)
        for index, samples in job.waiting.items():
            _record(outcome, samples, index, nulls, job.method)
        return simulation.cost
    observed = {t.key: outcome.measured[t.key][job.waiting[index]] for index, t in tests.items()}
    replicates = run_until_plain(simulation, list(tests.values()), observed)
    for index, test in tests.items():
        for sample in job.waiting[index][:, None]:
            null = stopped_null(test, replicates[test.key], outcome.measured[test.key][sample])
            _record(outcome, sample, index, {test.key: null}, job.method)
    return simulation.cost


def _record(
    outcome: Outcome, samples: Array, index: int, nulls: dict[str, Empirical], method: str
) -> None:
    null = nulls[outcome.tests[index].key]
    if null.replicates:
        outcome.record(samples, index, nulls, method)
        outcome.dropped[samples, index] = null.dropped / (null.dropped + null.replicates + 1)
    else:
        outcome.status[samples, index] = Status.no_fit
        outcome.detail[samples, index] = "no replicate could be fitted, so there is no p-value"


def _warn_if_slow(request: Request, outcome: Outcome, jobs: list[_Job]) -> None:
    """This cannot wait for the call's other notes: the user may want to stop it."""
    if request.method != "auto" or request.is_study:
        return
    schemes = [(job, job.simulation.scheme) for job in jobs]
    slow = [job for job, s in schemes if not s.invariant and Kind.INTERVALS not in s.kinds]
    # An adaptive simulation of a true null stops after about a thirtieth of its replicates.
    minutes = (
        sum(job.simulation.cost / (30 if job.adaptive else 1) for job in slow) / _VALUES_PER_MINUTE
    )
    notes = []
    if minutes > _WORTH_SAVING and (swamped := is_swamped(outcome)).any():
        notes.append(f"Little power ({request.family.name}): {about_swamping(request, outcome)}.")
        outcome.noise_ratio[swamped] = 0  # so that it is said once
    if minutes > 1:
        notes.append(
            f"Simulating these {request.family.name} p-values will take roughly {minutes:.0f} min. "
            f"{request.keyword}='hazard' needs no simulation, and n_sim='adaptive' far less. Pass "
            "method='simulate' to go on without this warning."
        )
    warn(notes)


def _jobs(request: Request, outcome: Outcome, batch: Batch) -> Iterator[_Job]:
    """One simulation for each set of these samples that has the same null."""
    if batch.route == Route.REOBSERVED and request.method == "auto":
        request = _as_long_as_needed(request, batch.scheme)
    scheme, needs = batch.scheme, [_needs(request, test) for test in outcome.tests]
    for need in dict.fromkeys(needs):
        awaited = (outcome.pending[batch.samples] == batch.route) & [n == need for n in needs]
        samples, awaited = batch.samples[awaited.any(axis=1)], awaited[awaited.any(axis=1)]
        if not len(samples):
            continue
        family, fit, exact = _null_model(request.family, scheme, outcome.fit.take(samples), need)
        bootstrap = request.method == "bootstrap" or need.the_very_fit
        method = "monte-carlo" if exact and not bootstrap else "bootstrap"
        parameters = fit.table()
        for members in alike(parameters):
            member = fit.take(members[:1])
            replicated = scheme.quickest(family, member)
            if isinstance(family, SufficientSum) and not bootstrap:
                replicated = FixedSum(scheme.n, round(scheme.n * family.mean(member).item()))
                method = "conditional"
            n_sim = min(request.n_sim_per_sample * len(members) - 1, _MOST_STUDY_REPLICATES)
            n_sim, point = max(n_sim, request.n_sim), tuple(parameters[members[0]].tolist())
            yield _Job(
                Simulation(family, replicated, point, n_sim, request.seed, request.options.t0),
                method,
                exact or method == "conditional",
                need.adaptive,
                {i: samples[members[w]] for i, w in enumerate(awaited[members].T) if w.any()},
            )


def _as_long_as_needed(request: Request, scheme: Scheme) -> Request:
    """The user expected a rule, so stop early, and give a large sample fewer replicates."""
    is_large = request.n_sim == DEFAULT_N_SIM and scheme.width > _WIDEST_WITH_ALL_REPLICATES
    return replace(request, adaptive=True, n_sim=999 if is_large else request.n_sim)


class _Need(NamedTuple):
    """Tests with the same needs share their replicates."""

    pivotal: bool
    #: A user's function must see replicates of the very fit, and its null is never kept.
    the_very_fit: bool
    adaptive: bool


def _needs(request: Request, test: Test) -> _Need:
    # A combined test cannot stop early, since its statistic depends on its parts' whole nulls.
    return _Need(test.pivotal, test.function is not None, request.adaptive and not test.parts)


def _null_model(family: Family, scheme: Scheme, fit: Fit, need: _Need) -> tuple[Family, Fit, bool]:
    """The simplest distribution with the samples' null, and whether nothing in it is estimated."""
    if need.the_very_fit:
        return family, fit, False
    if not scheme.invariant:
        return family, fit, not (family.estimated or scheme.estimated)
    if not need.pivotal:
        return family, Fit.of(len(fit.scale), scale=fit.scale, shape=1 / fit.scale), False
    simplest = family.simplest(family.for_null(fit, scheme.n))
    return family.standard, simplest, not (family.shapes or scheme.estimated)
