"""Simulations that stop once a p-value is plainly large (Besag and Clifford 1991).

If the L-th replicate is the h-th to be at least as extreme as the sample, h/L is a valid p-value.
That is the usual p-value from the L − 1 replicates before it.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from .._catalogue import SIGNS, Test
from .._runtime import Workers
from .._types import Array
from .empirical import Empirical, allow_for_ties
from .simulation import Simulation

#: This is h. A p-value from a stopped simulation has a relative standard error of about 1/√h.
_EXCEEDANCES = 20
_FIRST_BLOCK = 128


def run_sequentially(
    simulation: Simulation, tests: Sequence[Test], observed: Mapping[str, Array], workers: Workers
) -> dict[str, Array]:
    """Draw each test's replicates until all samples can stop. No sample affects their order."""
    replicates = {test.key: np.empty(0) for test in tests}
    most, size, drawn, index = simulation.rows, _FIRST_BLOCK, 0, 0
    while tests and drawn < simulation.n_sim:
        count = min(size, most, simulation.n_sim - drawn)
        draw = partial(simulation.block, tests, index)
        (block,) = workers.map(draw, [count], cost=lambda rows: rows * simulation.scheme.width)
        for key, values in block.items():
            replicates[key] = np.concatenate([replicates[key], values])
        size, drawn, index = min(4 * size, most), drawn + count, index + 1
        tests = [t for t in tests if _stop(t, replicates[t.key], observed[t.key]) is None]
    workers.expect((drawn - simulation.n_sim) * simulation.scheme.width)
    return replicates


def stopped_null(test: Test, replicates: Array, statistic: Array) -> Empirical:
    return Empirical(replicates[: _stop(test, replicates, statistic)], test.tail)


def _stop(test: Test, replicates: Array, statistics: Array) -> int | None:
    """The index at which every statistic has been exceeded h times on each side, if any."""
    last = 0
    for sign in SIGNS[test.tail]:
        exceeding = np.flatnonzero(allow_for_ties(sign * replicates) >= (sign * statistics).max())
        if len(exceeding) < _EXCEEDANCES:
            return None
        last = max(last, int(exceeding[_EXCEEDANCES - 1]))
    return last
