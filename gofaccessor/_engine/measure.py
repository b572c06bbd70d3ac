"""The third stage: computes each statistic, and flags what cannot be judged or trusted."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from .._catalogue import Test
from .._families import Fit
from .._request import Request
from .._runtime import Workers
from .._samples import Kind, Scheme
from .._samples.field_bootstrap import FieldBootstrap
from .._types import Array
from .describe import Bucket, Column, Description, describe, each_size, map_buckets
from .describe.coarse_heaps import added_by_heaps
from .fit import Fitted, block_result, bucket_result, fit
from .gaps import needs_own_gaps
from .levels import Compared, compare_levels
from .little_power import has_little_power
from .outcome import BlockResult, BucketResult, Fits
from .route import BY_RULE, UNIT_BY_UNIT, Route, choose_routes
from .status import Flags, Status
from .unreliable import FOR_FIELD_BOOTSTRAP, FOR_LARGE_SAMPLE_RULES, PValueCase, flagged

_ON_EDGE = "A value on the edge makes this statistic infinite, but not those of cvm, ks or hazard"
_NEEDS_ONE_STEP = "Values that lie on no one step can be tested only by 'smooth' or 'hazard'"
_NO_STATISTIC = "the fit that the test itself needs was not found; choose another test"


class Measurement(NamedTuple):
    """One test's statistics, and all that it takes to judge them."""

    #: There is a column for each part of a combined test.
    statistics: Array
    flags: Flags
    #: The `Route` to each sample's p-value, which is NONE where there can be none.
    routes: Array
    #: For a test with its own rule, each sample's weights, and their degrees of freedom. A test
    #: that compares levels has only the degrees of freedom of its χ².
    weights: Array
    df: Array
    has_little_power: Array
    #: The most that heaps may have added to the statistic's square root, where that matters.
    from_heaps: Array
    #: For a test that compares levels, the names of those that it leaves out, or None.
    left_out: Array

    @classmethod
    def blank(cls, test: Test, samples: int) -> Self:
        statistics = np.full((samples, len(test.components)), np.nan)
        weights = np.zeros((samples, test.own_rule.terms if test.own_rule else 0))
        routes, (df, from_heaps) = np.zeros(samples, np.int8), np.zeros((2, samples))
        flags, left_out = Flags.none(samples), np.empty(samples, object)
        return cls(statistics, flags, routes, weights, df, routes > 0, from_heaps, left_out)


class Batch(NamedTuple):
    """Samples that were observed alike, and the scheme by which their replicates will be."""

    scheme: Scheme
    samples: Array
    #: A test that compares levels has batches of its own, with the samples' fits under its null.
    test: Test | None = None
    null_fit: Fit | None = None

    def serves(self, test: Test) -> bool:
        return self.test is (test if test.null else None)


class Measured(NamedTuple):
    bucket: BucketResult
    batches: list[Batch]


def measure_all(request: Request, columns: Sequence[Column], workers: Workers) -> list[Measured]:
    """Every bucket, once it has been described, fitted and measured."""

    def examine(bucket: Bucket) -> Measured:
        description = describe(request, bucket)
        fitted = fit(request, description, choose_routes(request, description))
        return measure(request, description, fitted)

    return map_buckets(examine, request, columns, workers, _can_mix_sizes(request))


def _can_mix_sizes(request: Request) -> bool:
    """Whether only the fit, its likelihood and the statistics will need a sample's own values."""
    is_plain = not (request.given.names or request.given.zeros_apart or needs_own_gaps(request))
    has_rule = any(test.own_rule for test in request.tests)
    return is_plain and not (has_rule or request.distribution.discrete)


def measure(request: Request, description: Description, fitted: Iterable[Fitted]) -> Measured:
    blocks, batches = list[BlockResult](), list[Batch]()
    for compared in compare_levels(request, description):
        blocks.append(_result_of(request, compared))
        batches += [Batch(scheme, own, compared.test, fit) for scheme, own, fit in compared.nulls]
    for part in fitted:
        tests = {i: request.tests[i] for i, route in part.routes.items() if route is not Route.NONE}
        results = {i: measure_test(request, t, part.routes[i], part) for i, t in tests.items()}
        if _is_too_small(part.block.scheme, request.family.min_n):
            # A sample that has two layouts reports the later fit, which should not be this one.
            blocks.insert(0, block_result(request, part, results))
        else:
            blocks.append(block_result(request, part, results))
            batches += _batches(description, part, list(results.values()))
    return Measured(bucket_result(description, blocks), batches)


def _result_of(request: Request, compared: Compared) -> BlockResult:
    """A result with blank estimates, as the models that were compared are not the user's."""
    test, samples, statistic, df, flags, routes, left_out, _ = compared
    blank = Measurement.blank(test, len(samples))
    measurement = blank._replace(
        statistics=statistic[:, None],
        flags=flags,
        routes=routes,
        df=blank.df + df,
        left_out=left_out,
    )
    fits = Fits.blank(request, len(samples))
    return BlockResult(samples, fits, {request.tests.index(test): measurement})


