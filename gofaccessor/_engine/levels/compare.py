"""Works out each likelihood ratio, its degrees of freedom, and how its null can be simulated."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._catalogue import Test
from ..._data import Design, Intervals
from ..._families import Fit
from ..._request import Request
from ..._samples import Block, Scheme
from ..._samples.covariates import Covariates
from ..._samples.field_bootstrap import FieldBootstrap
from ..._samples.levels import LevelBootstrap, shared_levels
from ..._samples.recorded import as_recorded
from ..._statistics.levels import Model, null_fit
from ..._types import Array
from ..describe import Description, Facts
from ..describe.regressors import MAX_LEVELS
from ..records import taken
from ..route import BY_RULE, Route, route_for_levels
from ..status import Flags, Status
from ..unreliable import FOR_FIELD_BOOTSTRAP, SMALL_LEVELS, LevelCase, PValueCase, flagged
from .choice import Levels

_NOTHING_TO_TEST = {
    Model.NO_EFFECT: "needs regressors that vary",
    Model.AS_GIVEN: "has nothing to test, as the model has a location for each level already",
    Model.OWN_LOCATIONS: "needs two levels, and a family with a shape or a spread to estimate",
}
_TOO_FEW_UNITS = "needs more units than the model has parameters"
_TOO_FEW_LEVELS = "has too few levels that can be fitted alone"
_TOO_MANY_LEVELS = f"takes up to {MAX_LEVELS} levels, so round a covariate to fewer values"
_NO_FIT = "has a model with no fit, as when the regressors account for every failure"


class Compared(NamedTuple):
    """One test's results on some samples of one design."""

    test: Test
    samples: Array
    statistic: Array
    df: int
    flags: Flags
    routes: Array
    #: The names of the levels that each sample's statistic leaves out, or None.
    left_out: Array
    #: For each scheme of replicates, its samples and their fits under the null.
    nulls: list[tuple[Scheme, Array, Fit]]

    @classmethod
    def refused(cls, test: Test, samples: Array, reason: str) -> "Compared":
        count = len(samples)
        flags = Flags.none(count).adding(True, Status.too_few, f"{test.name} {reason}")
        routes, left_out = np.zeros(count, np.int8), np.empty(count, object)
        return cls(test, samples, np.full(count, np.nan), 0, flags, routes, left_out, [])


def compare_levels(request: Request, description: Description) -> Iterator[Compared]:
    """The results of those of the request's tests that compare levels."""
    tests, flags = [test for test in request.tests if test.null], description.flags
    # A factor's level with no failure leaves a sample with no fit, but these tests can bear that.
    has_empty_level = (flags.status == Status.no_fit) & (description.facts.events > 0)
    if not tests or not len(rows := np.flatnonzero(flags.is_ok | has_empty_level)):
        return
    levels, facts = Levels(request, description, rows), taken(description.facts, rows)
    for test in tests:
        yield from _compare_each_design(request, test, levels, facts)


def _compare_each_design(
    request: Request, test: Test, levels: Levels, facts: Facts
) -> Iterator[Compared]:
    """The results of the samples that have nothing to compare, and then those of the others."""
    null, kept, samples = test.null, levels.data.units > 0, levels.samples
    assert null
    fitter = request.family.fitter
    has_df = _df(request, null, facts.regressors, levels.count(kept)) > 0
    refusals, left_out = {_NOTHING_TO_TEST[null]: ~has_df}, np.empty(len(samples), object)
    if null is Model.NO_EFFECT:
        refusals[_TOO_FEW_UNITS] = facts.n <= len(request.family.estimated) + facts.regressors
    elif fitter.regressors_move in fitter.known:
        reason = f"estimates each level's {fitter.regressors_move}, so leave that out of fixed="
        refusals = {reason: np.ones(len(samples), bool)}
    elif np.any(has_df):
        kept = levels.fitted_alone
        count = levels.count(kept)
        refusals |= {_TOO_FEW_LEVELS: count < 2, _TOO_MANY_LEVELS: count > MAX_LEVELS}
        left_out = levels.left_out(kept, among=has_df & (count <= MAX_LEVELS))
    is_open = np.ones(len(samples), bool)
    for reason, is_refused in refusals.items():
        if len(same := np.flatnonzero(is_open & is_refused)):
            yield Compared.refused(test, samples[same], reason)._replace(left_out=left_out[same])
        is_open[same] = False
    for same, data in levels.by_design(kept, among=is_open):
        compared = _compare(request, test, samples[same], taken(facts, same), data)
        yield compared._replace(left_out=left_out[same])


