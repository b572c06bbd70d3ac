"""Automatic derivatives for compiled code.

A likelihood is written once, as a plain formula. Called with floats it gives a value; called with
jets it gives its gradient and Hessian too. LLVM removes whichever derivatives go unused.
"""

import operator
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numba import types

from .._types import Array, Function
from .jit import implement, inline, inline_in_order

#: A float or a `Jet`.
Number = Any


class Jet(NamedTuple):
    """A value with its first and second derivatives in three variables, a, b and c."""

    value: float
    a: float
    b: float
    c: float
    aa: float
    ab: float
    ac: float
    bb: float
    bc: float
    cc: float


@inline
def constant(value: float) -> Jet:
    return Jet(value, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def variable(value: float, index: int) -> Jet:
    a, b, c = 1.0 * (index == 0), 1.0 * (index == 1), 1.0 * (index == 2)
    return Jet(value, a, b, c, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def store(x: Jet, count: int, row: int, value: Array, gradient: Array, hessian: Array) -> None:
    """Write out the derivatives in the first `count` variables."""
    value[row], gradient[row, 0], hessian[row, 0, 0] = x.value, x.a, x.aa
    if count > 1:
        gradient[row, 1], hessian[row, 1, 0], hessian[row, 1, 1] = x.b, x.ab, x.bb
    if count > 2:
        gradient[row, 2], hessian[row, 2, 0] = x.c, x.ac
        hessian[row, 2, 1], hessian[row, 2, 2] = x.bc, x.cc


@inline
def _scaled(value: float, k: float, x: Jet) -> Jet:
    """`value`, with k times the derivatives of x."""
    return Jet(
        value, k * x.a, k * x.b, k * x.c, k * x.aa, k * x.ab, k * x.ac, k * x.bb, k * x.bc, k * x.cc
    )


@inline
def _sum(x: Jet, y: Jet) -> Jet:
    return Jet(
        x.value + y.value, x.a + y.a, x.b + y.b, x.c + y.c,
        x.aa + y.aa, x.ab + y.ab, x.ac + y.ac, x.bb + y.bb, x.bc + y.bc, x.cc + y.cc,
    )  # fmt: skip


@inline
def _curved(z: Jet, k: float, x: Jet, y: Jet) -> Jet:
    """z, with k(∇x ∇yᵀ + ∇y ∇xᵀ) added to its Hessian."""
    return Jet(
        z.value, z.a, z.b, z.c,
        z.aa + 2 * k * x.a * y.a,
        z.ab + k * (x.a * y.b + x.b * y.a),
        z.ac + k * (x.a * y.c + x.c * y.a),
        z.bb + 2 * k * x.b * y.b,
        z.bc + k * (x.b * y.c + x.c * y.b),
        z.cc + 2 * k * x.c * y.c,
    )  # fmt: skip


@inline
def _product(x: Jet, y: Jet) -> Jet:
    linear = _sum(_scaled(x.value * y.value, y.value, x), _scaled(0.0, x.value, y))
    return _curved(linear, 1.0, x, y)


def _is_jet(numba_type: Any) -> bool:
    return isinstance(numba_type, types.BaseNamedTuple) and numba_type.instance_class is Jet


def _define(function: Function, cases: dict[tuple[bool, ...], Function]) -> None:
    """Give compiled code an implementation for each pattern of which arguments are jets."""

    def choose(*arguments: Any) -> Function | None:
        return cases.get(tuple(map(_is_jet, arguments)))

    implement(function, choose)


def _define_operator(function: Function, both: Function, left: Function, right: Function) -> None:
    _define(function, {(True, True): both, (True, False): left, (False, True): right})


def differentiable(expansion: Function) -> Function:
    """Turn x ↦ (f, f′, f″) into a compiled function f of a float or a jet.

    Outside a kernel it is the function of the same name in numpy or scipy.special.
    """
    expand = inline_in_order(expansion)

    def function(x: Number) -> Number:
        name = expansion.__name__
        return getattr(np if hasattr(np, name) else import_module("scipy.special"), name)(x)

    def chain_rule(x: Jet) -> Jet:
        value, slope, curvature = expand(x.value)
        return _curved(_scaled(value, slope, x), 0.5 * curvature, x, x)

    _define(function, {(True,): chain_rule, (False,): lambda x: expand(x)[0]})
    return function


def value_of(x: Number) -> float:
    """The plain value of a float or a jet, for comparisons."""
    return x


@differentiable
def _reciprocal(x: float) -> tuple[float, float, float]:
    r = 1.0 / x
    return r, -r * r, 2.0 * r * r * r


_define(value_of, {(True,): lambda x: x.value, (False,): lambda x: x})
_define(operator.neg, {(True,): lambda x: _scaled(-x.value, -1.0, x)})
_define_operator(operator.add, _sum, lambda x, k: _scaled(x.value + k, 1.0, x), lambda k, x: x + k)
_define_operator(operator.sub, lambda x, y: x + -y, lambda x, k: x + -k, lambda k, x: -x + k)
_define_operator(
    operator.mul, _product, lambda x, k: _scaled(x.value * k, k, x), lambda k, x: x * k
)
_define_operator(
    operator.truediv,
    lambda x, y: x * _reciprocal(y),
    lambda x, k: x * (1.0 / k),
    lambda k, x: _reciprocal(x) * k,
)
