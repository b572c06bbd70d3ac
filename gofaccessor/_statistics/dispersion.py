"""Tests of the exponential against over- and under-dispersion (Mian and Paul 2017).

z is a value over its fitted mean. Ψ = ½Σ((z − 1)² − 1), T₂ = Σ log z + nγ,
T₃ = n + Σ(1 − z) log z and J = n + Σ z log² z.
"""

import math

import numpy as np

from .._families import Family
from .._families.continuous.gamma import fit_shape
from .._fitting import log_likelihood, maximum_likelihood
from .._math import Number, ProfilePoint, exp, formula, log1p, maximize_profile
from .._math.regression import regression_likelihood, weibull_regression
from .._samples import Block, shared
from .._samples.covariates import null_regression
from .._types import Array

_TRIGAMMA_OF_ONE = math.pi**2 / 6
# The overdispersed likelihood can have several peaks.
_TAU_STARTS = (0.0, 0.3, 1.0)


def overdispersion_score(block: Block) -> Array:
    """Ψ/√n."""
    return ((block.y - 1) ** 2 - 1).sum(axis=1) / (2 * math.sqrt(block.scheme.n))


def gamma_score(block: Block) -> Array:
    """T₂/√(n(π²/6 − 1))."""
    n = block.scheme.n
    t2 = np.log(block.y).sum(axis=1) + n * np.euler_gamma
    return t2 / math.sqrt(n * (_TRIGAMMA_OF_ONE - 1))


def weibull_score(block: Block) -> Array:
    """T₃/√(J − I₁₂′I₂₂⁻¹I₁₂), from the observed information."""
    null = _at_null(block)
    return null.score / np.sqrt(null.information)


def s1(block: Block) -> Array:
    """Ψ/√(2n)."""
    return overdispersion_score(block) / math.sqrt(2)


def s2(block: Block) -> Array:
    """T₂/√(nπ²/6)."""
    return gamma_score(block) * math.sqrt(1 - 1 / _TRIGAMMA_OF_ONE)


def s3(block: Block) -> Array:
    """T₃/√J."""
    null = _at_null(block)
    return null.score / np.sqrt(null.curvature)


def gini(block: Block) -> Array:
    """Σ|zᵢ − zⱼ| over ordered pairs, divided by 2n(n − 1) (Gail and Gastwirth 1978)."""
    n = block.scheme.n
    return np.einsum("ri,i->r", block.y, np.arange(1.0 - n, n, 2)) / (n * (n - 1))


def likelihood_ratio(larger: Family, block: Block) -> Array:
    """Twice the gain in log-likelihood of a family that has the exponential at shape 1."""
    data = block.intervals
    start = larger.distribution.from_estimates(shape=1.0, scale=block.fit.scale)
    fit = maximum_likelihood(larger, data, start if data.design is None else None)
    gain = log_likelihood(larger.distribution, data, fit) - block.log_likelihood
    return np.maximum(2 * gain, 0)


def gamma_lr(block: Block) -> Array:
    """L₂, twice the gamma's gain in log-likelihood. Its fitted means are the exponential's."""
    return np.maximum(2 * fit_shape(block.y)[1], 0)


def weibull_lr(block: Block) -> Array:
    """L₃, twice the Weibull's gain in log-likelihood."""
    model = null_regression(block)
    best = maximize_profile(model.objective(weibull_regression), model.position, lower=-1.0)
    return np.maximum(2 * (best.value - _at_null(block).value), 0)


def overdispersion_lr(block: Block) -> Array:
    """L₁, twice the gain of the density e⁻ᶻ(1 + τz(z − 2)/2) with τ in [0, 1], equation 4."""
    model, gain = null_regression(block), np.zeros(len(block.x))
    for tau in _TAU_STARTS:
        # The mean is 1 + τ times the scale.
        start = model._replace(log_x=model.log_x + math.log1p(tau), position=model.position.copy())
        start.position[:, 0] = tau
        objective = start.objective(_overdispersed_regression)
        peak = maximize_profile(objective, start.position, 0.0, 1.0)
        gain = np.maximum(gain, (peak.value - _at_null(block).value) * (peak.position[:, 0] > 0))
    return 2 * gain


@shared
def _at_null(block: Block) -> ProfilePoint:
    model = null_regression(block)
    return ProfilePoint.at(model.objective(weibull_regression), model.position)


@formula
def _overdispersed(tau: Number, w: Number) -> Number:
    z = exp(w)
    return w - z + log1p(0.5 * tau * z * (z - 2.0))


_overdispersed_regression = regression_likelihood(_overdispersed)
