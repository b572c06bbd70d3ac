"""Asymptotic rules, including those published only as a few critical values."""

from dataclasses import replace

import numpy as np

from .._catalogue import ChiSquare, Points, Scaling, StandardNormal, Test, find_test
from .._families import FAMILIES
from .._nulls import Null, limit_null
from .._types import Array
from .lookup import find_tables


def asymptotic_null(test: Test, n: Array, param: Array) -> Null:
    assert isinstance(test.asymptotic, Points | StandardNormal | ChiSquare)
    if isinstance(test.asymptotic, Points):
        return _ThroughPoints(test.asymptotic, len(n))
    return limit_null(test.asymptotic, test.tail, n, param)


class _ThroughPoints(Null):
    """The tabulated limit, with its axis stretched so that it passes through the published points.

    The stretch is linear between the points and proportional outside them.
    """

    tail = "upper"

    def __init__(self, points: Points, samples: int) -> None:
        family = FAMILIES[points.family]
        tables = next(find_tables(family, find_test(family, points.test), None))
        table = replace(tables[points.test], scaling=Scaling())  # This keeps values standardised.
        self._limit = table.null(np.full(samples, table.n[-1]), np.ones(samples))
        self.floor = self._limit.floor
        levels = sorted(points.critical, reverse=True)
        published = [points.critical[level] for level in levels]
        tabulated = [self._limit.side_critical(1, level)[0] for level in levels]
        self._published = np.r_[0, published, 1e6 * published[-1]]
        self._tabulated = np.r_[0, tabulated, 1e6 * tabulated[-1]]

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        return self._limit.side_pvalue(sign, np.interp(signed, self._published, self._tabulated))

    def side_critical(self, sign: int, alpha: float) -> Array:
        critical = self._limit.side_critical(sign, alpha)
        stretched = np.interp(critical, self._tabulated, self._published)
        return np.where(np.isinf(critical), np.inf, stretched)
