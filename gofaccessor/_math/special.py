"""Special functions for kernels. Each takes a float or a jet.

A call to libm stops LLVM from vectorising a loop, so `exp`, `log` and the functions built on them
are polynomials with no calls and no real branches.
"""

import math

import numpy as np

from .._types import Array
from .jets import Number, differentiable, value_of
from .jit import inline, inline_in_order, kernel

Expansion = tuple[float, float, float]

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)

# log 2 in two parts, the first short enough that its multiples are exact.
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds a float to an integer and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS, _ONE_BITS, _ROOT_HALF_BITS = (
    np.array([_ROUNDER, 1.0, 0.5**0.5]).view(np.int64).tolist()
)

_EXPM1_SERIES = tuple(1 / math.factorial(k) for k in range(2, 14))
_ATANH_SERIES = tuple(2 / k for k in range(3, 23, 2))
# The second derivatives of (eˣ − 1)/x and log(1 + x)/x.
_EXPREL_SERIES = tuple(1 / ((k + 3) * math.factorial(k)) for k in range(10))
_LOG1P_RATIO_SERIES = tuple((-1) ** k * k * (k - 1) / (k + 1) for k in range(2, 12))
# The Chebyshev interpolant of Φ(−y)·exp(y²/2)/w in 2w − 1, where w = 4/(4 + y). Error: 2e-16.
_NORMAL_TAIL = (
    0.18882128260393766, 0.15197416049297305, 0.09678435018560745, 0.04663046448990782,
    0.015099143720573234, 0.0018850472419480878, -0.0008699230578927994, -0.0004077046187199162,
    3.333580345673324e-05, 5.777377036357227e-05, -4.7576311869307407e-07, -8.78635543679681e-06,
    1.7530145020671983e-07, 1.4806324815994165e-06, -1.500043777207375e-07, -2.566300709386456e-07,
    5.872566426535696e-08, 4.046713959431497e-08, -1.4154745790134167e-08, -4.852575341198286e-09,
    1.6896247309192795e-09, 3.1181017204960106e-10,
)  # fmt: skip
# B₂ₖ/(2k(2k − 1)), the coefficients of Stirling's series.
_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156)


@inline_in_order
def polynomial(x: Number, coefficients: tuple[float, ...]) -> Number:
    """Σ cₖxᵏ for an even number of coefficients, as two Horner chains that run side by side."""
    square = x * x
    even, odd = x * 0.0 + coefficients[-2], x * 0.0 + coefficients[-1]
    for k in range(len(coefficients) - 4, -1, -2):
        even = even * square + coefficients[k]
        odd = odd * square + coefficients[k + 1]
    return even + odd * x


@inline_in_order
def _exp_and_expm1(x: float) -> tuple[float, float]:
    rounded = x * 1.4426950408889634 + _ROUNDER
    k = rounded - _ROUNDER
    r = (x - k * _LOG2_HIGH) - k * _LOG2_LOW
    power = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    excess = power * (r + r * r * polynomial(r, _EXPM1_SERIES))
    if x < -708.0:
        return 0.0, -1.0
    if x > 709.0:
        return np.inf, np.inf
    return float(power + excess), float((power - 1.0) + excess)


@differentiable
def exp(x: float) -> Expansion:
    value, _ = _exp_and_expm1(x)
    return value, value, value


@differentiable
def expm1(x: float) -> Expansion:
    slope, value = _exp_and_expm1(x)
    return value, slope, slope


@differentiable
def log(x: float) -> Expansion:
    # Split x into 2ᵏ·m with m in [√½, √2); then log m = 2 atanh((m − 1)/(m + 1)).
    subnormal = x < 1e-300
    bits = np.float64(x * 2.0**64 if subnormal else x).view(np.int64) + _ONE_BITS - _ROOT_HALF_BITS
    biased = np.int64(((bits >> 52) & 0x7FF) + _ROUNDER_BITS).view(np.float64) - _ROUNDER
    k = biased - (1087.0 if subnormal else 1023.0)
    m = np.int64((bits & (2**52 - 1)) + _ROOT_HALF_BITS).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    value = k * _LOG2_HIGH + (s * (2.0 + s * s * polynomial(s * s, _ATANH_SERIES)) + k * _LOG2_LOW)
    value = value if x < np.inf else x
    value = value if x > 0.0 else -np.inf if x == 0.0 else np.nan
    return value, 1.0 / x, -(1.0 / x) * (1.0 / x)


