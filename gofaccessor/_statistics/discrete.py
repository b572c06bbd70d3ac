"""Distances over the cells of discrete and rounded samples.

These are equations 4 to 6 of Bracquemond, Crétois and Gaudoin, summed over all cells k. Where cells
are very many, runs of empty ones are summed in closed form, so the cost does not grow with them.
"""

import math

import numpy as np

from .._math import kernel
from .._samples import Block, shared
from .._types import Array
from .steps import Steps

# The line is broken at the fitted quantiles with normal scores from −4.5 to 4.5, given here as
# −log survival. Between two breaks, up to `_PIECES` cells are summed one by one.
_BREAK_HAZARDS = np.array([[-math.log(math.erfc(z / 2 / math.sqrt(2)) / 2) for z in range(-9, 10)]])
_PIECES = 32


def ks(block: Block) -> Array:
    """√n max |Fₙ(k) − F(k)|."""
    return math.sqrt(block.scheme.n) * cell_steps(block).supremum()


def cvm(block: Block) -> Array:
    """n Σ (Fₙ(k) − F(k))² p(k)."""
    return block.scheme.n * cell_steps(block).squares()


def ad(block: Block) -> Array:
    """n Σ (Fₙ(k) − F(k))² p(k) / (F(k)(1 − F(k)))."""
    return block.scheme.n * cell_steps(block).weighted_squares()


@shared
def cell_steps(block: Block) -> Steps:
    distribution, scheme, fit = block.distribution, block.scheme, block.fit
    cells = scheme.cells(block.x)
    fitted = scheme.cells(distribution.approximate_quantile(_BREAK_HAZARDS, fit.once_if_alike()))
    fitted = np.broadcast_to(fitted, (len(cells), _BREAK_HAZARDS.size))
    breaks = np.hstack([fitted, cells[:, [0, -1]]])
    breaks = np.sort(np.nan_to_num(breaks).clip(-(2.0**52), 2.0**52), axis=1)
    most_pieces = 2 * scheme.width + (_PIECES + 2) * breaks.shape[1]
    width = int(min(np.ptp(breaks, axis=1).max(), most_pieces)) + 4
    knots, level, cell_share, count = _cut(cells, scheme.empirical_cdf(block), breaks, width)
    ends = distribution.tails_at(scheme.upper_edge(knots, distribution), fit)
    ends.log_cdf[:, 0], ends.log_sf[:, 0] = -np.inf, 0.0
    ends.log_cdf[np.arange(len(count)), count] = 0.0
    return Steps(*ends, level, cell_share, count)


@kernel
def _cut(cells: Array, cdf: Array, breaks: Array, width: int) -> tuple[Array, Array, Array, Array]:
    """Cut the line into pieces that end at `knots[:, 1:]`. An occupied cell is a piece by itself.

    The first and last pieces are the far tails, which are taken as continuous.
    """
    rows, n = cells.shape
    n_breaks = breaks.shape[1]
    knots, count = np.empty((rows, width)), np.empty(rows, np.int64)
    level, cell_share = np.zeros((rows, width - 1)), np.zeros((rows, width - 1))
    for row in range(rows):
        knot = knots[row, 0] = knots[row, 1] = breaks[row, 0] - 1
        i, b, j, stride = 0, 0, 1, 1.0
        while b < n_breaks and j < width - 2:
            stop = min(breaks[row, b], cells[row, i] if i < n else np.inf)
            step = max(min(stride, stop - 1 - knot), 1.0)
            knot += step
            while i < n and cells[row, i] <= knot:
                i += 1
            while b < n_breaks and breaks[row, b] <= knot:
                b += 1
                stride = np.ceil((breaks[row, min(b, n_breaks - 1)] - knot) / _PIECES)
            knots[row, j + 1], cell_share[row, j] = knot, 1 / step
            level[row, j] = cdf[row, i - 1] if i else 0.0
            j += 1
        level[row, j], count[row] = 1.0 if i == n else np.nan, j + 1
        for unused in range(j + 1, width):
            knots[row, unused] = knot
    return knots, level, cell_share, count
