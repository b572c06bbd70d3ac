"""Says which tests a family has, and finds them by name."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .._families import FAMILIES, Family, is_named
from .._runtime import as_list, suggest
from .._samples import Kind
from .._statistics.custom import call_user_function
from . import akash, classical, exponential, general, geometric, levels, weibull
from .records import Test, combine


def _continuous(from_papers: tuple[Test, ...] = (), *others: Test) -> tuple[Test, ...]:
    return *general.CONTINUOUS, *from_papers, *general.MORE_CONTINUOUS, *others, general.SMOOTH


_CONTINUOUS, _DISCRETE = _continuous(), general.DISCRETE + general.MORE_DISCRETE
_LOCATION_SCALE = (*_CONTINUOUS, classical.FILLIBEN)
_OWN_TESTS = {
    "exponential": _continuous(exponential.TESTS, classical.FILLIBEN, classical.GINI),
    "weibull": _continuous(weibull.WEIBULL_TESTS, classical.FILLIBEN),
    "gumbel_min": _continuous(weibull.GUMBEL_TESTS, classical.FILLIBEN),
    "gumbel_max": _continuous(weibull.GUMBEL_TESTS, classical.FILLIBEN),
    "normal": _LOCATION_SCALE + classical.NORMALITY,
    "lognormal": _LOCATION_SCALE + classical.NORMALITY,
    "logistic": _LOCATION_SCALE,
    "loglogistic": _LOCATION_SCALE,
    "frechet": _LOCATION_SCALE,
    "akash": _continuous(akash.TESTS),
    "geometric": geometric.TESTS + general.MORE_DISCRETE,
    "poisson": (*_DISCRETE, classical.DISPERSION),
}


def tests_for(family: Family) -> tuple[Test, ...]:
    of_fit = _DISCRETE if family.distribution.discrete else _CONTINUOUS
    if is_named(family):
        of_fit = _OWN_TESTS.get(family.name, of_fit)
    takes_regressors = (family.fitter.for_regressors or family.fitter).regressors_move
    return of_fit + levels.TESTS if takes_regressors else of_fit


def selection(tests: Any) -> str | None:
    """The word "recommended" or "all" if `tests` is one of them, and None if it names tests."""
    word = tests.lower() if isinstance(tests, str) else None
    return word if word in ("recommended", "all") else None


def choose_tests(
    family: Family, tests: Any, applies: Callable[[Test], bool], shift: float = 0
) -> list[Test]:
    """Records for the `tests` argument. Named tests are returned whether they apply or not.

    `shift` is what the engine adds to counts, and a user's function should not see.
    """
    if not selection(tests):
        named = (
            _from_function(test, shift) if callable(test) else find_test(family, test)
            for test in as_list("tests", tests)
        )
        return list({test.key: test for test in named}.values())
    usable = [test for test in tests_for(family) if applies(test) and not (test.slow or test.null)]
    if selection(tests) == "all":
        return usable
    return [test for test in usable if test.recommended] or usable[:1]


def _from_function(function: Callable[..., Any], shift: float) -> Test:
    wrapped = function.func if isinstance(function, partial) else function
    name = getattr(wrapped, "__name__", type(wrapped).__name__)
    statistic = partial(call_user_function, function, name, shift)
    return Test(name, {Kind.COMPLETE: statistic}, "", "", function=function)


def find_test(family: Family, name: Any) -> Test:
    """The record for a name, or for names joined by +."""
    if not isinstance(name, str):
        raise TypeError(f"tests: a test is one name, such as 'ad', not {name!r}")
    known = {test.key: test for test in tests_for(family)}
    names = [part.strip() for part in name.lower().split("+")]
    for part in names:
        if part not in known:
            owners = [f.name for f in FAMILIES.values() if part in (t.name for t in tests_for(f))]
            elsewhere = f" (it is for {', '.join(owners)})" if owners else ""
            if family.name in owners:
                elsewhere = f" (it needs dist={family.name!r}, with nothing fixed)"
            raise ValueError(
                f"tests: {family.name} has no test {part!r}{elsewhere}. "
                f"{suggest(part, (test.name for test in known.values()))} "
                "gof.list_tests() describes them."
            )
    if len(set(names)) < len(names):
        raise ValueError(f"tests: {name!r} combines a test with itself; name each part once")
    if len(names) == 1:
        return known[names[0]]
    if alone := [part for part in names if known[part].null]:
        raise ValueError(f"tests: {alone[0]} has its own null model, so list it apart, with no '+'")
    listed = known.get("+".join(sorted(names)))
    if listed and listed.name == name.lower():
        return listed
    return combine(*(known[part] for part in names), scaling=listed.scaling if listed else None)
