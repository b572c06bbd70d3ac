"""A user's function as a statistic."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._samples import Block
from .._types import Array

_CONTRACT = (
    "It gets x and u, each with one sorted sample per row, and must return one number per row, "
    "as (x - u).max(axis=1) does"
)


def call_user_function(
    function: Callable[..., Any], name: str, shift: float, block: Block
) -> Array:
    """Call it on copies, so that it can harm no other test. `shift` is what was added to counts."""
    out, rows = np.full(len(block.x), np.nan), block.fit.succeeded
    if not rows.any():
        return out
    x, u = block.x[rows] - shift, block.u[rows]
    try:
        returned = function(x, u)
    except Exception as error:
        raise ValueError(
            f"tests: the function {name} raised {type(error).__name__}: {error}. {_CONTRACT}"
        ) from error
    if not np.array_equal(x, block.x[rows] - shift) or not np.array_equal(u, block.u[rows], True):
        raise ValueError(f"tests: the function {name} changed its input; have it work on a copy")
    values = np.asarray(returned)
    if values.shape != (len(x),) or values.dtype.kind not in "biuf":
        raise ValueError(
            f"tests: the function {name} returned {values.dtype} of shape {values.shape} "
            f"for input of shape {x.shape}. {_CONTRACT}"
        )
    out[rows] = values
    return out
