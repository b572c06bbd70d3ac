"""Formulas, and their automatic derivatives.

A formula is written once, as plain arithmetic. Python runs it on floats or arrays. A kernel calls
it on floats for its value, or on jets for its gradient and Hessian too, and LLVM removes whichever
derivatives go unused.
"""

import operator
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, NamedTuple

import numpy as np

from .._types import Function
from .marks import formula, inline, inline_or
from .objective import Evaluation
from .traced import Traced, select

#: A float, an array of them, or a `Jet`.
Number = Any
#: A generator that yields a function's value at x, and then its first and second derivatives.
Expansion = Iterator[Any]

# These are the variables that each second derivative is taken in, as indices into a jet.
_PAIRS = (1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3)


class _Zero(float):
    """A derivative that is zero whatever the data. Arithmetic on arrays skips it."""

    __array_ufunc__ = None  # This makes numpy's arrays defer to the operators below.

    def __add__(self, other: Number) -> Number:
        return other

    def __mul__(self, other: Number) -> Number:
        return self

    def __neg__(self) -> Number:
        return self

    __radd__, __rmul__ = __add__, __mul__


_ZERO = _Zero()


class Jet(NamedTuple):
    """A value with its first and second derivatives in three variables, a, b and c."""

    value: Number
    a: Number
    b: Number
    c: Number
    aa: Number
    ab: Number
    ac: Number
    bb: Number
    bc: Number
    cc: Number

    __array_ufunc__ = None  # type: ignore[misc]

    @classmethod
    def of(cls, *parts: Number) -> "Jet":
        """A jet with these leading parts, and zeros for the derivatives that are left out."""
        return cls._make((*parts, *[_ZERO] * (10 - len(parts))))

    def through(self, value: Number, slope: Number, curvature: Number) -> "Jet":
        """The jet of a function with this value and these derivatives here, by the chain rule."""
        pairs = zip(self[4:], _PAIRS, strict=True)
        curved = {i: curvature * self[i] for i in (1, 2, 3)}
        second = (slope * s + curved[i] * self[j] for s, (i, j) in pairs)
        return Jet(value, *(slope * first for first in self[1:4]), *second)

    def __add__(self, other: Number) -> "Jet":
        if not isinstance(other, Jet):
            return self._replace(value=self.value + other)
        return Jet(*map(operator.add, self, other))

    def __mul__(self, other: Number) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(*(part * other for part in self))
        x, y = self, other
        linear = [x[k] * y[0] + x[0] * y[k] for k in range(1, 10)]
        pairs = zip(linear[3:], _PAIRS, strict=True)
        second = (s + x[i] * y[j] + x[j] * y[i] for s, (i, j) in pairs)
        return Jet(x[0] * y[0], *linear[:3], *second)

    def __neg__(self) -> "Jet":
        return Jet(*(-part for part in self))

    def __sub__(self, other: Number) -> "Jet":
        return self + -other

    def __rsub__(self, other: Number) -> "Jet":
        return -self + other

    def __truediv__(self, other: Number) -> "Jet":
        return self * (1.0 / other)

    def __rtruediv__(self, other: Number) -> "Jet":
        r = 1.0 / self.value
        return self.through(r, -r * r, 2.0 * r * r * r) * other

    __radd__ = __add__  # type: ignore[misc]
    __rmul__ = __mul__  # type: ignore[misc]


def differentiable(expansion: Callable[[Number], Expansion]) -> Function:
    """The formula of an expansion. Plain numbers go to numpy's function of the same name."""
    plain = getattr(np, expansion.__name__, None)

    @wraps(expansion)
    def function(x: Number) -> Number:
        if isinstance(x, Jet):
            value, derivatives = expansion(x.value)
            return x.through(value, *derivatives)
        return plain(x) if plain and not isinstance(x, Traced) else next(expansion(x))

    return formula(function)


@formula
def where(condition: Any, chosen: Number, otherwise: Number) -> Number:
    """One of two values, for a formula. Both are computed, which lets a loop use SIMD."""
    if isinstance(chosen, Jet) or isinstance(otherwise, Jet):
        sides = [side if isinstance(side, Jet) else Jet.of(side) for side in (chosen, otherwise)]
        if not isinstance(condition, Traced):
            count = np.count_nonzero(condition)
            if count in (0, np.size(condition)):
                return sides[0] if count else sides[1]
        pairs = zip(*sides, strict=True)
        return Jet(*(x if x is y is _ZERO else select(condition, x, y) for x, y in pairs))
    return select(condition, chosen, otherwise)


