"""Interpolates a pivot's percentile on a fixed grid, so that samples can share its nodes."""

from collections.abc import Callable

import numpy as np

from .._types import Array

_STEP = 0.05


def interpolated(at_nodes: Callable[[Array], Array], y: Array) -> Array:
    """A nearly linear function at each y. `at_nodes` gets rows of the nodes below and above."""
    steps = np.floor(np.arcsinh(y) / _STEP)
    below, above = nodes = np.sinh(_STEP * np.array([steps, steps + 1]))
    at_below, at_above = at_nodes(nodes)
    return at_below + (at_above - at_below) * (y - below) / (above - below)
