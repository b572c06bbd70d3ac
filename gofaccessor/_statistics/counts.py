"""Classical tests for counts."""

import numpy as np

from .._math import kernel
from .._samples import Block
from .._types import Array
from .discrete import cell_steps


def pearson(block: Block) -> Array:
    """Pearson's (1900) χ² = Σ(O − E)²/E over classes of cells.

    From the lowest cell up, a class closes as soon as it expects five units, provided that the
    cells above it expect five too. Below n = 20, a quarter of the units takes the place of five.
    """
    steps = cell_steps(block)
    return _merged_squares(steps.u, steps.level, steps.used, float(block.scheme.n))


def dispersion(block: Block) -> Array:
    """Fisher's index of dispersion: the variance, with divisor n − 1, over the mean."""
    return block.x.var(axis=1, ddof=1) / block.x.mean(axis=1)


@kernel
def _merged_squares(u: Array, level: Array, used: Array, n: float) -> Array:
    out, least = np.empty(len(u)), min(5.0, n / 4)
    for row in range(len(u)):
        total, fitted, seen = 0.0, 0.0, 0.0
        for j in range(used[row]):
            expected, observed = n * (u[row, j + 1] - fitted), n * (level[row, j] - seen)
            # The allowance keeps rounding error from deciding when a class expects exactly five.
            closes = min(expected, n * (1 - u[row, j + 1])) > least - 1e-9
            if closes or j == used[row] - 1:
                total += (observed - expected) ** 2 / expected
                fitted, seen = u[row, j + 1], level[row, j]
        out[row] = total if u[row, 1] >= 0 else np.nan
    return out