@differentiable
def log1p(x: float) -> Expansion:
    u = 1.0 + x
    lost = (x - (u - 1.0)) / u if abs(x) < 1.0 else 0.0
    return log(u) + lost, 1.0 / u, -(1.0 / u) * (1.0 / u)


@differentiable
def sqrt(x: float) -> Expansion:
    root = math.sqrt(x)
    return root, 0.5 / root, -0.25 / (root * x)


@differentiable
def softplus(x: float) -> Expansion:
    """log(1 + eˣ), without overflow."""
    small = exp(-abs(x))
    share = 1.0 / (1.0 + small)
    value = log1p(small) + (x if x > 0 else 0.0)
    return value, share if x > 0 else small * share, small * share * share


@inline
def log_complement(log_p: Number) -> Number:
    """log(1 − p) from log p, to full absolute precision."""
    return log(-expm1(log_p))


@differentiable
def log1p_ratio(x: float) -> Expansion:
    """log(1 + x)/x. Near zero the derivatives cancel, so they come from a series."""
    inverse, r = 1.0 / x, 1.0 / (1.0 + x)
    value = log1p(x) * inverse if abs(x) > 1e-100 else 1.0
    slope = (r - value) * inverse
    curvature = -(r * r + 2.0 * slope) * inverse
    series = polynomial(x, _LOG1P_RATIO_SERIES)
    if abs(x) < 0.03:
        return value, -0.5 * (r * r + x * series), series
    return value, slope, curvature


@differentiable
def exprel(x: float) -> Expansion:
    """(eˣ − 1)/x. Near zero the derivatives cancel, so they come from a series."""
    if abs(x) < 0.1:
        curvature = polynomial(x, _EXPREL_SERIES)
        slope = 0.5 * (exp(x) - x * curvature)
        return exp(x) - x * slope, slope, curvature
    value = expm1(x) / x
    slope = (exp(x) - value) / x
    return value, slope, (exp(x) - 2.0 * slope) / x


@differentiable
def scaled_normal_tail(y: float) -> Expansion:
    """Φ(−y)·exp(y²/2), for y ≥ 0."""
    w = 4.0 / (4.0 + y)
    value = w * polynomial(2.0 * w - 1.0, _NORMAL_TAIL)
    slope = y * value - _NORMAL_PEAK
    return value, slope, value + y * slope


@inline_in_order
def normal_tails(y: Number) -> tuple[Number, Number]:
    """log Φ(y) and log Φ(−y)."""
    below = value_of(y) < 0
    small = log(scaled_normal_tail(-y if below else y)) - 0.5 * y * y
    large = log_complement(small)
    return (small, large) if below else (large, small)


@inline_in_order
def stirling_expansion(k: float) -> Expansion:
    """k log k − k − log Γ(k) and its two derivatives, without cancellation at large k."""
    shifted, product, slope, curvature = k, 1.0, 0.0, 0.0
    while shifted < 12.0:
        product *= shifted
        slope += 1.0 / shifted
        curvature -= 1.0 / (shifted * shifted)
        shifted += 1.0
    log_k, log_shifted, r = math.log(k), math.log(shifted), 1.0 / shifted
    value = k * (log_k - log_shifted) + (shifted - k) * (1.0 - log_shifted) + math.log(product)
    value += 0.5 * log_shifted - LOG_ROOT_TWO_PI
    slope += (log_k - log_shifted) + 0.5 * r
    curvature += (1.0 / k - r) - 0.5 * r * r
    order, power = 1.0, r
    for coefficient in _STIRLING:
        value -= coefficient * power
        slope += order * coefficient * power * r
        curvature -= order * (order + 1.0) * coefficient * power * r * r
        order, power = order + 2.0, power * r * r
    return value, slope, curvature


@differentiable
def stirling_gap(k: float) -> Expansion:
    """k log k − k − log Γ(k): the part of a gamma log-density that does not involve the data."""
    return stirling_expansion(k)


@kernel
def block_exp(block: Array) -> Array:
    out = np.empty(block.shape)
    source, target = block.reshape(block.size), out.reshape(block.size)
    for i in range(block.size):
        target[i] = exp(source[i])
    return out


@kernel
def block_log(block: Array) -> Array:
    out = np.empty(block.shape)
    source, target = block.reshape(block.size), out.reshape(block.size)
    for i in range(block.size):
        target[i] = log(source[i])
    return out
