"""Fits a bucket's samples and computes their statistics."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from .._catalogue.records import Test, WeightedChiSquares
from .._families.fit import Fit
from .._nulls.chi_square_sum import ChiSquareSum
from .._nulls.null import judge
from .._samples.block import Block, Kind, Scheme
from .._samples.censored import CensoredInTime
from .._tables.published import asymptotic_null
from .._types import Array
from .describe.exact import read_complete, read_ranked
from .describe.facts import Facts, Part
from .describe.field import describe
from .describe.parts import MAX_REPEATED, recorded_part, replicable_parts
from .describe.ragged import Bucket
from .errors import SampleError
from .outcome import Outcome, Status
from .request import Request

#: Samples that were observed alike, and the scheme of their replicates.
Batch = tuple[Scheme, Array]
#: Is shown each fitted part, with the indices of its samples, possibly from several threads.
Visitor = Callable[[Array, Part], None]

_AT_MINIMUM = (
    "Most ties are at the smallest value: if it stands for a detection limit, give the limit and "
    "mark those rows with below="
)


def measure(
    request: Request, outcome: Outcome, bucket: Bucket, samples: Array,
    levels: Mapping[str, Array], visit: Visitor | None,
) -> list[Batch]:  # fmt: skip
    if not bucket.x.size:
        outcome.status[samples] = Status.too_few
        return []
    facts, parts = _read(request, bucket, samples, levels)
    outcome.status[samples] = facts.status[:, None]
    outcome.n[samples], outcome.n_censored[samples] = facts.n, facts.n_censored
    for row, detail in facts.details.items():
        outcome.detail[samples[row]] = detail
    batches = []
    for part, tests in parts:
        block, numbers = part.block, samples[part.rows]
        if Kind.INTERVALS not in block.scheme.kinds and (
            block.scheme.effective_n < request.family.min_n
        ):
            outcome.status[numbers[:, None], tests] = Status.too_few
            continue
        block.t0, block.seeds = request.t0, np.full(len(numbers), request.seed % 2**63, np.uint64)
        if request.is_study:
            block.seeds += numbers.astype(np.uint64)
        _record_fit(request, outcome, part, facts, numbers)
        for index in tests:
            if request.tests[index].takes(block.scheme.kinds):
                _record_test(request, outcome, part, facts, numbers, index)
        if Kind.INTERVALS not in block.scheme.kinds:
            batches.append((block.scheme.for_replicates(block), numbers))
        if isinstance(block.scheme, CensoredInTime):
            outcome.noise_ratio[numbers] = block.scheme.noise_ratio(block)
        if visit:
            visit(numbers, part)
    return batches


def _read(
    request: Request, bucket: Bucket, samples: Array, levels: Mapping[str, Array]
) -> tuple[Facts, Iterator[tuple[Part, list[int]]]]:
    """The samples' facts, and their parts with the indices of the tests to run on each."""
    every = list(range(len(request.tests)))
    if not request.given.names:
        facts, parts = read_complete(request, bucket)
        return facts, ((part, every) for part in parts)
    if request.given.has("rank"):
        facts, parts = read_ranked(request, bucket, samples)
        return facts, ((part, every) for part in parts)

    described = describe(request, bucket, samples, levels)
    rows, n = described.facts.testable, described.facts.n
    by_rule = [index for index in every if request.by_own_rule(request.tests[index])]
    others = [index for index in every if index not in by_rule]
    too_many = (n[rows] > np.maximum(MAX_REPEATED, bucket.sizes[rows])) & bool(others)
    if too_many.any():
        row = rows[too_many][0]
        _check_rules([request.tests[index] for index in others], request, samples[row], n[row])

    def field_parts() -> Iterator[tuple[Part, list[int]]]:
        for some, tests in ((rows[~too_many], by_rule), (rows[too_many], every)):
            if len(some) and tests:
                yield recorded_part(request, described, some), tests
        if others:
            for part in replicable_parts(request, described, rows[~too_many]):
                yield part, others

    return described.facts, field_parts()


def _check_rules(tests: list[Test], request: Request, sample: int, n: float) -> None:
    """A sample with too many units to repeat can only have tests with a rule for its rows."""
    for test in tests:
        has_rule = Kind.INTERVALS in test.statistics and not request.identity_link
        if not has_rule or request.method not in ("auto", "asymptotic"):
            raise SampleError(
                sample,
                f"weights: {test.name} would repeat the rows to {n:,.0f} units, above the limit of "
                f"{MAX_REPEATED:,}; use {request.keyword}='hazard' with method='auto', which costs "
                "by the row",
            )


