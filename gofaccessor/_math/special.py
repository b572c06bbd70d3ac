"""Special functions for kernels. Each takes floats, arrays or jets.

A call to libm stops LLVM from vectorising a loop, so `exp`, `log` and the functions built on them
are polynomials with no calls and no real branches.
"""

import math

import numpy as np

from .._types import Array, Function
from .jets import Expansion, Number, differentiable, value_of, where
from .jit import kernel_or
from .marks import formula
from .traced import Traced

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_NORMAL_PEAK = 1 / math.sqrt(2 * math.pi)

# log 2 is split in two parts, and the first is short enough that its multiples are exact.
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
# Adding this rounds a float to an integer and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = np.float64(_ROUNDER).view(np.int64).item()
_ONE_BITS, _ROOT_HALF_BITS = np.array([1.0, 0.5**0.5]).view(np.int64).tolist()

_EXPM1_SERIES = tuple(1 / math.factorial(k) for k in range(2, 14))
_ATANH_SERIES = tuple(2 / k for k in range(3, 23, 2))
# These are the Taylor series of the second derivatives of (eˣ − 1)/x and log(1 + x)/x.
_EXPREL_SERIES = tuple(1 / ((k + 3) * math.factorial(k)) for k in range(10))
_LOG1P_RATIO_SERIES = tuple((-1) ** k * k * (k - 1) / (k + 1) for k in range(2, 12))
# This Chebyshev interpolant in 2w − 1 gives Φ(−y)·exp(y²/2)/w to 2e-16, where w = 4/(4 + y).
_NORMAL_TAIL = (
    0.18882128260393766, 0.15197416049297305, 0.09678435018560745, 0.04663046448990782,
    0.015099143720573234, 0.0018850472419480878, -0.0008699230578927994, -0.0004077046187199162,
    3.333580345673324e-05, 5.777377036357227e-05, -4.7576311869307407e-07, -8.78635543679681e-06,
    1.7530145020671983e-07, 1.4806324815994165e-06, -1.500043777207375e-07, -2.566300709386456e-07,
    5.872566426535696e-08, 4.046713959431497e-08, -1.4154745790134167e-08, -4.852575341198286e-09,
    1.6896247309192795e-09, 3.1181017204960106e-10,
)  # fmt: skip
# For |y| ≤ 4, log Φ(y) = even + y·odd to 3e-16, with these Chebyshev interpolants in y²/8 − 1.
_LOG_NORMAL_EVEN = (
    -3.0302150260449703, -2.203901543993723, 0.07871542649894178, -0.035398800454159156,
    0.014549775016867791, -0.00465549791203109, 0.000732612350621333, 0.0003321123061895731,
    -0.0003561499102650443, 0.00017405616453918072, -4.701317478337447e-05, -2.9202931277130408e-06,
    1.1439324569174573e-05, -7.1725198294349855e-06, 2.518701184824491e-06, -2.420942547934718e-07,
    -3.262181660698352e-07, 2.8673513576588594e-07, -1.6679617153802828e-07, 4.4202698977134526e-08,
    2.984973812502713e-08, -2.3484101288278273e-08, 5.547935309225334e-10, 2.0549683966422372e-09,
)  # fmt: skip
_LOG_NORMAL_ODD = (
    1.0705149136212304, 0.24760141292228935, -0.02607492742400304, 0.002345736194395638,
    0.0014507710310834407, -0.0012703252810483646, 0.0005842926360128161, -0.00015565262467596945,
    -6.697563912028967e-06, 3.451522578526507e-05, -2.1787001217368904e-05, 7.761420491298098e-06,
    -8.36290701288148e-07, -1.022976349304599e-06, 8.705214802186509e-07, -3.831771827948589e-07,
    8.472361178826935e-08, 2.1127903304747355e-08, -3.6949062627410726e-08, 2.2913082595136616e-08,
    -5.281416739897775e-09, -2.4049773130137717e-09, 1.8023217485859682e-09, -3.171518137163202e-10,
)  # fmt: skip
# The coefficients of Stirling's series are B₂ₖ/(2k(2k − 1)).
_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156)

# One far value makes a run of this many values work out the slower formula for their tails too.
_RUN = 128


@formula
def polynomial(x: Number, coefficients: tuple[float, ...]) -> Number:
    """Σ cₖxᵏ for an even number of coefficients, as two Horner chains that run side by side."""
    square, even, odd = x * x, coefficients[-2], coefficients[-1]
    for k in range(len(coefficients) - 4, -1, -2):
        even = square * even + coefficients[k]
        odd = square * odd + coefficients[k + 1]
    return even + x * odd


