"""Random draws in SIMD loops, which numpy's generators cannot use.

One number from the caller's generator keys a block. The i-th uniform is a hash of that key and i.
"""

import math

import numpy as np

from ..._math import compiled_kernel, exp, inline, log, log1p, polynomial
from ..._types import Array

_GOLDEN = 0x9E3779B97F4A7C15
_ONE_BITS = 0x3FF0000000000000
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10))


def sorted_exponentials(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    """Order statistics drawn as sums of scaled spacings (Rényi 1953), so that no sort is needed."""
    block = np.empty(size)
    _fill_with_spacings(_key(rng), -1.0 / np.arange(size[1], 0, -1), block.reshape(-1))
    return block


def sorted_normals(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    block = np.empty(size)
    _fill_with_normals(_key(rng), block.reshape(-1))
    block.sort(axis=1)
    return block


def sorted_gammas(rng: np.random.Generator, size: tuple[int, int], shape: float) -> Array:
    block = _gammas(_key(rng), size[0] * size[1], shape).reshape(size)
    block.sort(axis=1)
    return block


def thrown_into_bins(
    rng: np.random.Generator, size: tuple[int, int], balls: int, reinforced: bool
) -> Array:
    """Each row's counts. A ball picks a bin at random, or if `reinforced` as in Pólya's urn."""
    return _throw(_key(rng), *size, balls, reinforced)


def _key(rng: np.random.Generator) -> np.uint64:
    return np.uint64(rng.bit_generator.random_raw())


@inline
def scramble(state: np.uint64) -> np.uint64:
    """One step of the SplitMix64 generator (Steele, Lea and Flood 2014)."""
    state += np.uint64(_GOLDEN)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def _uniform(key: np.uint64, i: int) -> float:
    """The i-th uniform for this key, which lies strictly between 0 and 1."""
    bits = scramble(key + np.uint64(i) * np.uint64(_GOLDEN)) >> np.uint64(12)
    return float(np.uint64(bits | np.uint64(_ONE_BITS + 1)).view(np.float64)) - 1.0


@inline
def _normal(key: np.uint64, i: int) -> float:
    """A standard normal, made from the uniforms i and i + 1 (Box and Muller 1958)."""
    angle = math.pi * (_uniform(key, i) - 0.5)
    sine = angle * polynomial(angle * angle, _SINE_SERIES)
    return sine * math.sqrt(-2.0 * log(_uniform(key, i + 1)))


@compiled_kernel
def _fill_with_spacings(key: np.uint64, weights: Array, flat: Array) -> None:
    for i in range(len(flat)):
        flat[i] = log(_uniform(key, i))
    for first in range(0, len(flat), len(weights)):
        total, row = 0.0, flat[first:]
        for i in range(len(weights)):
            total += row[i] * weights[i]
            row[i] = total


@compiled_kernel
def _throw(key: np.uint64, rows: int, n: int, balls: int, reinforced: bool) -> Array:
    counts, bins = np.zeros((rows, n)), np.empty(n + balls, np.int64)
    for row in range(rows):
        for i in range(n):
            bins[i] = i
        for i in range(balls):
            bins[n + i] = int(_uniform(key, row * balls + i) * (n + i * reinforced))
        for i in range(n, n + balls):
            bins[i] = bins[bins[i]]  # A ball picks a bin, or follows an earlier ball into one.
            counts[row, bins[i]] += 1
    return counts


@compiled_kernel
def _fill_with_normals(key: np.uint64, flat: Array) -> None:
    for i in range(len(flat)):
        flat[i] = _normal(key, 2 * i)


@compiled_kernel
def _gammas(key: np.uint64, count: int, shape: float) -> Array:
    """Marsaglia and Tsang (2000). Below shape 1, a draw is one of shape + 1 times U^(1/shape)."""
    d = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    c = 1.0 / math.sqrt(9.0 * d)
    out, batch, filled, first = np.full(count + 1, np.nan), np.empty(256), 0, 0
    while filled < count and c > 0:
        for i in range(len(batch)):
            z = _normal(key, first + 3 * i)
            step = c * z
            excess = step * (3.0 + step * (3.0 + step))
            bound = 0.5 * z * z + d * (3.0 * log1p(step) - excess)
            accepted = log(_uniform(key, first + 3 * i + 2)) < bound
            batch[i] = d * (1.0 + step) ** 3 if accepted else 0.0
        first += 3 * len(batch)
        for value in batch:
            out[filled] = value
            filled += int((value > 0) & (filled < count))
    if shape < 1:
        for i in range(count):
            out[i] *= exp(log(_uniform(key, first + i)) / shape)
    return out[:count]
