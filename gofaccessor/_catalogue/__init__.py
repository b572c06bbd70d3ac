"""One record per test. The engine, `list_tests`, the tables and the test suite all read these."""

from collections.abc import Callable
from typing import Any

from .._checks import as_list, suggest
from .._families import FAMILIES
from .._families.family import Family
from . import akash, exponential, general, geometric, weibull
from .records import Test, combine

_OWN_TESTS = {
    "exponential": general.CONTINUOUS + exponential.TESTS,
    "weibull": general.CONTINUOUS + weibull.WEIBULL_TESTS,
    "gumbel_min": general.CONTINUOUS + weibull.GUMBEL_TESTS,
    "gumbel_max": general.CONTINUOUS + weibull.GUMBEL_TESTS,
    "akash": general.CONTINUOUS + akash.TESTS,
    "geometric": geometric.TESTS,
}


def tests_for(family: Family) -> tuple[Test, ...]:
    return _OWN_TESTS.get(family.name, general.DISCRETE if family.discrete else general.CONTINUOUS)


def is_selection(tests: Any) -> bool:
    """Whether `tests` asks for whichever tests apply, and not for particular ones."""
    return isinstance(tests, str) and tests in ("recommended", "all")


def choose_tests(family: Family, tests: Any, applies: Callable[[Test], bool]) -> list[Test]:
    """Records for the `tests` argument. Named tests are returned whether they apply or not."""
    if not is_selection(tests):
        return list(
            {t.key: t for t in (find_test(family, n) for n in as_list("tests", tests))}.values()
        )
    usable = [test for test in tests_for(family) if applies(test) and not test.slow]
    if tests == "all":
        return usable
    return [test for test in usable if test.recommended] or usable[:1]


def find_test(family: Family, name: Any) -> Test:
    """The record for a name, or for names joined by +."""
    if not isinstance(name, str):
        raise TypeError(f"tests: a test is one name, such as 'ad', not {name!r}")
    known = {test.key: test for test in tests_for(family)}
    names = [part.strip() for part in name.split("+")]
    for part in names:
        if part not in known:
            owners = [f.name for f in FAMILIES.values() if part in (t.name for t in tests_for(f))]
            elsewhere = f" (it is for {', '.join(owners)})" if owners else ""
            raise ValueError(
                f"tests: {family.name} has no test {part!r}{elsewhere}. "
                f"{suggest(part, (test.name for test in known.values()))} "
                "gof.list_tests() describes them."
            )
    if len(set(names)) < len(names):
        raise ValueError(f"tests: {name!r} combines a test with itself; name each part once")
    if len(names) == 1:
        return known[names[0]]
    listed = known.get("+".join(sorted(names)))
    if listed and listed.name == name:
        return listed
    return combine(*(known[part] for part in names), scaling=listed.scaling if listed else None)
