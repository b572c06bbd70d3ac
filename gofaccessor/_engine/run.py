"""Tests every sample of a request: statistics first, then their p-values."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from .._catalogue import tests_for
from .._checks import first_few
from .._math.jit import Array
from .._samples.block import Block, Kind, Scheme
from .._workers import Workers
from .calibrate import Batch, calibrate
from .errors import SampleError
from .observe import observe
from .outcome import Outcome, Status
from .ragged import Bucket, Column, split
from .request import Request

#: Is shown each fitted block, with the indices of its samples, possibly from several threads.
Visitor = Callable[[Array, Block], None]


@np.errstate(all="ignore")
def run(
    request: Request,
    columns: Sequence[Column],
    workers: Workers,
    visit: Visitor | None = None,
    likelihood: bool = False,
) -> Outcome:
    """Samples are numbered by group, then by column."""
    outcome = Outcome(sum(column.groups for column in columns), request)
    outcome.n_parameters[:] = len(request.family.parameters)

    def record(indices: Array, block: Block) -> None:
        outcome.loglik[indices] = block.family.log_likelihood(*block.scheme.likelihood_data(block))

    visit = record if likelihood else visit
    seen: list[Batch] = []
    for position, column in enumerate(columns):
        samples = np.arange(column.groups) * len(columns) + position
        seen += _measure_column(request, outcome, column, samples, workers, visit)
    batches = _merge(seen)
    outcome.keep(_applicable(request, batches))
    calibrate(request, outcome, batches, workers)
    return outcome


def _measure_column(
    request: Request,
    outcome: Outcome,
    column: Column,
    numbering: Array,
    workers: Workers,
    visit: Visitor | None,
) -> list[Batch]:
    buckets, outcome.n_missing[numbering] = split(column)
    seen: list[Batch] = []

    def measure(bucket: Bucket) -> float:
        samples = numbering[bucket.groups]
        observed = observe(bucket, samples, request)
        outcome.status[samples] = observed.status[:, None]
        outcome.n[samples], outcome.n_censored[samples] = observed.n, observed.n_censored
        while observed.blocks:  # let each block's arrays go as soon as it is done
            rows, block = observed.blocks.pop()
            if block.scheme.spare < request.family.min_n:
                outcome.status[samples[rows]] = Status.too_few
                continue
            _measure_block(request, outcome, block, samples[rows], observed.tied_pairs[rows])
            seen.append((block.scheme.for_replicates(block), samples[rows]))
            if visit:
                visit(samples[rows], block)
        return bucket.x.size

    workers.expect(sum(bucket.x.size for bucket in buckets))
    workers.each(measure, buckets)
    return seen


def _measure_block(
    request: Request,
    outcome: Outcome,
    block: Block,
    samples: Array,
    tied_pairs: Array,
) -> None:
    # In a power study equal samples must get different draws, as they would from different seeds.
    offset = samples.astype(np.uint64) * bool(request.n_sim_per_sample)
    block.t0, block.salt = request.t0, np.uint64(request.seed % 2**63) + offset
    scheme, fitted = block.scheme, np.isfinite(block.fit).all(axis=0)
    failures = scheme.width if block.event is None else int(block.event.sum())
    for stored, values in zip(outcome.fit, block.fit, strict=True):
        stored[samples] = np.where(fitted, values, np.nan)
    for index, test in enumerate(request.tests):
        if not test.takes(scheme.kinds):
            continue
        if scheme.spare < test.min_n:
            outcome.status[samples, index] = Status.too_few
            continue
        # Two ties are a large share of a small sample's pairs, yet no sign of coarse rounding.
        harmless = max(test.most_ties(failures) * failures * (failures - 1) / 2, 2)
        computed, tied = fitted, tied_pairs > harmless
        for part in test.components:
            statistic = outcome.plain[part.key][samples] = part.compute(block)
            computed = computed & ~np.isnan(statistic)
            if block.family.parameters:  # then only a spacing of zero makes a statistic infinite
                tied |= np.isinf(statistic)
        outcome.status[samples, index] = np.where(computed, Status.ties * tied, Status.no_fit)


def _merge(batches: list[Batch]) -> list[Batch]:
    """Join batches with equal schemes, in an order that does not depend on the threads."""
    schemes: dict[Hashable, Scheme] = {}
    members: dict[Hashable, list[Array]] = defaultdict(list)
    for scheme, samples in sorted(batches, key=lambda batch: batch[1][0]):
        key = scheme.key
        schemes[key] = scheme
        members[key].append(samples)
    return [(scheme, np.concatenate(members[key])) for key, scheme in schemes.items()]


def _applicable(request: Request, batches: list[Batch]) -> Array:
    """Which tests suit every sample's censoring. It is an error if a named one does not."""
    usable = np.ones(len(request.tests), bool)
    for kinds, samples in {scheme.kinds: samples for scheme, samples in batches[::-1]}.items():
        usable &= [test.takes(kinds) for test in request.tests]
        if not request.selection and not usable.all():
            names = [test.name for test in tests_for(request.family) if test.takes(kinds)]
            needs = "a test that stopped at a failure (type II)"
            raise SampleError(
                samples[0],
                f"tests: {request.tests[usable.argmin()].name} needs "
                f"{needs if Kind.CENSORED in kinds else 'consecutive ranks'}; "
                f"this sample can use {first_few(names, len(names), 8)}",
            )
    return usable
