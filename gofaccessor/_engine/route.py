"""The one place that chooses how a p-value is found: by a rule, a table or a simulation."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .._catalogue import HAZARD, Test
from .._data import Intervals
from .._families import Family, Fit
from .._families.counts.distribution import SufficientSum
from .._math import alike
from .._request import DEFAULT_N_SIM, Request
from .._runtime.checks import MAX_REPEATED
from .._samples import DEFAULT_T0, Kind, Scheme
from .._tables.lookup import find_tables
from .._types import Array
from .describe import Description
from .errors import SampleError
from .unreliable import MENDED_BY_SIMULATION, SMALL_FIXED_COUNT, SMALL_LEVELS, LevelCase, PValueCase

# A field bootstrap of more units times regressors than this takes too long to run unasked.
_MOST_BOOTSTRAPPED = 10**6
_WIDEST_WITH_ALL_REPLICATES = 2000
# Levels often differ plainly, and a simulation then runs to its end, so it is cut short sooner.
_WIDEST_FOR_LEVELS = 250
# Unless every level has this many failures, a sample of modest size is simulated to compare them.
_FAILURES_FOR_RULE = 100
#: With more units than this, a simulation would take far longer than drawing a plot does.
MOST_UNITS_TO_SIMULATE = 50_000
# Most of scipy's families take from 20 to 1,000 times as long to refit as ours do.
_SLOWNESS_OF_SCIPY = 100


class Route(IntEnum):
    #: There is nothing to judge.
    NONE = 0
    #: A large-sample rule, on the rows as they were recorded.
    RULE_AS_RECORDED = 1
    #: The published large-sample rule that was asked for, on the sample unit by unit.
    RULE_UNIT_BY_UNIT = 2
    #: A table if one covers the sample, and otherwise a simulation, unit by unit.
    TABLE_OR_SIMULATION = 3
    #: Replicates of the rows as they were recorded.
    FIELD_BOOTSTRAP = 4


BY_RULE = Route.RULE_AS_RECORDED, Route.RULE_UNIT_BY_UNIT
UNIT_BY_UNIT = Route.RULE_UNIT_BY_UNIT, Route.TABLE_OR_SIMULATION


class Plan(NamedTuple):
    """Rows of a bucket that are laid out alike, and the route of each test that runs on them."""

    rows: Array
    unit_by_unit: bool
    routes: dict[int, Route]


def choose_routes(request: Request, description: Description) -> Iterator[Plan]:
    """Decide each test's route for each usable sample, and group the samples that agree."""
    if description.intervals is None:
        # Order statistics share their counts, and only `hazard` has a rule that may fail them.
        shared = {
            index: Route(_routes(request, description, test)[0])
            if test is HAZARD
            else _usual_route(request, test)
            for index, test in enumerate(request.tests)
        }
        yield Plan(description.usable_rows, True, shared)
        return
    routes = [_routes(request, description, test) for test in request.tests]
    for rows in alike(np.column_stack(routes), among=description.flags.is_ok):
        chosen = [Route(by_sample[rows[0]]) for by_sample in routes]
        for unit_by_unit in (False, True):
            if same := {i: r for i, r in enumerate(chosen) if (r in UNIT_BY_UNIT) == unit_by_unit}:
                yield Plan(rows, unit_by_unit, same)


def _usual_route(request: Request, test: Test) -> Route:
    """Unless simulation is asked for, `hazard`, `smooth` and any test of intervals go by a rule."""
    if _may_use_rule(request) and (test.own_rule or not request.can_be_unit_by_unit):
        return Route.RULE_AS_RECORDED
    if request.method == "asymptotic":
        return Route.RULE_UNIT_BY_UNIT
    return Route.TABLE_OR_SIMULATION if request.can_be_unit_by_unit else Route.FIELD_BOOTSTRAP


def _routes(request: Request, description: Description, test: Test) -> Array:
    """Each sample takes the usual route, unless it is too large for that, or the rule fails it."""
    facts, usual = description.facts, _usual_route(request, test)
    if test.null:  # This lays the sample out for its estimates. The test has `route_for_levels`.
        return np.full(len(facts.n), Route.NONE)
    routes = np.full(len(facts.n), usual)
    too_many = description.flags.is_ok & (facts.n > np.maximum(MAX_REPEATED, facts.rows))
    if usual is not Route.RULE_AS_RECORDED and too_many.any():
        takes_rows = Kind.INTERVALS in test.statistics and not request.options.identity_link
        if not (takes_rows and _may_use_rule(request)):
            raise SampleError(
                description.bucket.samples[too_many][0],
                f"{_about_repeats(test, facts.n[too_many][0])}; use {request.keyword}='hazard' "
                "with method='auto', which costs by the row",
            )
        routes[too_many] = Route.RULE_AS_RECORDED
    if request.method == "auto" and not request.given.has("clusters"):
        case = PValueCase(request, facts, test)
        rule_fails = np.any([rule.is_broken(case) for rule in MENDED_BY_SIMULATION], axis=0)
        is_cheap = facts.n * (1 + facts.regressors) <= _MOST_BOOTSTRAPPED
        is_by_rule = routes == Route.RULE_AS_RECORDED
        routes[is_by_rule & rule_fails & is_cheap] = Route.FIELD_BOOTSTRAP
        if request.can_be_unit_by_unit:  # Samples of one design then share an exact null.
            is_small = SMALL_FIXED_COUNT.is_broken(case) & (facts.n <= MAX_REPEATED)
            routes[is_by_rule & is_small & (facts.regressors == 0)] = Route.TABLE_OR_SIMULATION
    return routes


