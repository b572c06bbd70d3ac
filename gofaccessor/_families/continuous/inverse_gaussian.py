"""The inverse Gaussian distribution. y = x/μ has mean 1 and shape φ = λ/μ."""

import numpy as np
import scipy

from ..._data import Moments
from ..._math import Number, exp, formula, log, log_complement, sqrt, value_of, where
from ..._math.special import LOG_ROOT_TWO_PI, scaled_normal_tail
from ..._types import Array
from ..base import POSITIVE, Family, Fit, Fitter, Traits, by_moments
from .distribution import Continuous, Naming
from .exponential import divide_by_mean
from .perturbation import Change, Perturbation
from .standard_form import CompiledForm, the_shape


@formula
def _log_pdf(y: Number, phi: Number) -> Number:
    # Dividing first keeps the square from overflowing.
    half_square = 0.5 * phi * (y - 1.0) * ((y - 1.0) / y)
    return 0.5 * log(phi) - 1.5 * log(y) - half_square - LOG_ROOT_TWO_PI


@formula
def _tails(y: Number, phi: Number) -> tuple[Number, Number]:
    """F = Φ(z) + exp(2φ)Φ(−z′), with z and z′ = √(φ/y)(y ∓ 1). Both terms hold exp(−z²/2)."""
    root, below = sqrt(phi / y), value_of(y) < 1.0
    z = where(value_of(y) >= np.inf, y, root * (y - 1.0))
    first, second = scaled_normal_tail(where(below, -z, z)), scaled_normal_tail(root * (y + 1.0))
    total = first + where(below, second, -second)
    # Far out the two cancel, where their difference no longer matters beside z².
    near = log(where(value_of(total) > 0.0, total, 1e-16 * first)) - 0.5 * z * z
    # Rounding can carry the larger tail's logarithm just above 0.
    far = log_complement(where(value_of(near) > 0.0, 0.0 * near, near))
    return where(below, near, far), where(below, far, near)


@formula
def _perturb(a: Number, b: Number, c: Number, phi: float) -> Change:
    """The change when log μ moves by a, and log λ by b."""
    return Change(stretch=exp(-a), shape=exp(b - a) * phi)


def _start(moments: Moments) -> Fit:
    return Fit.of(scale=moments.mean, shapes=[(moments.mean / moments.sd) ** 2])


def _fit(x: Array) -> tuple[Fit, Array]:
    mean, y = divide_by_mean(x)
    return Fit.of(scale=mean, shapes=[1 / ((y - 1) ** 2 / y).mean(axis=1)]), y


def _draw(rng: np.random.Generator, size: tuple[int, int], phi: float) -> Array:
    """Each draw is one of the two roots of φ(y − 1)²/y = χ² (Michael, Schucany and Haas 1976)."""
    half = rng.standard_normal(size) ** 2 / (2 * phi)
    larger = 1 + half + np.sqrt(half * (2 + half))
    return np.sort(np.where(rng.random(size) * (1 + larger) < 1, larger, 1 / larger), axis=1)


_FORM = CompiledForm(_tails, _log_pdf, lowest=0.0, draw=_draw, arguments=the_shape)

INVERSE_GAUSSIAN = Family(
    "inverse_gaussian",
    Continuous(
        _FORM,
        {"mu": POSITIVE, "lam": POSITIVE},
        mean_of=lambda mu, lam: mu,
        in_scipy=lambda mu, lam: scipy.stats.invgauss(mu / lam, scale=lam),
        naming=Naming(
            lambda fit: {"mu": fit.scale, "lam": fit.scale * fit.first_shape},
            lambda mu, lam: Fit.of(scale=mu, shapes=[lam / mu]),
            shapes=("mu", "lam"),
        ),
    ),
    Fitter(by_moments(_start), Perturbation(_FORM, _perturb, ("mu", "lam")), closed_form=_fit),
    Traits(table_parameter="lam/mu"),
)