def _exp_and_expm1(x: Number) -> tuple[Number, Number]:
    if not isinstance(x, Traced):
        return np.exp(x), np.expm1(x)
    rounded = x * 1.4426950408889634 + _ROUNDER
    k = rounded - _ROUNDER
    r = (x - k * _LOG2_HIGH) - k * _LOG2_LOW
    power = ((rounded.reinterpreted() + 1023) << 52).reinterpreted()
    excess = power * (r + r * r * polynomial(r, _EXPM1_SERIES))
    exp_x = where(x < -708.0, 0.0, where(x > 709.0, np.inf, power + excess))
    expm1_x = where(x < -708.0, -1.0, where(x > 709.0, np.inf, (power - 1.0) + excess))
    return exp_x, expm1_x


@differentiable
def exp(x: Number) -> Expansion:
    value, _ = _exp_and_expm1(x)
    yield value
    yield value, value


@differentiable
def expm1(x: Number) -> Expansion:
    slope, value = _exp_and_expm1(x)
    yield value
    yield slope, slope


def _log(x: Traced) -> Traced:
    """log x, for x = 2ᵏ·m with m in [√½, √2), where log m = 2 atanh((m − 1)/(m + 1))."""
    subnormal = x < 1e-300
    bits = where(subnormal, x * 2.0**64, x).reinterpreted() + (_ONE_BITS - _ROOT_HALF_BITS)
    biased = (((bits >> 52) & 0x7FF) + _ROUNDER_BITS).reinterpreted() - _ROUNDER
    k = biased - where(subnormal, 1087.0, 1023.0)
    m = ((bits & (2**52 - 1)) + _ROOT_HALF_BITS).reinterpreted()
    s = (m - 1.0) / (m + 1.0)
    value = k * _LOG2_HIGH + (s * (2.0 + s * s * polynomial(s * s, _ATANH_SERIES)) + k * _LOG2_LOW)
    return where(x > 0.0, where(x < np.inf, value, x), where(x >= 0.0, -np.inf, np.nan))


@differentiable
def log(x: Number) -> Expansion:
    yield _log(x) if isinstance(x, Traced) else np.log(x)
    slope = 1.0 / x
    yield slope, -slope * slope


@differentiable
def log1p(x: Number) -> Expansion:
    u = 1.0 + x
    slope = 1.0 / u
    yield log(u) + where(abs(x) < 1.0, (x - (u - 1.0)) * slope, 0.0)
    yield slope, -slope * slope


@differentiable
def sqrt(x: Number) -> Expansion:
    root = x.intrinsic("llvm.sqrt") if isinstance(x, Traced) else np.sqrt(x)
    yield root
    yield 0.5 / root, -0.25 / (root * x)


@differentiable
def softplus(x: Number) -> Expansion:
    """log(1 + eˣ), without overflow."""
    small = exp(-abs(x))
    yield log1p(small) + where(x > 0, x, 0.0)
    share = 1.0 / (1.0 + small)
    yield where(x > 0, share, small * share), small * share * share


@differentiable
def log_complement(log_p: Number) -> Expansion:
    """log(1 − p) from log p, to full absolute precision."""
    yield log(-expm1(log_p))
    slope = exp(log_p) / expm1(log_p)
    yield slope, slope - slope * slope


@differentiable
def log1p_ratio(x: Number) -> Expansion:
    """log(1 + x)/x. Near zero the derivatives cancel, so they come from a series."""
    inverse = 1.0 / x
    value = where(abs(x) <= 1e-100, 1.0, log1p(x) * inverse)
    yield value
    r, series, is_near = 1.0 / (1.0 + x), polynomial(x, _LOG1P_RATIO_SERIES), abs(x) < 0.03
    slope = where(is_near, -0.5 * (r * r + x * series), (r - value) * inverse)
    yield slope, where(is_near, series, -(r * r + 2.0 * slope) * inverse)


@differentiable
def exprel(x: Number) -> Expansion:
    """(eˣ − 1)/x. Near zero the derivatives cancel, so they come from a series."""
    value = where(abs(x) <= 1e-100, 1.0, where(x >= np.inf, x, expm1(x) / x))
    yield value
    power, series, is_near = exp(x), polynomial(x, _EXPREL_SERIES), abs(x) < 0.1
    slope = where(is_near, 0.5 * (power - x * series), (power - value) / x)
    yield slope, where(is_near, series, (power - 2.0 * slope) / x)


@differentiable
def scaled_normal_tail(y: Number) -> Expansion:
    """Φ(−y)·exp(y²/2), for y ≥ 0."""
    w = 4.0 / (4.0 + y)
    value = w * polynomial(2.0 * w - 1.0, _NORMAL_TAIL)
    yield value
    slope = y * value - _NORMAL_PEAK
    yield slope, value + y * slope