def route_for_levels(case: LevelCase, test: Test, samples: Array, data: Intervals) -> Array:
    """The routes of a test that compares levels. The data have its larger model's design."""
    assert data.design is not None
    request, n, (_, regressors, rows) = case.request, data.units[0].sum(), data.design.shape
    can_repeat = n <= max(MAX_REPEATED, rows)
    if request.method == "auto":
        is_better = (case.fewest < _FAILURES_FOR_RULE) & (n <= _WIDEST_WITH_ALL_REPLICATES)
        is_cheap = can_repeat and n * (1 + regressors) <= _MOST_BOOTSTRAPPED
        simulates = is_better | (SMALL_LEVELS.is_broken(case) & is_cheap)
    else:
        simulates = np.full(len(samples), not _may_use_rule(request))
        if simulates.any() and not can_repeat:
            raise SampleError(samples[0], f"{_about_repeats(test, n)}; use method='auto'")
    simulation = Route.TABLE_OR_SIMULATION if request.can_be_unit_by_unit else Route.FIELD_BOOTSTRAP
    return np.where(simulates, simulation, Route.RULE_AS_RECORDED).astype(np.int8)


def _about_repeats(test: Test, units: float) -> str:
    return (
        f"weights: {test.name} would repeat the rows to {units:,.0f} units, above the limit of "
        f"{MAX_REPEATED:,}"
    )


def _may_use_rule(request: Request) -> bool:
    return request.method in ("auto", "asymptotic")


def may_read_tables(request: Request, test: Test) -> bool:
    if test.function or (test.uses_t0 and request.options.t0 != DEFAULT_T0):
        return False
    # A discrete family has an exact conditional test, which is better than its table.
    return needs_tables(request) or (request.method == "auto" and not request.distribution.discrete)


def needs_tables(request: Request) -> bool:
    return request.method == "table"


def simulates_unasked(request: Request) -> bool:
    return request.method == "auto" and request.purpose != "power"


def why_no_route(request: Request, test: Test) -> str | None:
    """Why the method that was asked for cannot judge this test, or None if it can."""
    method, given, is_unit_by_unit = request.method, request.given, request.can_be_unit_by_unit
    if method in ("simulate", "bootstrap") and not (is_unit_by_unit or given.can_be_bootstrapped):
        return f"has no method={method!r} with {given}, as such data cannot be simulated"
    if method == "asymptotic" and test.asymptotic is None:
        return "has no published large-sample rule for method='asymptotic'"
    if method == "table" and not (is_unit_by_unit and _has_table(request, test)):
        return "has no table for method='table' (TableStore.build makes one)"
    return None


def slowness(family: Family) -> int:
    """Roughly how many values of a compiled family's replicates cost as much as one of these."""
    return _SLOWNESS_OF_SCIPY if family.traits.may_be_irregular and family.estimated else 1


def plot_takes_hazard(request: Request, units: float, kind: str) -> bool:
    """Whether a plot tests by `hazard`: on a hazard plot, or to spare a long simulation."""
    if request.method != "auto" or request.given.has("rank"):
        return False
    if kind != "hazard" and request.tests[0].own_rule:
        return False
    if kind == "hazard" or units * slowness(request.family) <= MOST_UNITS_TO_SIMULATE:
        return kind == "hazard"
    has_table = may_read_tables(request, request.tests[0]) and _has_table(request, request.tests[0])
    can_repeat = request.given.names == {"weights"} and units <= MAX_REPEATED
    return not (has_table and (can_repeat or not request.given.names))


def _has_table(request: Request, test: Test) -> bool:
    return any(find_tables(request.family, test, request.tables))


class Replication(NamedTuple):
    """How a test's null is simulated. Tests that agree in this share their replicates."""

    n_sim: int
    adaptive: bool
    pivotal: bool
    #: A user's function may depend on anything, so its replicates come from the sample's own fit.
    from_own_fit: bool


def choose_replication(request: Request, test: Test, scheme: Scheme) -> Replication:
    n_sim, adaptive = request.n_sim, request.adaptive
    widest = _WIDEST_FOR_LEVELS if test.null else _WIDEST_WITH_ALL_REPLICATES
    is_large = n_sim == DEFAULT_N_SIM and scheme.width > widest
    if (scheme.is_as_recorded or (test.null and is_large)) and request.method == "auto":
        # The user expected a rule, so stop early, and give a large sample fewer replicates.
        n_sim, adaptive = 999 if is_large else n_sim, True
    # A combined test cannot stop early, since its statistic depends on its parts' whole nulls.
    return Replication(n_sim, adaptive and not test.parts, test.pivotal, bool(test.function))


class NullModel(NamedTuple):
    """The simplest distribution whose replicates have the same null as the samples do."""

    family: Family
    truth: Fit
    #: Whether that null rests on no estimate, so that other samples are likely to share it.
    is_exact: bool
    #: This is "monte-carlo", "conditional" or "bootstrap".
    method: str


def choose_null_model(request: Request, scheme: Scheme, fit: Fit, how: Replication) -> NullModel:
    family, is_exact = request.family, False
    if how.from_own_fit:
        return NullModel(family, fit, False, "bootstrap")
    if not scheme.invariant:
        is_exact = not (family.estimated or scheme.estimated)
    elif not how.pivotal:
        fit = Fit.of(scale=fit.scale)
    else:
        is_exact = not (family.estimated_shapes or scheme.estimated)
        fit = family.simplest(family.without_bias(fit, scheme.n))
        family = family.traits.same_null_as or family
    if request.method == "bootstrap":
        return NullModel(family, fit, is_exact, "bootstrap")
    if isinstance(family.distribution, SufficientSum) and family.estimated and scheme.invariant:
        return NullModel(family, fit, True, "conditional")
    return NullModel(family, fit, is_exact, "monte-carlo" if is_exact else "bootstrap")
