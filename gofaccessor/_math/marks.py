"""Marks the functions that kernels may call."""

from functools import partial

from .._types import Function

#: The functions that numba has yet to be told of. Each has its mark, and the body to compile.
unregistered: list[tuple[str, Function, Function]] = []


def formula(function: Function) -> Function:
    """Let kernels call a function of numbers that has no loop or branch that depends on them."""
    return _marked("formula", function, function)


def inline(function: Function) -> Function:
    """Mark a function with loops or branches that kernels may call. It is compiled into each."""
    return _marked("inline", function, function)


def inline_in_order(function: Function) -> Function:
    """Like `inline`, for a function whose accuracy depends on the order of its operations."""
    return _marked("inline_in_order", function, function)


def inline_or(on_arrays: Function) -> Function:
    """Like `inline`, but Python calls `on_arrays` in the function's place."""
    return partial(_marked, "inline", on_arrays)


def _marked(mark: str, function: Function, body: Function) -> Function:
    unregistered.append((mark, function, body))
    return function
