"""Decides how a test will be judged on each sample."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from .._catalogue import Test
from .._catalogue.records import WeightedChiSquares
from .._families.continuous.normal import LOGNORMAL, NORMAL
from .._request import Request
from .._samples import Kind
from .._types import Array
from .describe.facts import Facts
from .errors import SampleError

#: The most units that a sample's rows are repeated to.
MAX_REPEATED = 10**5
_FEWEST_CLUSTERS, _FEWEST_EVEN_CLUSTERS = 10, 6
# A rule ignores the bias that fitting many locations gives the residuals, whose square grows with
# locations²/units. `validation/regressors.py` sets this, for a 5% test to stay below 7%.
_MOST_CROWDING = 0.2
_NORMAL_TOLERANCE = 10
_MOST_UNITS_PER_FAILURE = 5
_LEAST_PLACED, _LEAST_AMONG_INTERVALS = 7, 40
# In units times regressors. Beyond it, simulating takes too long to do unasked.
_MOST_REOBSERVED = 10**6
# With fewer, the fitted locations scatter so widely that replicates are unlike the sample.
_FEWEST_UNITS_PER_LOCATION = 4


class Route(IntEnum):
    #: There is nothing to judge, or no longer.
    NONE = 0
    #: A large-sample rule, on the rows as they were recorded.
    OWN_RULE = 1
    #: The rule that was asked for, on the sample unit by unit.
    PUBLISHED_RULE = 2
    #: A table, or replicates, of the sample unit by unit.
    REPLICATES = 3
    #: Replicates of the rows as they were recorded.
    REOBSERVED = 4

    # These run for every size of group, and numpy is five times as quick with plain values.
    @classmethod
    def is_rule(cls, routes: Array) -> Array:
        return (routes == cls.OWN_RULE.value) | (routes == cls.PUBLISHED_RULE.value)

    @classmethod
    def takes_rows_as_recorded(cls, routes: Array) -> Array:
        return (routes == cls.OWN_RULE.value) | (routes == cls.REOBSERVED.value)


def choose_routes(request: Request, test: Test, facts: Facts, samples: Array) -> Array:
    """By sample."""
    may_use_rule, is_field = (
        request.method in ("auto", "asymptotic"),
        Kind.INTERVALS in request.kinds,
    )
    if may_use_rule and (is_field or isinstance(test.asymptotic, WeightedChiSquares)):
        route = Route.OWN_RULE
    elif request.method == "asymptotic":
        route = Route.PUBLISHED_RULE
    else:
        route = Route.REOBSERVED if is_field else Route.REPLICATES
    routes = facts.is_testable * route.value
    if not request.given.names:
        return routes

    too_many = (routes > Route.OWN_RULE) & (facts.n > np.maximum(MAX_REPEATED, facts.rows))
    if request.given.has("weights") and too_many.any():
        if (
            not may_use_rule
            or Kind.INTERVALS not in test.statistics
            or request.options.identity_link
        ):
            raise SampleError(
                samples[too_many][0],
                f"weights: {test.name} would repeat the rows to {facts.n[too_many][0]:,.0f} units, "
                f"above the limit of {MAX_REPEATED:,}; use {request.keyword}='hazard' with "
                "method='auto', which costs by the row",
            )
        routes[too_many] = Route.OWN_RULE
    if request.method == "auto" and not request.given.has("clusters"):
        misses = _is_crowded(request, facts) | _is_blurred(test, facts)
        is_affordable = facts.n * (1 + facts.regressors) <= _MOST_REOBSERVED
        routes[(routes == Route.OWN_RULE) & misses & is_affordable] = Route.REOBSERVED
    return routes


def doubts(
    request: Request, test: Test, facts: Facts, routes: Array
) -> Iterator[tuple[Array, str]]:
    """The samples on which their route is known to miss its level, and what to do."""
    if np.count_nonzero(by_rule := Route.is_rule(routes)):
        for is_doubtful, advice in _doubts_about_rule(request, test, facts):
            yield is_doubtful & by_rule, advice
    if request.given.regressors:
        is_thin = facts.n < _FEWEST_UNITS_PER_LOCATION * (facts.regressors + 1)
        yield is_thin & (routes == Route.REOBSERVED), (
            f"with under {_FEWEST_UNITS_PER_LOCATION} units for each regressor, even a simulated "
            "p-value can be too small. Use fewer regressors, or pass lots as clusters="
        )  # fmt: skip


def _doubts_about_rule(request: Request, test: Test, facts: Facts) -> Iterator[tuple[Array, str]]:
    yield from doubts_about_clusters(facts)
    if (is_blurred := _is_blurred(test, facts)).any():
        remedy = "Gather more units" if request.given.has("clusters") else "Pass method='auto'"
        cause = "so few failures are closely placed that the p-value is too small"
        yield is_blurred, f"{cause}. {remedy}"
    if request.given.regressors:
        if request.given.has("clusters"):
            remedy = "Use fewer regressors. Lots that are passed as factors= need no clusters="
        elif request.method == "asymptotic":
            remedy = "Pass method='auto', which simulates such samples"
        else:
            remedy = (
                f"Pass method='simulate', which is slow and takes up to {MAX_REPEATED:,} units of "
                "weights=, or use fewer regressors"
            )
        cause = "with so many regressors for so few units, the p-value is too small"
        yield _is_crowded(request, facts), f"{cause}. {remedy}"


def doubts_about_clusters(facts: Facts) -> Iterator[tuple[Array, str]]:
    if facts.clusters is None or facts.even_clusters is None:
        return
    yield facts.clusters < _FEWEST_CLUSTERS, (
        f"under {_FEWEST_CLUSTERS} clusters say too little about how much clusters differ. Use "
        "shorter blocks if they would still be long beside the correlation, or gather more data"
    )  # fmt: skip
    yield facts.even_clusters < _FEWEST_EVEN_CLUSTERS, (
        "a few clusters hold most of the units, so they say too little about how much clusters "
        "differ. Split the largest if its parts are independent, or keep a random part of it"
    )  # fmt: skip


def _is_blurred(test: Test, facts: Facts) -> Array:
    """Whether `hazard`'s covariance rests on too little. Ten units seen once are worth one.

    A bin with part of an interval and no exact value gets too small a variance. The more of the
    exact values' range the intervals span, the more values it takes to fill such bins.
    """
    if facts.placing is None or not isinstance(test.asymptotic, WeightedChiSquares):
        return np.zeros(len(facts.n), bool)
    one_sided, two_sided, exact, overlapped = facts.placing
    is_few = (two_sided + facts.n / 10 < _LEAST_PLACED) & (one_sided > two_sided)
    return is_few | (exact < _LEAST_AMONG_INTERVALS * overlapped / exact)


def _is_crowded(request: Request, facts: Facts) -> Array:
    # Residuals from a normal's mean are normal still, so only censoring biases them.
    most = _MOST_CROWDING * (_NORMAL_TOLERANCE if request.family in (NORMAL, LOGNORMAL) else 1)
    return crowding(facts) > most


def crowding(facts: Facts) -> Array:
    """Locations squared over units. Where few units fail, the survivors count only in part."""
    units = np.minimum(facts.n, _MOST_UNITS_PER_FAILURE * facts.failures)
    return np.where(facts.regressors > 0, (facts.regressors + 1) ** 2 / units, 0)
