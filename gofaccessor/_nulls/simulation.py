"""Simulated null distributions, and the cache that shares them."""

import os
import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._catalogue import Test
from .._families import Family, Fit
from .._math import batches
from .._runtime import Workers
from .._samples import DEFAULT_T0, Kind, Scheme, rows_per_block
from .._types import Array
from .empirical import Empirical

_CACHE_BYTES = 2**27
_FEWEST_SLOW_ROWS = 100


@dataclass(frozen=True, eq=False)
class Simulation:
    """Replicates of one distribution, observed by one scheme."""

    family: Family
    scheme: Scheme
    #: The member of the family to draw from, as a fit with one row.
    truth: Fit
    n_sim: int
    seed: int
    t0: float = DEFAULT_T0

    @property
    def cost(self) -> int:
        return self.n_sim * self.scheme.width

    @property
    def rows(self) -> int:
        """The rows in a block. Sums over cells get fewer, as they need several pieces per value."""
        by_cells = self.family.distribution.discrete or Kind.ROUNDED in self.scheme.kinds
        rows = rows_per_block(self.scheme.width * (4 if by_cells else 1))
        if self.family.traits.may_be_irregular:
            # Even a short simulation of scipy's families needs threads, and its progress shown.
            return min(rows, max(self.n_sim // 4, _FEWEST_SLOW_ROWS))
        return rows

    @property
    def blocks(self) -> int:
        return -(-self.n_sim // self.rows)

    def block(self, tests: Iterable[Test], index: int, count: int) -> dict[str, Array]:
        """One block's statistics. It has its own random stream, so threads cannot affect it."""
        entropy = np.random.SeedSequence(self.seed, spawn_key=(*self._stream_key, index))
        rng, truth = np.random.Generator(np.random.SFC64(entropy)), self.truth.repeated(count)
        block = self.scheme.draw(self.family, rng, truth)
        block.truth, block.t0 = truth, self.t0
        block.seeds = rng.integers(2**63, size=count, dtype=np.uint64)
        return {test.key: test.compute(block) for test in tests}

    def run(self, tests: Sequence[Test], workers: Workers) -> dict[str, Empirical]:
        """The nulls of the tests and of their parts, from one set of replicates."""
        plain = {part.key: part for test in tests for part in test.components}
        statistics = {key: np.empty(self.n_sim) for key in plain}

        blocks = batches(self.n_sim, 1, most=self.rows)

        def fill(rows: slice) -> None:
            index, count = rows.start // self.rows, rows.stop - rows.start
            for key, values in self.block(plain.values(), index, count).items():
                statistics[key][rows] = values

        workers.map(fill, blocks, cost=lambda rows: (rows.stop - rows.start) * self.scheme.width)
        nulls = {key: Empirical(statistics[key], test.tail) for key, test in plain.items()}
        for test in tests:
            if test.parts:
                pvalues = [nulls[p.key].own_pvalue(statistics[p.key]) for p in test.parts]
                nulls[test.key] = Empirical(np.min(pvalues, axis=0), test.tail)
        return nulls

    def run_shared(self, tests: Sequence[Test], workers: Workers) -> dict[str, Empirical]:
        """Like `run`, but cached, for a null that later samples are likely to need as well."""
        parameters = self.truth.table().tobytes()
        key = self.family.key, self.scheme.key, parameters, self.n_sim, self.seed, self.t0
        wanted = {part.key for test in tests for part in test.with_parts}
        nulls = {name: null for name in wanted if (null := _cache.get((key, name)))}
        missing = [test for test in tests if any(p.key not in nulls for p in test.with_parts)]
        if not missing:
            workers.expect(-self.cost)
            return nulls
        for name, null in self.run(missing, workers).items():
            nulls[name] = null
            _cache.put((key, name), null)
        return nulls

    @cached_property
    def _stream_key(self) -> tuple[int, ...]:
        """Different nulls get different streams, so that their errors do not add up over groups.

        Rounding to float32 hides the last bits, which change when the data are rescaled.
        """
        fingerprint = self.scheme.fingerprint(self.family.distribution, self.truth)
        with np.errstate(over="ignore"):
            marks = np.array([*(self.truth.shapes[0].tolist() or [1]), *fingerprint], np.float32)
        return self.scheme.n, *marks.view(np.uint32).tolist()


class _Cache:
    """Keeps the most recently used nulls, within a total size."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._lock = threading.Lock()
        self._nulls: OrderedDict[Hashable, Empirical] = OrderedDict()
        self.nbytes = 0

    def get(self, key: Hashable) -> Empirical | None:
        with self._lock:
            if key in self._nulls:
                self._nulls.move_to_end(key)
            return self._nulls.get(key)

    def put(self, key: Hashable, null: Empirical) -> None:
        with self._lock:
            if key in self._nulls or self._size(null) > _CACHE_BYTES:
                return
            self._nulls[key] = null
            self.nbytes += self._size(null)
            while self.nbytes > _CACHE_BYTES:
                self.nbytes -= self._size(self._nulls.popitem(last=False)[1])

    @staticmethod
    def _size(null: Empirical) -> int:
        return null.nbytes + 2048  # The key and the Python objects take the extra bytes.


_cache = _Cache()
if hasattr(os, "register_at_fork"):  # Another thread may hold the lock at the fork.
    os.register_at_fork(after_in_child=_cache.clear)
