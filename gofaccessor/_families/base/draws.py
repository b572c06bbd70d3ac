"""Random draws in SIMD loops, which numpy's generators cannot use.

One number from the caller's generator keys a block. The i-th uniform is a hash of that key and i,
so a compiled loop and its form on arrays give the same draws.
"""

import math

import numpy as np

from ..._math import (
    Number,
    compiled_kernel,
    exp,
    formula,
    inline,
    kernel_or,
    log,
    log1p,
    polynomial,
    sqrt,
    where,
)
from ..._types import Array

_GOLDEN = 0x9E3779B97F4A7C15
_ONE_BITS = 0x3FF0000000000000
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(10))
_GAMMAS_PER_BATCH = 256


def sorted_exponentials(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    """Order statistics drawn as sums of scaled spacings (Rényi 1953), so that no sort is needed."""
    block = np.empty(size)
    _fill_with_spacings(_key(rng), -1.0 / np.arange(size[1], 0, -1), block.reshape(-1))
    return block


def sorted_normals(rng: np.random.Generator, size: tuple[int, int]) -> Array:
    count = size[0] * size[1]
    flat = np.empty(count + count % 2)
    _fill_with_normals(_key(rng), flat)
    block = flat[:count].reshape(size)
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
    state = state + np.uint64(_GOLDEN)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@inline
def _uniform(key: np.uint64, i: Number) -> Number:
    """The i-th uniform for this key, which lies strictly between 0 and 1."""
    bits = scramble(key + np.uint64(i) * np.uint64(_GOLDEN)) >> np.uint64(12)
    return np.uint64(bits | np.uint64(_ONE_BITS + 1)).view(np.float64) - 1.0


@formula
def _sine(angle: Number) -> Number:
    """sin(angle), for angles between −π/2 and π/2."""
    return angle * polynomial(angle * angle, _SINE_SERIES)


@formula
def _polar(u: Number, v: Number) -> tuple[Number, Number]:
    """The angle and the radius that make normals of two uniforms (Box and Muller 1958)."""
    return math.pi * (u - 0.5), sqrt(-2.0 * log(v))


@formula
def _two_normals(u: Number, v: Number) -> tuple[Number, Number]:
    """Two independent standard normals. The angle is doubled, so that it covers the circle."""
    angle, radius = _polar(u, v)
    sine, cosine = _sine(angle), _sine(0.5 * math.pi - abs(angle))
    return radius * 2.0 * sine * cosine, radius * (cosine - sine) * (cosine + sine)


def _spacings_on_arrays(key: np.uint64, weights: Array, flat: Array) -> None:
    logs = np.log(_uniform(key, np.arange(len(flat)))).reshape(-1, len(weights))
    flat[:] = (logs * weights).cumsum(axis=1).ravel()


@kernel_or(_spacings_on_arrays)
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


def _normals_on_arrays(key: np.uint64, flat: Array) -> None:
    i = np.arange(0, len(flat), 2)
    flat[::2], flat[1::2] = _two_normals(_uniform(key, i), _uniform(key, i + 1))


@kernel_or(_normals_on_arrays)
def _fill_with_normals(key: np.uint64, flat: Array) -> None:
    for pair in range(len(flat) // 2):
        i = 2 * pair
        flat[i], flat[i + 1] = _two_normals(_uniform(key, i), _uniform(key, i + 1))


@inline
def _gamma_or_zero(key: np.uint64, i: Number, d: float) -> Number:
    """A gamma of shape d + ⅓ from the uniforms i to i + 2, or 0 if they are rejected."""
    angle, radius = _polar(_uniform(key, i), _uniform(key, i + 1))
    z = radius * _sine(angle)
    step = z * (1.0 / sqrt(9.0 * d))
    excess = step * (3.0 + step * (3.0 + step))
    bound = 0.5 * z * z + d * (3.0 * log1p(step) - excess)
    return where(log(_uniform(key, i + 2)) < bound, d * (1.0 + step) ** 3, 0.0)


def _gammas_on_arrays(key: np.uint64, count: int, shape: float) -> Array:
    d = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    if not 0 < d < np.inf:
        return np.full(count, np.nan)
    out, first = np.empty(0), 0
    while len(out) < count:
        tries = math.ceil((count - len(out)) / _GAMMAS_PER_BATCH) * _GAMMAS_PER_BATCH
        values = _gamma_or_zero(key, first + 3 * np.arange(tries), d)
        out, first = np.append(out, values[values > 0])[:count], first + 3 * tries
    return out * _uniform(key, first + np.arange(count)) ** (1 / shape) if shape < 1 else out


@kernel_or(_gammas_on_arrays)
def _gammas(key: np.uint64, count: int, shape: float) -> Array:
    """Marsaglia and Tsang (2000). Below shape 1, a draw is one of shape + 1 times U^(1/shape)."""
    d = shape + 2 / 3 if shape < 1 else shape - 1 / 3
    out, batch, filled, first = np.full(count + 1, np.nan), np.empty(_GAMMAS_PER_BATCH), 0, 0
    while filled < count and 0 < d < np.inf:
        for i in range(len(batch)):
            batch[i] = _gamma_or_zero(key, first + 3 * i, d)
        first += 3 * len(batch)
        for value in batch:
            out[filled] = value
            filled += int((value > 0) & (filled < count))
    if shape < 1:
        for i in range(count):
            out[i] *= exp(log(_uniform(key, first + i)) / shape)
    return out[:count]
