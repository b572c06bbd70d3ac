"""Tests every sample of a request: statistics first, then their p-values."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from .._catalogue import tests_for
from .._checks import first_few
from .._samples.block import Kind, Scheme
from .._types import Array
from .._workers import Workers
from .calibrate import calibrate
from .describe.facts import Part
from .describe.ragged import Bucket, Column, split
from .describe.rows import check_rows
from .errors import SampleError
from .measure import Batch, Visitor, measure
from .outcome import Outcome, Status
from .request import Request

_SMALL_BUCKET = 2**15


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

    def record_likelihood(samples: Array, part: Part) -> None:
        possible = part.block.fit.found & (outcome.status[samples, 0] != Status.out_of_support)
        outcome.loglik[samples] = np.where(possible, part.block.log_likelihood, np.nan)

    seen: list[Batch] = []
    for position, column in enumerate(columns):
        samples = np.arange(column.groups) * len(columns) + position
        visitor = record_likelihood if likelihood else visit
        seen += _measure_column(request, outcome, column, position, samples, workers, visitor)
    batches = _merge(seen)
    outcome.keep(_applicable(request, batches))
    calibrate(request, outcome, batches, workers)
    return outcome


def _measure_column(
    request: Request, outcome: Outcome, column: Column, position: int, samples: Array,
    workers: Workers, visit: Visitor | None,
) -> list[Batch]:  # fmt: skip
    column, levels, kept, outcome.n_missing[samples] = check_rows(request, column, position)
    buckets = split(column, kept, padded=bool(request.given.names - {"rank"}))
    seen: list[Batch] = []

    def task(bucket: Bucket) -> float:
        seen.extend(measure(request, outcome, bucket, samples[bucket.groups], levels, visit))
        return bucket.x.size

    workers.expect(sum(bucket.x.size for bucket in buckets))
    small = [bucket for bucket in buckets if bucket.x.size < _SMALL_BUCKET]
    large = [bucket for bucket in buckets if bucket.x.size >= _SMALL_BUCKET]
    workers.each(task, [*workers.while_quick(task, small), *large])
    return seen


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
