"""Takes every sample of a request through the four stages."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from .._catalogue import tests_for
from .._request import Request
from .._runtime import Workers, first_few
from .._samples import Kind
from .._samples.censored import CensoredInTime
from .._samples.reobserved import Reobserved
from .._types import Array
from .describe.complete import read_complete, read_ranked
from .describe.field import Described, read_field
from .describe.parts import Exact, Part, recorded_part, replicable_parts
from .describe.ragged import Bucket, Column, alike, split
from .describe.rows import check_rows
from .errors import SampleError
from .fit import fit
from .judge import judge
from .measure import measure
from .outcome import Outcome
from .route import Route, choose_routes, doubts
from .simulate import Batch, merged
from .status import Status

#: Is shown each fitted part, with the indices of its samples, possibly from several threads.
Visitor = Callable[[Array, Part], None]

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
    outcome, seen = Outcome(sum(column.groups for column in columns), request), list[Batch]()

    def examine(described: Described | Exact, samples: Array) -> None:
        for index, test in enumerate(request.tests):
            outcome.pending[samples, index] = choose_routes(request, test, described.facts, samples)
        for part, tests in _parts(request, described, outcome.pending[samples]):
            numbers = samples[part.rows]
            if _fit_and_measure(request, outcome, described, part, numbers, tests):
                seen.extend(_batches(outcome, described, part, numbers))
                if likelihood:
                    outcome.loglik[numbers] = _finite(part.block.log_likelihood)
                if visit:
                    visit(numbers, part)
        for index, routes in enumerate(outcome.pending[samples].T):
            for doubtful, advice in doubts(request, request.tests[index], described.facts, routes):
                outcome.flag(samples[doubtful], index, Status.unreliable, advice)

    describe(request, outcome, columns, workers, examine)
    batches = merged(seen)
    outcome.keep(_applicable(request, batches))
    judge(request, outcome, batches, workers)
    return outcome


def describe(
    request: Request,
    outcome: Outcome,
    columns: Sequence[Column],
    workers: Workers,
    then: Callable[[Described | Exact, Array], None],
) -> None:
    """The first stage. Each bucket goes on to `then`, with the indices of its samples."""

    def task(item: tuple[Bucket, Array, Mapping[str, Array]]) -> float:
        bucket, samples, levels = item
        if not bucket.x.size:
            outcome.status[samples] = Status.too_few
            return 0
        described: Described | Exact
        if not request.given.names:
            described = read_complete(request, bucket)
        elif request.given.has("rank"):
            described = read_ranked(request, bucket, samples)
        else:
            described = read_field(request, bucket, samples, levels)
        facts = described.facts
        outcome.status[samples] = facts.status[:, None]
        outcome.n[samples], outcome.n_censored[samples] = facts.n, facts.n_censored
        for row, detail in facts.details.items():
            outcome.detail[samples[row]] = detail
        then(described, samples)
        return bucket.x.size

    for position, column in enumerate(columns):
        samples = np.arange(column.groups) * len(columns) + position
        column, levels, kept, outcome.n_missing[samples] = check_rows(request, column, position)
        buckets = split(column, kept, padded=bool(request.given.names - {"rank"}))
        items = [(bucket, samples[bucket.groups], levels) for bucket in buckets]
        workers.expect(sum(bucket.x.size for bucket in buckets))
        small = [item for item in items if item[0].x.size < _SMALL_BUCKET]
        large = [item for item in items if item[0].x.size >= _SMALL_BUCKET]
        workers.each(task, [*workers.while_quick(task, small), *large])


def _parts(
    request: Request, described: Described | Exact, routes: Array
) -> Iterator[tuple[Part, Array]]:
    """The blocks that these routes need, each with the indices of the tests to run on it."""
    if isinstance(described, Exact):
        yield from ((part, np.arange(len(request.tests))) for part in described.parts)
        return
    for rows in alike(routes, among=described.facts.is_testable):
        as_recorded = Route.takes_rows_as_recorded(routes[rows[0]])
        if as_recorded.any():
            yield recorded_part(request, described, rows), np.flatnonzero(as_recorded)
        if not as_recorded.all():
            for part in replicable_parts(request, described, rows):
                yield part, np.flatnonzero(~as_recorded)


def _fit_and_measure(
    request: Request, outcome: Outcome, described: Described | Exact, part: Part, samples: Array,
    tests: Array,
) -> bool:  # fmt: skip
    """Whether the block had enough values to be fitted."""
    block, kinds = part.block, part.block.scheme.kinds
    if Kind.INTERVALS not in kinds and block.scheme.effective_n < request.family.min_n:
        outcome.flag(samples, tests, Status.too_few)
        outcome.pending[samples[:, None], tests] = Route.NONE
        return False
    block.t0 = request.options.t0
    block.seeds = np.uint64(request.seed % 2**63) + samples.astype(np.uint64) * request.is_study
    fit(request, outcome, part, described.facts, samples)
    for index in tests:
        if request.tests[index].takes(kinds):
            measure(outcome, part, described.facts, samples, index)
    if isinstance(block.scheme, CensoredInTime):
        outcome.noise_ratio[samples] = block.scheme.noise_ratio(block)
    return True


def _batches(
    outcome: Outcome, described: Described | Exact, part: Part, samples: Array
) -> Iterator[Batch]:
    """The schemes by which the part's samples may be replicated."""
    block = part.block
    if isinstance(described, Exact) or Kind.INTERVALS not in block.scheme.kinds:
        yield Batch(block.scheme.for_replicates(block), samples)
        return
    factors = described.regressors.factors.values() if described.regressors else ()
    for row in np.flatnonzero((outcome.pending[samples] == Route.REOBSERVED).any(axis=1))[:, None]:
        levels = [factor.numbers[part.rows[row[0]]] for factor in factors]
        scheme = Reobserved.like(
            block.family, block.intervals.take(row), block.fit.take(row), levels
        )
        yield Batch(scheme, samples[row], Route.REOBSERVED)


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, np.nan)


def _applicable(request: Request, batches: list[Batch]) -> Array:
    """Which tests suit every sample's censoring. It is an error if a named one does not."""
    usable = np.ones(len(request.tests), bool)
    replicated = [batch for batch in batches[::-1] if batch.route == Route.REPLICATES]
    for kinds, samples in {batch.scheme.kinds: batch.samples for batch in replicated}.items():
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
