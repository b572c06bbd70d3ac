"""The families, tests, sizes and parameters for which tables are shipped."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from .._families import FAMILIES, SPECIFIED
from .lookup import tests_for
from .records import Test

_SMALL = list(range(2, 31))
_SIZES = [*_SMALL, 35, 40, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 2000]
_FEWER_SIZES = [*_SMALL, 35, 40, 50, 70, 100, 200, 400, 1000]
_XI = [-3, -1.5, -1, -0.8, -0.6, -0.4, -0.2, -0.05, 0.1, 0.3, 0.6, 1.1, 2, 4]
_XI_MAX_N = {-3: 15, -1.5: 50, -1: 100, 2: 100, 4: 15}
#: Some families are tabulated for these tests only, to keep all the tables under 10 MB.
_MAIN_TESTS = "ks", "cvm", "ad", "ks_plus", "ks_minus"


class TableGrid(NamedTuple):
    sizes: list[int]
    params: list[float] | None
    n_sim: int
    #: The tests to tabulate. None means every test of the family that has a `Scaling`.
    only: tuple[str, ...] | None = None
    #: The largest n for parameter values that are slow to fit, and that large samples rarely give.
    max_n: Mapping[float, int] = MappingProxyType({})

    def params_at(self, n: int) -> list[float] | None:
        return self.params and [param for param in self.params if n <= self.max_n.get(param, n)]


GRIDS = {
    SPECIFIED.name: TableGrid(_SIZES, None, 400_000),
    "exponential": TableGrid(_SIZES[:-1], None, 400_000),
    "normal": TableGrid(_SIZES, None, 400_000),
    "weibull": TableGrid(_SIZES, None, 400_000),
    "logistic": TableGrid(_SIZES, None, 400_000),
    "gamma": TableGrid(
        _FEWER_SIZES,
        [0.05, 0.07, 0.1, 0.125, 0.16, 0.2, 0.25, 0.4, 0.6, 1, 1.8, 4, 12, 1e12],
        200_000,
    ),
    "akash": TableGrid(
        _FEWER_SIZES,
        [1e-12, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.7, 2.3, 3.3, 4.4, 6, 12, 1e12],
        200_000,
    ),
    "geometric": TableGrid(
        [*_SMALL, 35, 40, 50, 70, 100, 200],
        [1e-6, 0.001, 0.003, 0.01, 0.025, 0.05, 0.075, *(k / 20 for k in range(2, 11)), 0.6, 0.7],
        200_000,
    ),
    "lindley": TableGrid(
        _FEWER_SIZES, [1e-12, 0.15, 0.35, 0.7, 1.25, 2.4, 6, 1e12], 100_000, _MAIN_TESTS
    ),
    "inverse_gaussian": TableGrid(
        _FEWER_SIZES,
        [1e-4, 0.003, 0.015, 0.05, 0.12, 0.25, 0.5, 0.9, 1.6, 3, 7, 25, 1e8],
        100_000,
        _MAIN_TESTS,
    ),
    "gev": TableGrid(_FEWER_SIZES, _XI, 50_000, _MAIN_TESTS, max_n=_XI_MAX_N),
    "genpareto": TableGrid(_FEWER_SIZES, _XI, 50_000, _MAIN_TESTS, max_n=_XI_MAX_N),
    "weibull3": TableGrid(
        _FEWER_SIZES,
        [0.3, 0.55, 0.8, 1, 1.2, 1.5, 2, 2.7, 4, 6, 10, 20, 60, 2e7],
        50_000,
        _MAIN_TESTS,
        max_n={0.3: 15, 0.55: 50, 0.8: 100, 1: 100},
    ),
}


def shipped_tests(name: str) -> list[Test]:
    only = GRIDS[name].only
    tests = tests_for(FAMILIES.get(name, SPECIFIED))
    return [test for test in tests if test.scaling and (only is None or test.name in only)]
