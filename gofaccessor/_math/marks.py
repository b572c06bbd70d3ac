"""Marks the functions that kernels may call."""

from functools import partial

from .._types import Function

#: The functions that numba has yet to be told of. Each has its mark, and the body to compile.
unregistered: list[tuple[str, Function, Function]] = []


def formula(function: Function) -> Function:
    """The function, marked for kernels to call. No loop or branch may depend on its numbers."""
    return _marked("formula", function, function)


def inline(function: Function) -> Function:
    """The function, marked to be compiled into each kernel that calls it. It may branch."""
    return _marked("inline", function, function)


def inline_in_order(function: Function) -> Function:
    """The function marked as by `inline`, but kept to its order of operations, for accuracy."""
    return _marked("inline_in_order", function, function)


def inline_or(on_arrays: Function) -> Function:
    """A mark like `inline`, under which Python calls `on_arrays` in the function's place."""
    return partial(_marked, "inline", on_arrays)


def _marked(mark: str, function: Function, body: Function) -> Function:
    unregistered.append((mark, function, body))
    return function
