"""Null distributions from the normal and χ² limits."""

import numpy as np
import scipy

from .._catalogue import SIGNS, ChiSquare, StandardNormal, Tail
from .._types import Array
from .null import Null


class NormalNull(Null):
    def __init__(self, tail: Tail) -> None:
        self.tail = tail

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        return len(SIGNS[self.tail]) * scipy.special.ndtr(-signed)

    def side_critical(self, sign: int, alpha: float) -> float:
        return -scipy.special.ndtri(alpha / len(SIGNS[self.tail]))


class ChiSquareNull(Null):
    tail = "upper"

    def __init__(self, rule: ChiSquare, factor: Array | float) -> None:
        self.df, self.beyond_atom, self.factor = rule.df, 1 - rule.atom, factor

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        upper_tail = scipy.special.chdtrc(self.df, signed / self.factor)
        return np.where(signed > 0, self.beyond_atom * upper_tail, 1)

    def side_critical(self, sign: int, alpha: float) -> Array | float:
        return self.factor * scipy.special.chdtri(self.df, min(alpha / self.beyond_atom, 1))


def limit_null(rule: StandardNormal | ChiSquare, tail: Tail, n: Array, param: Array) -> Null:
    if isinstance(rule, StandardNormal):
        return NormalNull(tail)
    return ChiSquareNull(rule, rule.factor(n, param))