def measure_test(request: Request, test: Test, route: Route, fitted: Fitted) -> Measurement:
    block, facts = fitted.block, fitted.facts
    blank = Measurement.blank(test, len(fitted.samples))
    if _is_too_small(block.scheme, max(request.family.min_n, test.min_n)):
        return blank._replace(flags=blank.flags.adding(True, Status.too_few))
    if not test.takes(block.scheme.kinds):
        is_uneven = Kind.HALFWAY in block.scheme.kinds
        return blank._replace(flags=blank.flags.adding(is_uneven, Status.ties, _NEEDS_ONE_STEP))
    statistics = _statistics(request, test, fitted)
    total = sum(np.abs(statistics.T))

    weights, df, too_few = blank.weights, blank.df, facts.failures < test.min_failures
    # A count below a limit can take only a few values, so it says more than a non-detect does.
    fewest_detects = min(test.min_failures, 2 if request.distribution.discrete else np.inf)
    too_few |= facts.detects < fewest_detects
    if block.scheme.is_as_recorded:
        too_few |= facts.n <= len(request.family.estimated) + facts.regressors
    if test.own_rule and route not in UNIT_BY_UNIT:
        weights, df = test.own_rule.weights(block)
        too_few |= weights[:, -1] == 0  # The fit has used up every degree of freedom.
    # On the edge, a statistic that is infinite may owe that to rounding alone.
    on_edge = facts.edges.reached & ~facts.edges.passed & ~np.isfinite(total)
    refusals = (
        (on_edge, Status.out_of_support, _ON_EDGE),
        (~fitted.fit.succeeded, Status.no_fit, ""),
        (np.isnan(total), Status.no_fit, _NO_STATISTIC),
        (too_few, Status.too_few, ""),
    )
    flags, routes = blank.flags.adding(facts.edges.passed, Status.out_of_support), blank.routes
    routes[:] = route.value
    for refused, status, detail in refusals:
        if np.count_nonzero(refused):
            flags, routes[refused] = flags.adding(refused, status, detail), Route.NONE

    infinite_at_ties = [part.infinite_at_ties for part in test.components]
    if any(infinite_at_ties) or np.count_nonzero(facts.ties.pairs):
        is_infinite = np.isinf(statistics[:, infinite_at_ties]).any(axis=1)
        too_many = is_infinite | facts.ties.exceed(test.most_ties)
        flags = facts.ties.flagged(flags, too_many, request.given.has("below"))
    if route is not Route.TABLE_OR_SIMULATION:
        rules = FOR_LARGE_SAMPLE_RULES if route in BY_RULE else FOR_FIELD_BOOTSTRAP
        flags = flagged(flags, rules, PValueCase(request, facts, test))
    is_weak = blank.has_little_power | has_little_power(request, test, block)
    from_heaps = added_by_heaps(test, block, facts)
    return Measurement(statistics, flags, routes, weights, df, is_weak, from_heaps, blank.left_out)


def _statistics(request: Request, test: Test, fitted: Fitted) -> Array:
    """The statistics, over (sample, part of the test)."""
    # In a power study, equal samples must get different draws in a randomised statistic.
    numbers = fitted.samples.astype(np.uint64) * (request.purpose == "power")
    seeds = np.uint64(request.seed % 2**63) + numbers
    statistics = np.empty((len(test.components), len(seeds)))
    for rows, block in each_size(fitted.block):
        block.t0, block.seeds = request.options.t0, seeds[rows]
        for index, part in enumerate(test.components):
            statistics[index, rows] = part.compute(block)
    return statistics.T


def _is_too_small(scheme: Scheme, min_n: int) -> bool:
    return not scheme.is_as_recorded and scheme.effective_n < min_n


def _batches(description: Description, fitted: Fitted, results: list[Measurement]) -> list[Batch]:
    block = fitted.block
    if not results:
        return []
    if not block.scheme.is_as_recorded:
        return [
            Batch(each.scheme.for_replicates(each), fitted.samples[rows])
            for rows, each in each_size(block)
        ]
    factors = description.regressors.factors.values() if description.regressors else ()
    is_wanted = np.any([result.routes == Route.FIELD_BOOTSTRAP for result in results], axis=0)
    batches = []
    for row in np.flatnonzero(is_wanted)[:, None]:
        levels = [factor.numbers[fitted.rows[row[0]]] for factor in factors]
        sample = block.intervals.take(row), fitted.fit.take(row)
        scheme = FieldBootstrap.like(block.distribution, *sample, levels)
        batches.append(Batch(scheme, fitted.samples[row]))
    return batches
