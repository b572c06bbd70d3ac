"""The exponential distribution."""

import numpy as np

from .._math.jets import Number, constant
from .._math.jit import Array, inline, kernel
from .._math.special import exp, log, log_complement
from .continuous import Continuous
from .family import Fit
from .law import Law


@inline
def _tails(y: Number, shape: Number, fixed: Number) -> tuple[Number, Number]:
    return log_complement(-y), -y


@inline
def _log_pdf(y: Number, shape: Number, fixed: Number) -> Number:
    return -y


@inline
def _perturb(a: Number, b: Number, shape: float) -> tuple[Number, Number, Number]:
    return exp(a), constant(0.0), constant(shape)


def _fit(x: Array) -> tuple[Fit, Array]:
    mean, z = divide_by_mean(x)
    return Fit.of(len(x), scale=mean), z


@kernel
def divide_by_mean(x: Array) -> tuple[Array, Array]:
    rows, n = x.shape
    mean, z = np.empty(rows), np.empty(x.shape)
    for row in range(rows):
        total = 0.0
        for i in range(n):
            total += x[row, i]
        mean[row] = total / n if total < np.inf else np.nan
        for i in range(n):
            z[row, i] = x[row, i] / mean[row]
    return mean, z


def sorted_exponentials(rng: np.random.Generator, size: tuple[int, int], _: float = 1) -> Array:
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


LAW = Law(_tails, _log_pdf, _fit, sorted_exponentials, lambda h, _: h, _perturb, lowest=0.0)
EXPONENTIAL = Continuous("exponential", LAW, {"scale": lambda fit: fit.scale})
