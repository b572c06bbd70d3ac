"""A null distribution given by replicates."""

import numpy as np

from .._catalogue import SIGNS, Tail
from .._types import Array
from .null import Null

# Statistics that are equal on paper can differ by this much, relatively, after rounding.
_NEAR_TIE = 1e-9


def allow_for_ties(signed: Array) -> Array:
    """The replicates moved outwards, in place, so that near-ties count as at least as extreme."""
    np.multiply(signed, 1 + _NEAR_TIE, out=signed, where=signed > 0)
    return np.multiply(signed, 1 - _NEAR_TIE, out=signed, where=signed < 0)


class Empirical(Null):
    """p = (1 + replicates at least as extreme)/(1 + replicates), doubled for two-sided tests.

    A replicate whose fit failed is left out of both counts. The sample's own fit succeeded, so it
    is compared with replicates like itself, and `replicates` says how many there were.
    """

    replicates: int

    def __init__(self, statistics: Array, tail: Tail) -> None:
        ordered = np.sort(statistics)
        fitted = ordered[: np.searchsorted(ordered, np.nan)]  # NaN sorts last.
        self.tail, self.replicates = tail, len(fitted)
        self.dropped = (len(statistics) - len(fitted)) / (len(statistics) + 1)
        self.floor = len(SIGNS[tail]) / (len(fitted) + 1)
        #: For each side, the signed replicates in order.
        self.sides = {sign: allow_for_ties(sign * fitted[::sign]) for sign in SIGNS[tail]}

    @property
    def nbytes(self) -> int:
        return sum(side.nbytes for side in self.sides.values())

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        return self._level(1 + self.replicates - np.searchsorted(self.sides[sign], signed))

    def own_pvalue(self, replicates: Array) -> Array:
        """The p-value of each replicate, which already counts itself among the extreme ones."""
        pvalue = self.pvalue(replicates)
        return np.where(pvalue == 1, 1, pvalue - self._level(1))

    def side_critical(self, sign: int, alpha: float) -> float:
        rank = self.rank(alpha)
        return float(self.sides[sign][-rank]) if rank else np.inf

    def rank(self, alpha: float) -> int:
        """The critical value's rank among the replicates, counted from the most extreme."""
        rank = int(np.rint(alpha / self._level(1)))
        return min(rank - bool(self._level(rank) > alpha), self.replicates)

    def _level(self, count: Array | int) -> Array:
        return np.divide(len(self.sides) * count, self.replicates + 1)
