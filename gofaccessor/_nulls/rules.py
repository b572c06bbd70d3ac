"""Null distributions from the normal and χ² limits."""

import numpy as np

from .._catalogue import SIGNS, Tail
from .._catalogue.records import ChiSquare, StandardNormal
from .._types import Array
from .null import Null


class NormalNull(Null):
    def __init__(self, tail: Tail) -> None:
        self.tail = tail

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        from scipy.special import ndtr

        return len(SIGNS[self.tail]) * ndtr(-signed)

    def side_critical(self, sign: int, alpha: float) -> float:
        from scipy.special import ndtri

        return -ndtri(alpha / len(SIGNS[self.tail]))


class ChiSquareNull(Null):
    tail = "upper"

    def __init__(self, rule: ChiSquare, factor: Array | float) -> None:
        self.df, self.beyond_atom, self.factor = rule.df, 1 - rule.atom, factor

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        from scipy.special import chdtrc

        return np.where(signed > 0, self.beyond_atom * chdtrc(self.df, signed / self.factor), 1)

    def side_critical(self, sign: int, alpha: float) -> Array | float:
        from scipy.special import chdtri

        return self.factor * chdtri(self.df, min(alpha / self.beyond_atom, 1))


def limit_null(rule: StandardNormal | ChiSquare, tail: Tail, n: Array, param: Array) -> Null:
    if isinstance(rule, StandardNormal):
        return NormalNull(tail)
    return ChiSquareNull(rule, rule.factor(n, param))
