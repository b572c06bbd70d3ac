"""Checks a call's arguments before any work is done."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._catalogue import choose_tests, is_selection, tests_for
from .._catalogue.records import Test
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

METHODS = ("auto", "table", "simulate", "bootstrap", "asymptotic")

_OPTION_OWNERS = {"t0": "geometric", "start": "geometric", "link": "exponential"}
# The kinds of sample that each argument can lead to.
_KINDS = {
    None: (Kind.COMPLETE,),
    "event": (Kind.CENSORED, Kind.CONSECUTIVE, Kind.RANKS),
    "rank": (Kind.CONSECUTIVE, Kind.RANKS),
    "resolution": (Kind.ROUNDED,),
    "covariates": (Kind.COVARIATES,),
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
    seed: int
    adjust: str | None
    #: The argument that says how the samples were observed, if any.
    observed_by: str | None
    resolution: float
    t0: float
    start: int
    identity_link: bool
    tables: Path | None
    #: In a power study, the replicates that a null gets for each sample that shares it.
    n_sim_per_sample: int = 0

    def may_read_tables(self, test: Test) -> bool:
        if test.uses_t0 and self.t0 != DEFAULT_T0:
            return False
        # A discrete family has an exact conditional test, which is better than its table.
        return self.method == "table" or (self.method == "auto" and not self.family.discrete)


def make_request(
    dist: Any,
    tests: Any,
    *,
    alpha: Any = 0.05,
    method: Any = "auto",
    n_sim: Any = 9999,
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
    """`companions` names whichever of event, rank, size and covariates[i] were given.

    `context` carries the caller's `set_options` into another process.
    """
    tables = (context or current_options()).tables
    family = find_family(dist)
    one_of("method", method, METHODS)
    given = {name.partition("[")[0] for name in companions}
    observed_by = _observed_by(family, given if resolution is None else given | {"resolution"})
    if rounding != "nearest" or fixed or observed_by not in _KINDS:
        raise NotImplementedError("no test takes such data")
    if tests is None:
        tests = "chen" if observed_by == "rank" else "ad"
    settings = _settings(family, options)

    def obstacle(test: Test) -> str | None:
        if not test.takes(_KINDS[observed_by]):
            return f"cannot be used with {observed_by}="
        if method == "asymptotic" and test.asymptotic is None:
            return "has no published large-sample rule for method='asymptotic'"
        if method == "table" and not any(find_tables(family, test, tables)):
            return "has no table for method='table' (TableStore.build makes one)"
        return None

    chosen = choose_tests(family, tests, lambda test: not obstacle(test))
    for test in chosen or tests_for(family)[:1]:
        if reason := obstacle(test):
            usable = [t.name for t in tests_for(family) if not obstacle(t)]
            remedy = f"one of {first_few(usable, len(usable), 8)}" if usable else "method='auto'"
            raise ValueError(f"tests: {family.name} {test.name} {reason}. Use {remedy}.")
    return Request(
        family,
        tuple(chosen),
        is_selection(tests),
        number_between("alpha", alpha, 0, 1),
        method,
        check_replicates(n_sim, len(chosen)),
        seed_or_entropy(seed),
        one_of("adjust", adjust, (None, *ADJUSTMENTS)),
        observed_by,
        np.nan
        if resolution is None
        else number_between("resolution", in_seconds(resolution), 0, np.inf),
        tables=tables,
        **settings,
    )


def _observed_by(family: Family, given: set[str]) -> str | None:
    if ("rank" in given) != ("size" in given):
        raise ValueError(
            "rank and size go together: each value's rank, and the number of units on test"
        )
    arguments = sorted(given - {"size"})
    if len(arguments) > 1:
        raise ValueError(
            f"{' and '.join(arguments)} cannot be used together, as no test here covers such "
            "data; pass one of them"
        )
    if arguments == ["covariates"] and family is not FAMILIES["exponential"]:
        raise ValueError(
            f"covariates model the mean of dist='exponential', not {family.name}; "
            "group by them instead"
        )
    if arguments and family.discrete:
        raise ValueError(
            f"{arguments[0]} is for continuous distributions, and {family.name} is discrete; "
            "leave it out, or test a continuous one"
        )
    return arguments[0] if arguments else None


def _settings(family: Family, options: Any) -> dict[str, Any]:
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict such as {{'start': 0}}, not {options!r}")
    for key in options:
        if (owner := _OPTION_OWNERS[one_of("options", key, _OPTION_OWNERS)]) != family.name:
            raise ValueError(f"options: {key!r} is for dist={owner!r}, not {family.name}")
    t0 = number_between("options: t0", options.get("t0", DEFAULT_T0), -1, 1)
    if t0 == 0:
        raise ValueError("options: t0 cannot be 0, where every generating function is 0; try 0.5")
    link = one_of("options: link", options.get("link", "log"), ("log", "identity"))
    start = one_of("options: start", options.get("start", 1), (0, 1))
    return {"t0": t0, "start": start, "identity_link": link == "identity"}
