"""Picks a few places to look at, so that a check's cost does not grow with the data."""

import numpy as np

from .._types import Array


def scattered(total: int, most: int) -> Array:
    """Indices below `total`, in golden-ratio steps so as not to align with a design's repeats."""
    if total <= most:
        return np.arange(total)
    return np.unique((np.arange(most) * (5**0.5 - 1) / 2 % 1 * total).astype(np.intp))
