"""The inverse Gaussian distribution. y = x/μ has mean 1 and shape φ = λ/μ."""

import numpy as np

from ..._data import Summary
from ..._math import Number, exp, formula, log, log_complement, sqrt, value_of, where
from ..._math.special import LOG_ROOT_TWO_PI, scaled_normal_tail
from ..._types import Array
from ..base.fit import POSITIVE, Fit
from .compiled import Law, Motion
from .distribution import Continuous, Naming
from .exponential import divide_by_mean


@formula
def _log_pdf(y: Number, phi: Number, shape_term: Number) -> Number:
    return 0.5 * log(phi) - 1.5 * log(y) - 0.5 * phi * (y - 1.0) * (y - 1.0) / y - LOG_ROOT_TWO_PI


@formula
def _tails(y: Number, phi: Number, shape_term: Number) -> tuple[Number, Number]:
    """F = Φ(z) + exp(2φ)Φ(−z′), with z and z′ = √(φ/y)(y ∓ 1). Both terms hold exp(−z²/2)."""
    root, below = sqrt(phi / y), value_of(y) < 1.0
    z = root * (y - 1.0)
    first, second = scaled_normal_tail(where(below, -z, z)), scaled_normal_tail(root * (y + 1.0))
    total = first + where(below, second, -second)
    # Far out the two cancel, where their difference no longer matters beside z².
    near = log(where(value_of(total) > 0.0, total, 1e-16 * first)) - 0.5 * z * z
    far = log_complement(near)
    return where(below, near, far), where(below, far, near)


@formula
def _perturb(a: Number, b: Number, c: Number, phi: float) -> Motion:
    """a is the change in log μ, and b that in log λ."""
    return exp(-a), 0.0 * a, exp(b - a) * phi


def _start(summary: Summary) -> Fit:
    return Fit.of(len(summary.mean), scale=summary.mean, shape=(summary.mean / summary.sd) ** 2)


def _fit(x: Array) -> tuple[Fit, Array]:
    mean, y = divide_by_mean(x)
    return Fit.of(len(x), scale=mean, shape=1 / ((y - 1) ** 2 / y).mean(axis=1)), y


def _draw(rng: np.random.Generator, size: tuple[int, int], phi: float) -> Array:
    """One of the two roots of φ(y − 1)²/y = χ² (Michael, Schucany and Haas 1976)."""
    half = rng.standard_normal(size) ** 2 / (2 * phi)
    larger = 1 + half + np.sqrt(half * (2 + half))
    return np.sort(np.where(rng.random(size) * (1 + larger) < 1, larger, 1 / larger), axis=1)


INVERSE_GAUSSIAN = Continuous(
    "inverse_gaussian",
    Law(_tails, _log_pdf, draw=_draw, fit=_fit, start=_start, perturb=_perturb, lowest=0.0),
    Naming(
        {"mu": POSITIVE, "lam": POSITIVE},
        lambda _, scale, shape: (scale, scale * shape),
        lambda mu, lam: (0, mu, lam / mu),
        variables=("mu", "lam"),
    ),
    lambda stats, mu, lam: stats.invgauss(mu / lam, scale=lam),
    lambda mu, lam: mu,
    shapes=("mu", "lam"),
    param="lam/mu",
    location=None,
)
