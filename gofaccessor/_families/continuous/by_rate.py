"""Families of y = λx whose one parameter, the rate λ, is their shape as well."""

from dataclasses import replace
from typing import Any

from ..._data import Summary
from ..._math import Number, exp, formula
from ..._types import Array, Function
from ..base.fit import POSITIVE, Fit
from .compiled import Law, Motion
from .distribution import Continuous, Naming, own_distribution


@formula
def _move_rate(a: Number, b: Number, c: Number, rate: float) -> Motion:
    return exp(a), 0.0 * a, exp(a) * rate


def _start(summary: Summary) -> Fit:
    return Fit.of(len(summary.mean), scale=summary.mean / 2, shape=2 / summary.mean)


class _ByRate(Continuous):
    def with_param(self, param: Array) -> Fit:
        return Fit.of(len(param), scale=1 / param, shape=param)


def by_rate(name: str, law: Law, rate: str, mean: Function) -> Continuous:
    """`name` is also the family's name in `gofaccessor.distributions`."""
    law = replace(law, start=_start, perturb=_move_rate, lowest=0.0)

    def in_scipy(_: Any, **estimates: float) -> Any:
        return own_distribution(name)(**estimates)

    naming = Naming(
        {rate: POSITIVE},
        lambda loc, scale, shape: (shape,),
        lambda **estimates: (0, 1 / estimates[rate], estimates[rate]),
        variables=(rate,),
    )
    return _ByRate(name, law, naming, in_scipy, mean, shapes=(rate,), param=rate, location=None)
