"""Checks a call's arguments before any work is done."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._catalogue import choose_tests, selection, tests_for
from .._catalogue.general import HAZARD
from .._catalogue.records import Test, WeightedChiSquares
from .._checks import (
    check_replicates,
    first_few,
    in_seconds,
    number_between,
    one_of,
    seed_or_entropy,
)
from .._families import FAMILIES, find_family
from .._families.family import Family
from .._options import Options, current_options
from .._samples.block import DEFAULT_T0, Kind
from .._tables.lookup import find_tables
from .adjust import ADJUSTMENTS
from .given import Given

METHODS = ("auto", "table", "simulate", "bootstrap", "asymptotic")
#: Where the middle of a rounded value's cell lies, in steps from that value.
ROUNDINGS = {"nearest": 0.0, "up": -0.5, "down": 0.5}

_DEFAULT_N_SIM = 9999
_OPTION_OWNERS = {
    "t0": ("geometric",),
    "start": ("geometric", "discrete_weibull"),
    "link": ("exponential",),
}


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
    t0: float
    #: Added to counts that start at 0, for a family that starts at 1.
    shift: int
    identity_link: bool
    tables: Path | None
    #: A null gets at least this many replicates for each sample that shares it.
    n_sim_per_sample: int = 0
    #: In a power study, equal samples get different random draws, and nobody needs advice.
    is_study: bool = False
    #: What the call names its tests by, so that advice can be typed as it stands.
    keyword: str = "tests"

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return self.given.kinds(self.family)

    def for_any_sample(self) -> "Request":
        """For a result whose shape cannot wait for the data: the tests that suit any censoring."""
        if not self.selection or len(self.kinds) == 1:
            return self
        kind = Kind.RANKS if self.given.has("rank") else Kind.CENSORED
        return replace(self, tests=tuple(test for test in self.tests if test.takes((kind,))))

    def by_own_rule(self, test: Test) -> bool:
        """Whether the test's large-sample rule gives its p-values, with no need of replicates."""
        if Kind.INTERVALS in self.kinds:
            return True
        by_default = isinstance(test.asymptotic, WeightedChiSquares)
        return by_default and self.method in ("auto", "asymptotic")

    def may_read_tables(self, test: Test) -> bool:
        if test.function or (test.uses_t0 and self.t0 != DEFAULT_T0):
            return False
        # A discrete family has an exact conditional test, which is better than its table.
        return self.method == "table" or (self.method == "auto" and not self.family.discrete)


def make_request(
    dist: Any,
    tests: Any,
    *,
    alpha: Any = 0.05,
    method: Any = "auto",
    n_sim: Any = _DEFAULT_N_SIM,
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
    family = find_family(dist, fixed)
    one_of("method", method, METHODS)
    given = Given.checked(family, companions, rounded=resolution is not None)
    if resolution is not None:
        resolution = number_between("resolution", in_seconds(resolution), 0, np.inf)
    if one_of("rounding", rounding, ROUNDINGS) != "nearest" and resolution is None:
        raise ValueError("rounding needs resolution=, the step that the values were rounded to")
    t0, shift, identity_link = _settings(family, options)
    identity_link = identity_link and given.regressors
    if identity_link and (given.kinds(family) != (Kind.COVARIATES,) or fixed):
        raise ValueError("options: link='identity' is for complete samples, with nothing fixed")

    def obstacle(test: Test) -> str | None:
        kinds = given.kinds(family)
        if not test.takes(kinds) or (test.parts and Kind.INTERVALS in kinds):
            return f"cannot be used with {given}" if given.names else "needs resolution="
        if identity_link and HAZARD in test.components:
            return "cannot be used with link='identity'"
        if Kind.INTERVALS in kinds and method not in ("auto", "asymptotic"):
            return f"has no method={method!r} with {given}, as such data cannot be simulated"
        if method == "asymptotic" and test.asymptotic is None:
            return "has no published large-sample rule for method='asymptotic'"
        if method == "table" and not any(find_tables(family, test, tables)):
            return "has no table for method='table' (TableStore.build makes one)"
        return None

    tests = given.default_test(family) if tests is None else tests
    chosen = choose_tests(family, tests, lambda test: not obstacle(test), shift)
    if selection(tests) == "recommended" and not obstacle(HAZARD):
        if Kind.INTERVALS in given.kinds(family):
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
        n_sim=_DEFAULT_N_SIM if adaptive else check_replicates(n_sim, len(chosen)),
        adaptive=adaptive,
        seed=seed_or_entropy(seed),
        adjust=one_of("adjust", adjust, (None, *ADJUSTMENTS)),
        given=given,
        resolution=np.nan if resolution is None else resolution,
        rounding=rounding,
        covariate_labels=tuple(covariate_labels),
        t0=t0,
        shift=shift,
        identity_link=identity_link,
        tables=tables,
    )


def _settings(family: Family, options: Any) -> tuple[float, int, bool]:
    """t0, the shift of counts, and whether the link is the identity."""
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict such as {{'start': 0}}, not {options!r}")
    if options.get("start") == 0 and family.name in FAMILIES and family.bottom == -1:
        # It starts there anyway, and may be compared with families that need telling.
        options = {key: value for key, value in options.items() if key != "start"}
    for key in options:
        if family.name not in (owners := _OPTION_OWNERS[one_of("options", key, _OPTION_OWNERS)]):
            listed = " or ".join(map(repr, owners))
            raise ValueError(f"options: {key!r} is for dist={listed}, not {family.name}")
    t0 = number_between("options: t0", options.get("t0", DEFAULT_T0), -1, 1)
    if t0 == 0:
        raise ValueError("options: t0 cannot be 0, where every generating function is 0; try 0.5")
    link = one_of("options: link", options.get("link", "log"), ("log", "identity"))
    start = one_of("options: start", options.get("start", 1), (0, 1))
    return t0, 1 - start, link == "identity"