def _record_fit(
    request: Request, outcome: Outcome, part: Part, facts: Facts, samples: Array
) -> None:
    family, block, fit = request.family, part.block, part.block.fit
    if Kind.INTERVALS in block.scheme.kinds and part.design is None:
        fit = _as_if_complete(block, facts.n[part.rows], facts.n_censored[part.rows])
    found = fit.found
    outcome.n_parameters[samples] = len(family.estimated)
    if part.design is not None:
        used = part.design.used
        slopes = fit.extra
        if slopes.shape[1] < used.shape[1]:  # the block holds no redundant regressor
            slopes = np.zeros((len(samples), used.shape[1]))
            slopes[:, used[0]] = fit.extra
        labelled = slice(used.shape[1] - len(request.covariate_labels), None)
        coefficients = part.design.coefficients(slopes)[:, labelled]
        outcome.coefficients[samples] = np.where(found[:, None], coefficients, np.nan)
        outcome.n_parameters[samples] += used.sum(axis=1)
        fit = fit._replace(extra=fit.extra[:, :0])
    if np.count_nonzero(found) < len(found):
        samples, fit = samples[found], fit.take(found)
    outcome.fit.put(samples, fit)


def _as_if_complete(block: Block, n: Array, n_censored: Array) -> Fit:
    """A sample that turns out complete gets a complete one's estimates: sigma divides by n − 1."""
    data, fit = block.intervals, block.fit
    complete = (n_censored == 0) & (data.lower == data.upper).all(axis=1)
    if data.entry is not None:
        complete &= (data.entry <= block.family.bottom).all(axis=1)
    shrinkage = block.family.likeliest(fit, n).scale / fit.scale
    return fit._replace(scale=fit.scale / np.where(complete, shrinkage, 1))


def _record_test(
    request: Request, outcome: Outcome, part: Part, facts: Facts, samples: Array, index: int
) -> None:
    test, (rows, block, _) = request.tests[index], part
    as_recorded = Kind.INTERVALS in block.scheme.kinds
    if not as_recorded and block.scheme.effective_n < test.min_n:
        outcome.status[samples, index] = Status.too_few
        return
    failed = ~block.fit.found
    tied = _too_many_ties(test, facts, rows)
    for piece in test.components:
        outcome.plain[piece.key][samples] = statistic = piece.compute(block)
        failed |= np.isnan(statistic)
        if piece.infinite_at_ties:
            tied |= np.isinf(statistic)
    too_few = facts.failures[rows] < test.min_failures
    if as_recorded:
        too_few |= facts.n[rows] <= outcome.n_parameters[samples]
    weights = None
    if isinstance(test.asymptotic, WeightedChiSquares) and request.by_own_rule(test):
        weights = test.asymptotic.weights(block)
        too_few |= weights[:, -1] == 0  # the fit has used up every degree of freedom

    tested = ~(failed | too_few)
    if np.count_nonzero(tied | ~tested) or facts.edges:
        status = np.select([failed, too_few, tied], [Status.no_fit, Status.too_few, Status.ties])
        if facts.edges:
            # On the edge, a statistic that is infinite may owe that to rounding alone.
            reached, passed = facts.edges.reached[rows], facts.edges.passed[rows]
            finite = np.isfinite([outcome.plain[p.key][samples] for p in test.components]).all(0)
            tested &= finite | passed | ~reached
            status[passed | (reached & ~finite)] = Status.out_of_support
        outcome.status[samples, index] = status
        at_minimum = 2 * facts.ties.pairs_at_minimum[rows] > facts.ties.pairs[rows]
        outcome.detail[samples[at_minimum & (status == Status.ties)]] = _AT_MINIMUM
    outcome.pending[samples, index] = tested

    if (as_recorded or weights is not None) and tested.any():
        null = (
            asymptotic_null(test, facts.n[rows][tested], block.fit.shape[tested])
            if weights is None
            else ChiSquareSum(weights[tested])
        )
        verdict = judge(test, {test.key: null}, {test.key: statistic[tested]}, request.alpha)
        outcome.record(samples[tested], index, verdict, "asymptotic")


def _too_many_ties(test: Test, facts: Facts, rows: Array) -> Array:
    if not np.count_nonzero(facts.ties.pairs):
        return np.zeros(len(rows), bool)
    count = np.maximum(facts.ties.values[rows], 1)
    # Two ties are a large share of a small sample's pairs, yet no sign of coarse rounding.
    return facts.ties.pairs[rows] > np.maximum(test.most_ties(count) * count * (count - 1) / 2, 2)