@formula
def normal_tails(y: Number) -> tuple[Number, Number]:
    """log Φ(y) and log Φ(−y)."""
    below = value_of(y) < 0
    scaled, exponent = scaled_normal_tail(where(below, -y, y)), -0.5 * y * y
    # Neither logarithm waits for the other, so the processor works on both at once.
    small, large = log(scaled) + exponent, log(1.0 - scaled * exp(exponent))
    return where(below, small, large), where(below, large, small)


@formula
def _central_normal_tails(y: Number) -> tuple[Number, Number]:
    """`normal_tails` for |y| ≤ 4, at a quarter of the cost."""
    t = 0.125 * y * y - 1.0
    even, odd = polynomial(t, _LOG_NORMAL_EVEN), polynomial(t, _LOG_NORMAL_ODD)
    return even + y * odd, even - y * odd


@formula
def stirling_expansion(k: Number) -> tuple[Number, Number, Number]:
    """k log k − k − log Γ(k) and its two derivatives, without cancellation at large k.

    Below 12 it shifts k up by 12, using the product k(k + 1)…(k + 11) and its two derivatives.
    """
    product, first, second, is_small = k, 1.0, 0.0, k < 12.0
    for step in range(1, 12):
        factor = k + step
        second = factor * second + 2.0 * first
        first = factor * first + product
        product = product * factor
    first, second = where(is_small, first / product, 0.0), where(is_small, second / product, 0.0)
    steps = where(is_small, 12.0, 0.0)
    shifted = k + steps
    log_shifted, r = log(shifted), 1.0 / shifted
    log_ratio = where(is_small, log(k * r), 0.0)
    value = k * log_ratio + steps * (1.0 - log_shifted) + where(is_small, log(product), 0.0)
    value = value + 0.5 * log_shifted - LOG_ROOT_TWO_PI
    slope = first + log_ratio + 0.5 * r
    curvature = second - first * first + (1.0 / k - r) - 0.5 * r * r
    power = r
    for order, coefficient in zip(range(1, 15, 2), _STIRLING, strict=True):
        value = value - coefficient * power
        slope = slope + order * coefficient * power * r
        curvature = curvature - order * (order + 1) * coefficient * power * r * r
        power = power * r * r
    return value, slope, curvature


@differentiable
def stirling_gap(k: Number) -> Expansion:
    """k log k − k − log Γ(k): the part of a gamma log-density that does not involve the data."""
    value, slope, curvature = stirling_expansion(k)
    yield value
    yield slope, curvature


def block_exp(block: Array) -> Array:
    """eˣ for a whole block. It is four times as fast as numpy's on a processor without AVX-512."""
    out = np.empty(block.shape)
    _fill_exp(block.ravel(), out.ravel())
    return out


@kernel_or(np.exp)
def _fill_exp(x: Array, out: Array) -> None:
    for i in range(len(x)):
        out[i] = exp(x[i])


def block_log(block: Array) -> Array:
    """log x for a whole block. It is twice as fast as numpy's on a processor without AVX-512."""
    out = np.empty(block.shape)
    _fill_log(block.ravel(), out.ravel())
    return out


@kernel_or(np.log)
def _fill_log(x: Array, out: Array) -> None:
    for i in range(len(x)):
        out[i] = log(x[i])


def centre_first(tails: Function, central: Function, low: float, high: float) -> Function:
    """`tails` for a whole block, by a quicker formula that holds between `low` and `high`."""

    def on_arrays(y: Array, log_cdf: Array, log_sf: Array) -> None:
        log_cdf[:], log_sf[:] = tails(y)

    @kernel_or(on_arrays)
    def fill_tails(y: Array, log_cdf: Array, log_sf: Array) -> None:
        for first in range(0, len(y), _RUN):
            own, below, above, far = y[first : first + _RUN], log_cdf[first:], log_sf[first:], 0
            for i in range(len(own)):
                below[i], above[i] = central(own[i])
                far += (own[i] < low) | (own[i] > high)
            for i in range(len(own) if far else 0):
                is_far, (lower, upper) = (own[i] < low) | (own[i] > high), tails(own[i])
                below[i], above[i] = where(is_far, lower, below[i]), where(is_far, upper, above[i])

    def block_tails(y: Array, _shapes: object = None) -> tuple[Array, Array]:
        log_cdf, log_sf = np.empty(y.shape), np.empty(y.shape)
        fill_tails(y.ravel(), log_cdf.ravel(), log_sf.ravel())
        return log_cdf, log_sf

    return block_tails


#: `normal_tails` for a whole block. It is quickest if few values lie beyond ±4.
block_normal_tails = centre_first(normal_tails, _central_normal_tails, -4.0, 4.0)
