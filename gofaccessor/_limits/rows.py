"""Selects rows from an object that keeps an array row for each sample."""

from copy import copy
from typing import TypeVar

import numpy as np

from .._types import Array

T = TypeVar("T")


def with_rows(holder: T, rows: Array | slice) -> T:
    """A copy of the object, in which each attribute that is an array has only these rows."""
    taken = copy(holder)
    vars(taken).update({k: v[rows] for k, v in vars(holder).items() if isinstance(v, np.ndarray)})
    return taken
