"""The GEV, the generalised Pareto and the three-parameter Weibull, whose supports move.

In each, t = log(1 + ξy)/ξ follows a fixed law: Gumbel's for maxima, the exponential, and Gumbel's
for minima. Nothing is special at ξ = 0, where t = y.

A fit's variables are ξ and the t of the sample's two extremes. Any values of those keep the data
inside the support, so Newton's method meets no wall, however near the edge the maximum lies.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._data import Intervals
from ..._math import Number, exp, formula, log_complement, value_of, where
from ..._math.special import exprel, log1p_ratio
from ..._types import Array
from ..base.fit import POSITIVE, REAL, Fit
from .compiled import Law, Motion
from .distribution import Continuous, Naming, gamma_function
from .extreme_value import log_cdf, maxima_quantile

# The change in ξ per unit of the first variable, and so the most that one step can make.
_XI_STEP = 0.5
# The t of the extremes where a fit starts: about those of 50 values from Gumbel's for maxima.
_NEAR, _FAR = -1.4, 4.0


@formula
def _transformed(y: Number, xi: Number) -> Number:
    """NaN beyond the support."""
    return y * log1p_ratio(xi * y)


@formula
def _clamped(y: Number, xi: Number, least: float, most: float) -> Number:
    """The same, but beyond the support so far out that a tail is 0 or 1."""
    outside = (value_of(xi) * value_of(y) <= -1.0) | (abs(value_of(y)) >= np.inf)
    return where(outside, where(value_of(y) < 0, least, most), _transformed(y, xi))


@formula
def _restored(t: Number, xi: Number) -> Number:
    return t * exprel(xi * t)


@formula
def _through(
    low: float, high: float, xi: float, new_low: Number, new_high: Number, new_xi: Number
) -> tuple[Number, Number]:
    """The stretch and shift that give the points at t = low and t = high their new t."""
    first, new_first = _restored(low, xi), _restored(new_low, new_xi)
    stretch = (_restored(new_high, new_xi) - new_first) / (_restored(high, xi) - first)
    return stretch, stretch * first - new_first


@formula
def _gev_tails(y: Number, xi: Number, shape_term: Number) -> tuple[Number, Number]:
    t = _clamped(y, xi, -700.0, 1e300)
    return -exp(-t), log_cdf(-t)


@formula
def _gev_log_pdf(y: Number, xi: Number, shape_term: Number) -> Number:
    t = _transformed(y, xi)
    return -(1.0 + xi) * t - exp(-t)


@formula
def _gev_perturb(a: Number, b: Number, c: Number, xi: float) -> Motion:
    new_xi = _XI_STEP * a + xi
    stretch, shift = _through(_NEAR, _FAR, xi, _NEAR + b, _FAR + c, new_xi)
    return stretch, shift, new_xi


@formula
def _gev_perturb_plainly(a: Number, b: Number, c: Number, xi: float) -> Motion:
    """Regressors need a variable that moves `loc` alone, which is b. c moves the scale."""
    return exp(-c), exp(-c) * b, _XI_STEP * a + xi


@formula
def _pareto_tails(y: Number, xi: Number, shape_term: Number) -> tuple[Number, Number]:
    t = _clamped(y, xi, 0.0, 1e300)
    return log_complement(-t), -t


@formula
def _pareto_log_pdf(y: Number, xi: Number, shape_term: Number) -> Number:
    return -(1.0 + xi) * _transformed(y, xi)


@formula
def _pareto_perturb(a: Number, b: Number, c: Number, xi: float) -> Motion:
    far = where(xi < -2.0, -2.0 * _FAR / xi, _FAR)  # a short tail has no room for more
    new_xi, t = _XI_STEP * a + xi, far * exp(b)
    # NaN once the largest value is so near the edge that rounding would hide the gap.
    stretch = where(value_of(new_xi * t) > -32.0, _restored(t, new_xi) / _restored(far, xi), np.nan)
    return stretch, 0.0 * a, new_xi


@formula
def _reciprocal(shape: Number) -> Number:
    return 1.0 / shape


@formula
def _weibull_tails(y: Number, shape: Number, xi: Number) -> tuple[Number, Number]:
    t = _clamped(y, xi, -1e300, 700.0)
    return log_cdf(t), -exp(t)


@formula
def _weibull_log_pdf(y: Number, shape: Number, xi: Number) -> Number:
    t = _transformed(y, xi)
    return (1.0 - xi) * t - exp(t)


@formula
def _weibull_perturb(a: Number, b: Number, c: Number, shape: float) -> Motion:
    new_xi = _XI_STEP * a + 1.0 / shape
    stretch, shift = _through(-_FAR, -_NEAR, 1.0 / shape, b - _FAR, c - _NEAR, new_xi)
    return stretch, shift, 1.0 / new_xi


@dataclass(eq=False)
class _MovingSupport(Continuous):
    location: int | None = None
    #: The likelihood is unbounded beyond these values of ξ, or may be in a small sample.
    regular_xi: tuple[float, float] = (-0.99, 5.0)
    any_xi: tuple[float, float] = (-20.0, 20.0)
    #: The t that `perturb` takes the extremes to have, and the shape that a fit starts from.
    anchors: tuple[float, float] = (_NEAR, _FAR)
    first_shape: float = 0.0
    shape_bias: float = 0.0

    moving_support = True
    param_domain = REAL

    def xi(self, fit: Fit) -> Array:
        return fit.shape

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        if known is not None and not set(fixed) <= set(self.variables):
            return [known]
        least, most = data.extremes()
        least = 0 * least if self.bottom == 0 else least
        member = Fit.of(len(least), shape=fixed.get("shape", self.first_shape))
        low, high = (_restored(t, self.xi(member)) for t in self.anchors)
        scale = np.where(most > least, most - least, np.nan) / (high - low)
        return [member._replace(loc=least - scale * low, scale=scale)]

    def bounds(self, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        lower, upper = super().bounds(start, widest)
        for bound, regular, extreme in zip(
            (lower, upper), self.regular_xi, self.any_xi, strict=True
        ):
            bound[:, 0] = (np.where(widest, extreme, regular) - self.xi(start)) / _XI_STEP
        return lower, upper

    def ends(self, fit: Fit) -> tuple[Array, Array]:
        xi = self.xi(fit)
        end = fit.loc - fit.scale / xi
        low = np.where(xi > 0, end, -np.inf)
        return np.maximum(low, self.support[0]), np.where(xi < 0, end, np.inf)


class _Gev(_MovingSupport):
    def for_regressors(self) -> Any:
        return _GEV_WITH_REGRESSORS


class _Weibull3(_MovingSupport):
    """Held by the location and scale of its Gumbel limit, which stay finite as the shape grows."""

    param_domain = POSITIVE

    def xi(self, fit: Fit) -> Array:
        return 1 / fit.shape


def _gev_mean(xi: Array) -> Array:
    near_zero = np.euler_gamma + xi * (np.euler_gamma**2 / 2 + np.pi**2 / 12)
    return np.where(np.abs(xi) < 1e-5, near_zero, (gamma_function(1 - xi) - 1) / xi)


GEV = _Gev(
    "gev",
    Law(
        _gev_tails,
        _gev_log_pdf,
        lambda hazard, xi: _restored(maxima_quantile(hazard), xi),
        perturb=_gev_perturb,
        three_variables=True,
    ),
    Naming(
        {"shape": REAL, "loc": REAL, "scale": POSITIVE},
        lambda loc, scale, shape: (shape, loc, scale),
        lambda shape, loc, scale: (loc, scale, shape),
        variables=("shape", "low extreme", "high extreme"),
    ),
    lambda stats, shape, loc, scale: stats.genextreme(-shape, loc, scale),
    lambda shape, loc, scale: loc + scale * _gev_mean(shape),
    shapes=("shape",),
    param="shape",
)
# Residuals have no spacings to fall back on, so ξ stops where the likelihood is still bounded.
_GEV_WITH_REGRESSORS = replace(
    GEV,
    law=replace(GEV.law, perturb=_gev_perturb_plainly),
    naming=GEV.naming._replace(variables=("shape", "loc", "scale")),
    location=1,
    any_xi=GEV.regular_xi,
)
GENPARETO = _MovingSupport(
    "genpareto",
    Law(
        _pareto_tails,
        _pareto_log_pdf,
        _restored,
        perturb=_pareto_perturb,
        lowest=0.0,
    ),
    Naming(
        {"shape": REAL, "scale": POSITIVE},
        lambda _, scale, shape: (shape, scale),
        lambda shape, scale: (0, scale, shape),
        variables=("shape", "high extreme"),
    ),
    lambda stats, shape, scale: stats.genpareto(shape, scale=scale),
    lambda shape, scale: np.where(shape < 1, scale / (1 - shape), np.inf),
    shapes=("shape",),
    param="shape",
    regular_xi=(-0.99, 19.0),
    anchors=(0.0, _FAR),
    # ξ is estimated about 3/n too low. Without this, 5% tests reject as few as 3.7% of true nulls.
    shape_bias=-3.0,
)
WEIBULL3 = _Weibull3(
    "weibull3",
    Law(
        _weibull_tails,
        _weibull_log_pdf,
        lambda hazard, shape: _restored(np.log(hazard), 1 / shape),
        perturb=_weibull_perturb,
        three_variables=True,
        shape_term=_reciprocal,
    ),
    Naming(
        {"shape": POSITIVE, "loc": REAL, "scale": POSITIVE},
        lambda loc, scale, shape: (shape, loc - shape * scale, shape * scale),
        lambda shape, loc, scale: (loc + scale, scale / shape, shape),
        variables=("shape", "low extreme", "high extreme"),
    ),
    lambda stats, shape, loc, scale: stats.weibull_min(shape, loc, scale),
    lambda shape, loc, scale: loc + scale * gamma_function(1 + 1 / shape),
    shapes=("shape",),
    param="shape",
    # A shape that runs off to infinity stops at 10⁷.
    regular_xi=(1e-7, 0.99),
    any_xi=(1e-7, 20.0),
    anchors=(-_FAR, -_NEAR),
    first_shape=3.0,
)
