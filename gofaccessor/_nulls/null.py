"""The one interface behind simulations, tables and asymptotic rules."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._catalogue import SIGNS, Tail, Test
from .._types import Array


class Null(ABC):
    """Gives p-values and critical values that agree: p ≤ α exactly outside the interval."""

    tail: Tail
    #: How many replicates are behind the p-values: one number, or one per sample.
    replicates: Array | int = 0
    #: The share of the replicates that had no fit, and were left out.
    dropped = 0.0
    #: The least p-value that it can give.
    floor: Array | float = 0.0

    @abstractmethod
    def side_pvalue(self, sign: int, signed: Array) -> Array:
        """The test's p-value from one tail, where `signed` is the statistic times `sign`."""

    @abstractmethod
    def side_critical(self, sign: int, alpha: float) -> Array | float:
        """The value of sign·statistic above which the test rejects."""

    def pvalue(self, statistic: Array) -> Array:
        sides = [self.side_pvalue(sign, sign * statistic) for sign in SIGNS[self.tail]]
        return np.where(np.isnan(statistic), np.nan, np.min(sides, axis=0).clip(max=1))

    def interval(self, alpha: float) -> tuple[Array | float, Array | float]:
        signs = SIGNS[self.tail]
        lower = -self.side_critical(-1, alpha) if -1 in signs else -np.inf
        upper = self.side_critical(1, alpha) if 1 in signs else np.inf
        return lower, upper


class Verdict(NamedTuple):
    statistic: Array
    pvalue: Array
    critical_lower: Array | float
    critical_upper: Array | float
    n_sim: Array | int


def verdict_of(
    test: Test, nulls: Mapping[str, Null], statistics: Mapping[str, Array], alpha: float
) -> Verdict:
    """A test's verdict. The mappings are keyed by `Test.key`, and hold a combined test's parts."""
    if test.parts:
        statistic = np.min([nulls[p.key].pvalue(statistics[p.key]) for p in test.parts], axis=0)
    else:
        statistic = statistics[test.key]
    null = nulls[test.key]
    return Verdict(statistic, null.pvalue(statistic), *null.interval(alpha), null.replicates)