@formula
def larger(x: Number, y: Number) -> Number:
    """`max` for a formula. If either is NaN, it gives x."""
    return where(y > x, y, x)


@formula
def smaller(x: Number, y: Number) -> Number:
    """`min` for a formula. If either is NaN, it gives x."""
    return where(y < x, y, x)


def _either_on_arrays(condition: Any, first: Function, second: Function, arguments: tuple) -> tuple:
    if np.all(condition):
        return first(*arguments)
    if not np.any(condition):
        return second(*arguments)
    pairs = zip(first(*arguments), second(*arguments), strict=True)
    return tuple(where(condition, chosen, otherwise) for chosen, otherwise in pairs)


@inline_or(_either_on_arrays)
def either(condition: Any, first: Function, second: Function, arguments: tuple) -> tuple:
    """The result of one of two functions, which are too costly to compute both of."""
    return first(*arguments) if condition else second(*arguments)


@inline_or(lambda condition: np.any(condition))
def anywhere(condition: Any) -> bool:
    """Whether a loop must go on: for this number, or for any element of an array."""
    return condition


def _only_where_on_arrays(
    condition: Any, function: Function, arguments: tuple, otherwise: Jet
) -> Jet:
    if not np.any(condition):
        return otherwise
    if np.all(condition):
        return function(*arguments)
    places = np.nonzero(condition)
    chosen = function(*take(arguments, places, condition.shape))

    def merged(part: Number, others: Number) -> Number:
        if part is others is _ZERO:
            return _ZERO
        whole = np.full_like(condition, others, float)
        whole[places] = part
        return whole

    return Jet(*map(merged, chosen, otherwise))


@inline_or(_only_where_on_arrays)
def only_where(condition: Any, function: Function, arguments: tuple, otherwise: Jet) -> Jet:
    """`where` for a costly function's jet. On arrays it is worked out only where it is chosen."""
    return where(condition, function(*arguments), otherwise)


@formula
def value_of(x: Number) -> Number:
    """The plain value of a float or a jet, for comparisons."""
    return x.value if isinstance(x, Jet) else x


@formula
def constant(value: float) -> Jet:
    return Jet.of(value)


@formula
def variable(value: float, index: int) -> Jet:
    if isinstance(index, Traced):
        return Jet.of(value, *(where(abs(index - k) < 0.5, 1.0, 0.0) for k in range(3)))
    # In Python the index is known, and so are the derivatives that can be skipped.
    return Jet.of(value, *(1.0 if k == index else _ZERO for k in range(3)))


def take(x: Any, index: Any, shape: tuple[int, int]) -> Any:
    """This part of every array in a jet, or in a tuple of jets, once it has that shape."""
    if isinstance(x, tuple):
        parts = [take(part, index, shape) for part in x]
        return Jet(*parts) if isinstance(x, Jet) else tuple(parts)
    if not isinstance(x, np.ndarray):
        return x
    return (x if x.shape == shape else np.broadcast_to(x, shape))[index]


def row_sums(x: Jet) -> Jet:
    """The sum along each row of a jet of arrays, as a column."""
    return Jet(*(part if part is _ZERO else part.sum(axis=1, keepdims=True) for part in x))


@inline
def store(x: Jet, count: int, row: Any, at: Evaluation) -> None:
    """Fill in rows of an evaluation, with the derivatives in the first `count` variables."""
    value, gradient, hessian = at.value, at.gradient, at.hessian
    value[row], gradient[row, 0], hessian[row, 0, 0] = x.value, x.a, x.aa
    if count > 1:
        gradient[row, 1], hessian[row, 1, 0], hessian[row, 1, 1] = x.b, x.ab, x.bb
    if count > 2:
        gradient[row, 2], hessian[row, 2, 0] = x.c, x.ac
        hessian[row, 2, 1], hessian[row, 2, 2] = x.bc, x.cc