def _df(request: Request, null: Model, regressors: Array, levels: Array) -> Array:
    """The degrees of freedom: how many more parameters the larger model has."""
    design = request.family, regressors, levels
    return null.larger.extra_parameters(*design) - null.extra_parameters(*design)


def _compare(
    request: Request, test: Test, samples: Array, facts: Facts, data: Intervals
) -> Compared:
    """The results of samples that have one design, once the other levels are left out."""
    family, null = request.family, test.null
    assert null and data.design is not None
    regressors, levels = np.array([data.design.shape[1], shared_levels(data).max() + 1])
    if (df := int(_df(request, null, regressors, levels))) == 0:
        return Compared.refused(test, samples, _TOO_FEW_LEVELS)

    block = as_recorded(family, data)
    statistic, larger = test.compute(block), null.larger.applied_to(data)
    case = LevelCase(request, _fewest_events(larger, family.distribution.bottom), df)
    routes = route_for_levels(case, test, samples, larger)
    flags = Flags.none(len(samples))
    flags = flags.adding(np.isnan(statistic), Status.no_fit, f"{test.name} {_NO_FIT}")
    routes[~flags.is_ok] = Route.NONE
    flags = facts.ties.flagged(flags, facts.ties.exceed(test.most_ties), request.given.has("below"))
    flags = flagged(flags, [SMALL_LEVELS], case, among=np.isin(routes, BY_RULE))
    # The replicates are of the units that were kept, and have the null model's locations.
    locations = null.extra_parameters(family, regressors, levels)
    facts = facts._replace(n=data.units.sum(axis=1), regressors=locations)
    is_bootstrapped = routes == Route.FIELD_BOOTSTRAP
    flags = flagged(flags, FOR_FIELD_BOOTSTRAP, PValueCase(request, facts, test), is_bootstrapped)
    nulls = [(s, samples[rows], fit) for s, rows, fit in _replicates(block, null, routes)]
    return Compared(test, samples, statistic, df, flags, routes, np.empty(0), nulls)


def _fewest_events(data: Intervals, bottom: float) -> Array:
    """The failures, or detects, that each sample's least well known location rests on.

    That is one over the greatest leverage. With a location for each level, it is a level's count.
    """
    assert data.design is not None
    (began, ended), fewest = data.window(bottom), []
    for is_event in (data.upper < ended, data.lower > began):
        events = data.units * (is_event | data.is_exact())
        design = Design.of(data.design, events)
        leverage = data._replace(units=events, design=design.basis).leverage()
        fewest.append(np.where(design.used.all(axis=1), 1 / leverage.max(axis=1), 0))
    return np.minimum(*fewest).round(6)


def _replicates(block: Block, null: Model, routes: Array) -> Iterator[tuple[Scheme, Array, Fit]]:
    """The schemes that draw from the null model, each with its rows and their fits."""
    fit, _ = null_fit(block, null)
    # With no effect the locations need no design, but the replicates' statistic does.
    data = max(null, Model.AS_GIVEN).applied_to(block.intervals)
    assert data.design is not None
    plain = fit._replace(slopes=fit.slopes[:, :0])
    if len(rows := np.flatnonzero(routes == Route.TABLE_OR_SIMULATION)):
        design = np.repeat(data.design[0], data.units[0].astype(np.intp), axis=1)
        yield Covariates(design.shape[1], design), rows, plain.take(rows)
    for row in np.flatnonzero(routes == Route.FIELD_BOOTSTRAP)[:, None]:
        sample, own = data.take(row), fit.take(row)
        if null is Model.NO_EFFECT:
            own = own._replace(slopes=np.zeros((1, data.design.shape[1])))
            scheme = FieldBootstrap.like(block.distribution, sample, own, [])
        else:
            scheme = LevelBootstrap.like(block.distribution, sample, own, [shared_levels(sample)])
        yield scheme, row, plain.take(row)
