"""Sorted exponential draws, from which other families' follow."""

import numpy as np

from .._math.jit import Array, kernel
from .._math.special import log


def sorted_exponentials(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    """Order statistics drawn as sums of scaled spacings (Rényi 1953), so that no sort is needed."""
    return _accumulate_spacings(rng.random(size))


@kernel
def _accumulate_spacings(block: Array) -> Array:
    rows, n = block.shape
    flat = block.reshape(block.size)
    for i in range(block.size):
        flat[i] = -log(1.0 - flat[i])
    for row in range(rows):
        total = 0.0
        for i in range(n):
            total += block[row, i] / (n - i)
            block[row, i] = total
    return block
