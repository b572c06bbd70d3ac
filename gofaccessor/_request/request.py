"""Checks a call's arguments before any work is done."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._catalogue import HAZARD, Test, choose_tests, tests_for
from .._catalogue.lookup import selection
from .._families import Family, find_family
from .._families.registry import split_threshold
from .._runtime import Options, current_options, first_few, in_seconds, number_between, one_of
from .._runtime.checks import check_replicates, seed_or_entropy
from .._samples import Kind
from .._samples.block import DEFAULT_T0
from .._tables.lookup import find_tables
from .adjust import ADJUSTMENTS
from .given import Given
from .options import FamilyOptions
from .quantities import Estimation, Quantity

METHODS = ("auto", "table", "simulate", "bootstrap", "asymptotic")
#: Where the middle of a rounded value's cell lies, in steps from that value.
ROUNDINGS = {"nearest": 0.0, "up": -0.5, "down": 0.5}

_SIMULATING = "simulate", "bootstrap"
DEFAULT_N_SIM = 9999


@dataclass(frozen=True)
class Request:
    family: Family
    tests: tuple[Test, ...]
    #: Whether to drop, and not refuse, a test that some sample's censoring rules out.
    selection: bool
    alpha: float
    method: str
    n_sim: int
    #: Whether a sample's simulation may stop short of `n_sim`.
    adaptive: bool
    seed: int
    adjust: str | None
    given: Given
    resolution: float
    rounding: str
    covariate_labels: tuple[Hashable, ...]
    options: FamilyOptions
    #: The known point where a family on positive values starts, if it was given.
    threshold: float | None
    tables: Path | None
    #: A null gets at least this many replicates for each sample that shares it.
    n_sim_per_sample: int = 0
    #: In a power study, equal samples get different random draws, and nobody needs advice.
    is_study: bool = False
    #: What the call names its tests by, so that advice can be typed as it stands.
    keyword: str = "tests"
    #: For `estimate`, which has no tests.
    estimation: Estimation | None = None

    @property
    def quantities(self) -> tuple[Quantity, ...]:
        return self.estimation.quantities if self.estimation else ()

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return self.given.kinds(self.family)

    @property
    def shift(self) -> float:
        """What is added to the values to put them where the family starts."""
        return _shift(self.options, self.threshold)

    def for_any_sample(self) -> "Request":
        """For a result whose shape cannot wait for the data: the tests that suit any censoring."""
        if not self.selection or len(self.kinds) == 1:
            return self
        kind = Kind.RANKS if self.given.has("rank") else Kind.CENSORED
        return replace(self, tests=tuple(test for test in self.tests if test.takes((kind,))))

    def may_read_tables(self, test: Test) -> bool:
        if test.function or (test.uses_t0 and self.options.t0 != DEFAULT_T0):
            return False
        # A discrete family has an exact conditional test, which is better than its table.
        return self.method == "table" or (self.method == "auto" and not self.family.discrete)


def make_request(
    dist: Any,
    tests: Any,
    *,
    alpha: Any = 0.05,
    method: Any = "auto",
    n_sim: Any = DEFAULT_N_SIM,
    seed: Any = 0,
    adjust: Any = None,
    resolution: Any = None,
    rounding: Any = "nearest",
    fixed: Any = None,
    options: Any = None,
    companions: Collection[str] = (),
    covariate_labels: Sequence[Hashable] = (),
    context: Options | None = None,
) -> Request:
    """`companions` names the columns that were given, such as "event" and "covariates[0]".

    `context` carries the caller's `set_options` into another process.
    """
    tables = (context or current_options()).tables
    fixed, threshold = split_threshold(dist, fixed)
    has_regressors = any(name.startswith(("covariates", "factors")) for name in companions)
    family = find_family(dist, fixed, has_regressors)
    one_of("method", method, METHODS)
    given = Given.checked(family, companions, rounded=resolution is not None)
    if resolution is not None:
        resolution = number_between("resolution", in_seconds(resolution), 0, np.inf)
    if one_of("rounding", rounding, ROUNDINGS) != "nearest" and resolution is None:
        raise ValueError("rounding needs resolution=, the step that the values were rounded to")
    options = FamilyOptions.checked(family, options, given.regressors)
    if options.identity_link and (given.kinds(family) != (Kind.COVARIATES,) or fixed):
        raise ValueError("options: link='identity' is for complete samples, with nothing fixed")

    def obstacle(test: Test) -> str | None:
        kinds = given.kinds(family)
        if not test.takes(kinds) or (test.parts and Kind.INTERVALS in kinds):
            return f"cannot be used with {given}" if given.names else "needs resolution="
        if given.has("clusters", "cutoff") and test is not HAZARD:
            return f"cannot be used with {given}"
        if options.identity_link and HAZARD in test.components:
            return "cannot be used with link='identity'"
        if Kind.INTERVALS in kinds and not given.can_be_reobserved and method in _SIMULATING:
            return f"has no method={method!r} with {given}, as such data cannot be simulated"
        if method == "asymptotic" and test.asymptotic is None:
            return "has no published large-sample rule for method='asymptotic'"
        if method == "table" and (
            Kind.INTERVALS in kinds or not any(find_tables(family, test, tables))
        ):
            return "has no table for method='table' (TableStore.build makes one)"
        return None

    tests = given.default_test(family) if tests is None else tests
    chosen = choose_tests(
        family, tests, lambda test: not obstacle(test), _shift(options, threshold)
    )
    if selection(tests) == "recommended" and not obstacle(HAZARD):
        if Kind.INTERVALS in given.kinds(family) or family.prefers_hazard:
            chosen = [HAZARD]
        elif given.has("event", "resolution") and HAZARD not in chosen:
            chosen.append(HAZARD)
    for test in chosen or choose_tests(family, given.default_test(family), bool):
        if reason := obstacle(test):
            usable = [t.name for t in tests_for(family) if not obstacle(t)]
            remedy = f"one of {first_few(usable, len(usable), 8)}" if usable else "method='auto'"
            raise ValueError(f"tests: {family.name} {test.name} {reason}. Use {remedy}.")
    adaptive = isinstance(n_sim, str) and bool(one_of("n_sim", n_sim, ["adaptive"]))
    return Request(
        family=family,
        tests=tuple(chosen),
        selection=bool(selection(tests)),
        alpha=number_between("alpha", alpha, 0, 1),
        method=method,
        n_sim=DEFAULT_N_SIM if adaptive else check_replicates(n_sim, len(chosen)),
        adaptive=adaptive,
        seed=seed_or_entropy(seed),
        adjust=one_of("adjust", adjust, (None, *ADJUSTMENTS)),
        given=given,
        resolution=np.nan if resolution is None else resolution,
        rounding=rounding,
        covariate_labels=tuple(covariate_labels),
        options=options,
        threshold=threshold,
        tables=tables,
    )


def _shift(options: FamilyOptions, threshold: float | None) -> float:
    return 1 - options.start if threshold is None else -threshold
