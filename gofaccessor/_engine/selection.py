"""Chooses a request's tests, and refuses those that do not suit its data."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._catalogue import HAZARD, SMOOTH, Test, choose_tests, selection, tests_for
from .._request import Request
from .._runtime import first_few
from .._runtime.checks import check_replicates
from .._samples import Kind
from .._types import Array
from .errors import SampleError
from .measure import Batch
from .route import why_no_route


def with_tests(request: Request, tests: Any) -> Request:
    """The request with its tests chosen from `tests`, the argument as the user gave it."""
    family, given = request.family, request.given

    def is_usable(test: Test) -> bool:
        return not _obstacle(request, test)

    def is_selected(test: Test) -> bool:
        return is_usable(test) and (given.finds_resolution or not test.is_for_ties)

    tests = given.default_test(family) if tests is None else tests
    chosen = choose_tests(family, tests, is_selected, request.shift)
    if selection(tests) == "recommended" and is_selected(SMOOTH):
        chosen = [SMOOTH]
    elif selection(tests) == "recommended" and is_usable(HAZARD):
        if not request.can_be_unit_by_unit or family.traits.prefers_hazard:
            chosen = [HAZARD]
        elif given.has("event", "resolution") and HAZARD not in chosen:
            chosen.append(HAZARD)
    for test in chosen or choose_tests(family, given.default_test(family), bool):
        if reason := _obstacle(request, test):
            usable = [other.name for other in tests_for(family) if is_usable(other)]
            remedy = f"one of {first_few(usable, len(usable), 8)}" if usable else "method='auto'"
            raise ValueError(f"tests: {family.name} {test.name} {reason}. Use {remedy}.")
    check_replicates(request.n_sim, len(chosen))
    return replace(request, tests=tuple(chosen), may_drop_tests=bool(selection(tests)))


def _obstacle(request: Request, test: Test) -> str | None:
    given = request.given
    if test.null:
        return _why_not_by_levels(request, test)
    if not test.takes(request.kinds) or (test.parts and not request.can_be_unit_by_unit):
        return f"cannot be used with {given}" if given.names else "needs resolution="
    if test.needs_complete and not given.is_complete:
        return f"cannot be used with {given}"
    if given.finds_resolution and not test.takes((Kind.COMPLETE,)):
        return "needs a step as resolution=, and not 'auto'"
    if given.has("clusters", "cutoff") and test is not HAZARD:
        return f"cannot be used with {given}"
    if request.options.identity_link and HAZARD in test.components:
        return "cannot be used with link='identity'"
    return why_no_route(request, test)


def _why_not_by_levels(request: Request, test: Test) -> str | None:
    given = request.given
    if not given.regressors:
        return "compares levels, so it needs factors= or covariates="
    if given.has("clusters"):
        return "takes the units as independent, so it cannot be used with clusters="
    if request.options.identity_link:
        return "cannot be used with link='identity'"
    if request.purpose == "plot":
        return "does not judge the family, as a plot's test must"
    return why_no_route(request, test)


def for_any_sample(request: Request) -> Request:
    """For a result whose shape cannot wait for the data, keep the tests that suit any censoring."""
    if not request.may_drop_tests or len(request.kinds) == 1:
        return request
    kind = Kind.RANKS if request.given.has("rank") else Kind.CENSORED
    return replace(request, tests=tuple(test for test in request.tests if test.takes((kind,))))


def applicable(request: Request, batches: list[Batch]) -> Array:
    """Which tests suit every sample's censoring. It is an error if a named one does not."""
    usable = np.ones(len(request.tests), bool)
    first_of_kind = {batch.scheme.kinds: batch for batch in batches[::-1]}
    for kinds, (scheme, samples, *_) in first_of_kind.items():
        usable &= [scheme.is_as_recorded or test.takes(kinds) for test in request.tests]
        if not request.may_drop_tests and not usable.all():
            names = [test.name for test in tests_for(request.family) if test.takes(kinds)]
            needs = "a test that stopped at a failure (type II)"
            raise SampleError(
                samples[0],
                f"tests: {request.tests[usable.argmin()].name} needs "
                f"{needs if Kind.CENSORED in kinds else 'consecutive ranks'}; "
                f"this sample can use {first_few(names, len(names), 8)}",
            )
    return usable
