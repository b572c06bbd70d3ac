"""The GEV, the generalised Pareto and the three-parameter Weibull, whose supports move.

In each, t = log(1 + ξy)/ξ has a fixed distribution: Gumbel's for maxima, the exponential, and
Gumbel's for minima. Nothing is special at ξ = 0, where t = y.

A fit's variables are ξ and the t of the sample's two extremes. Any values of those keep the data
inside the support, so the likelihood stays finite however near the edge the maximum lies.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy

from ..._data import Intervals
from ..._math import Number, exp, formula, log_complement, value_of, where
from ..._math.special import exprel, log1p_ratio
from ..._types import Array
from ..base import POSITIVE, REAL, Family, Fit, Fitter, Parametrisation, Problem, Traits
from .distribution import LOC_AND_SCALE, Continuous, Naming, gamma_function
from .extreme_value import log_cdf, maxima_quantile
from .perturbation import Change, Perturbation
from .standard_form import CompiledForm, the_shape

# ξ changes by this per unit of the first variable, so it is the most that one step can make.
_XI_STEP = 0.5
# A fit starts with these t at the extremes, about those of 50 values from Gumbel's for maxima.
_NEAR, _FAR = -1.4, 4.0
_HAZARDS_AT_ANCHORS = np.array([[np.exp(-_FAR), _FAR]])


@formula
def _transformed(y: Number, xi: Number) -> Number:
    """t = log(1 + ξy)/ξ, which is NaN beyond the support."""
    return y * log1p_ratio(xi * y)


@formula
def _clamped(y: Number, xi: Number, least: float, most: float) -> Number:
    """t, or beyond the support `least` or `most`, which are so far out that a tail is 0 or 1."""
    outside = (value_of(xi) * value_of(y) <= -1.0) | (abs(value_of(y)) >= np.inf)
    return where(outside, where(value_of(y) < 0, least, most), _transformed(y, xi))


@formula
def _restored(t: Number, xi: Number) -> Number:
    return t * exprel(xi * t)


@formula
def _through(anchors: tuple, xi: float, steps: tuple, new_xi: Number) -> tuple[Number, Number]:
    """The stretch and the shift that add these two steps to the t of these two points."""
    first, last = _restored(anchors[0], xi), _restored(anchors[1], xi)
    new_first = _restored(anchors[0] + steps[0], new_xi)
    stretch = (_restored(anchors[1] + steps[1], new_xi) - new_first) / (last - first)
    return stretch, stretch * first - new_first


@formula
def _gev_tails(y: Number, xi: Number) -> tuple[Number, Number]:
    t = _clamped(y, xi, -700.0, 1e300)
    return -exp(-t), log_cdf(-t)


@formula
def _gev_log_pdf(y: Number, xi: Number) -> Number:
    t = _transformed(y, xi)
    return -(1.0 + xi) * t - exp(-t)


@formula
def _gev_perturb(a: Number, b: Number, c: Number, xi: float) -> Change:
    new_xi = _XI_STEP * a + xi
    stretch, shift = _through((_NEAR, _FAR), xi, (b, c), new_xi)
    return Change(stretch, shift, shape=new_xi)


@formula
def _gev_perturb_plainly(a: Number, b: Number, c: Number, xi: float) -> Change:
    """Regressors need a variable that moves `loc` alone, which is b. c moves the scale."""
    return Change(stretch=exp(-c), shift=exp(-c) * b, shape=_XI_STEP * a + xi)


@formula
def _pareto_tails(y: Number, xi: Number) -> tuple[Number, Number]:
    t = _clamped(y, xi, 0.0, 1e300)
    return log_complement(-t), -t


@formula
def _pareto_log_pdf(y: Number, xi: Number) -> Number:
    return -(1.0 + xi) * _transformed(y, xi)


@formula
def _pareto_perturb(a: Number, b: Number, c: Number, xi: float) -> Change:
    far = where(xi < -2.0, -2.0 * _FAR / xi, _FAR)  # A short tail has no room for more.
    new_xi, t = _XI_STEP * a + xi, far * exp(b)
    # The search must stop before the largest value is so near the edge that rounding hides the gap.
    stretch = where(value_of(new_xi * t) > -32.0, _restored(t, new_xi) / _restored(far, xi), np.nan)
    return Change(stretch, shape=new_xi)


@formula
def _weibull_xi(shape: Number) -> tuple[Number]:
    return (1.0 / shape,)


@formula
def _weibull_tails(y: Number, xi: Number) -> tuple[Number, Number]:
    t = _clamped(y, xi, -1e300, 700.0)
    return log_cdf(t), -exp(t)


@formula
def _weibull_log_pdf(y: Number, xi: Number) -> Number:
    t = _transformed(y, xi)
    return (1.0 - xi) * t - exp(t)


@formula
def _weibull_perturb(a: Number, b: Number, c: Number, shape: float) -> Change:
    new_xi = _XI_STEP * a + 1.0 / shape
    stretch, shift = _through((-_FAR, -_NEAR), 1.0 / shape, (b, c), new_xi)
    return Change(stretch, shift, shape=1.0 / new_xi)


class _MovingSupport(Continuous):
    """A distribution whose support depends on ξ, which is its formulas' one argument."""

    moving_support = True

    def xi(self, fit: Fit) -> Array:
        (xi,) = self.form.arguments_of(fit)
        return xi[:, 0]

    def ends(self, fit: Fit) -> tuple[Array, Array]:
        xi = self.xi(fit)
        end = fit.loc - fit.scale / xi
        low = np.where(xi > 0, end, -np.inf)
        return np.maximum(low, self.form.lowest), np.where(xi < 0, end, np.inf)


@dataclass(eq=False)
class _BoundedShape(Parametrisation[Any]):
    """The parameters themselves as variables, within the bounds of `_BoundedXi`."""

    regular_xi: tuple[float, float]
    any_xi: tuple[float, float]

    def bounds(self, distribution: Any, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        lower, upper = super().bounds(distribution, start, widest)
        xi = np.where(np.reshape(widest, (-1, 1)), self.any_xi, self.regular_xi)
        # A shape is ξ or 1/ξ, so the same formula converts either way.
        (shapes,) = distribution.form.arguments(xi)
        to_line = distribution.parameters["shape"].to_line
        lower[:, 0], upper[:, 0] = np.sort(to_line(shapes) - to_line(start.shapes), axis=1).T
        return lower, upper


@dataclass(eq=False)
class _BoundedXi(Perturbation):
    #: The likelihood is unbounded beyond these values of ξ, or may be in a small sample.
    regular_xi: tuple[float, float] = (-0.99, 5.0)
    any_xi: tuple[float, float] = (-20.0, 20.0)

    def bounds(self, distribution: Any, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        bounds, xi = super().bounds(distribution, start, widest), distribution.xi(start)
        for bound, regular, extreme in zip(bounds, self.regular_xi, self.any_xi, strict=True):
            bound[:, 0] = (np.where(widest, extreme, regular) - xi) / _XI_STEP
        return bounds

    def plain(self) -> Parametrisation[Any]:
        return _BoundedShape(self.regular_xi, self.any_xi)

    def is_exhausted(self, distribution: Any, start: Fit, reached: Fit, data: Intervals) -> Array:
        """An end of the support cannot pass an anchor, though the data may stop short of that."""
        low, high = distribution.quantile(_HAZARDS_AT_ANCHORS, start).T
        (bottom, top), (least, most) = distribution.ends(reached), data.extremes()
        is_held_below = (low - bottom < 3 * (least - low)) & ("low extreme" in self.names)
        is_held_above = (top - high < 3 * (high - most)) & ("high extreme" in self.names)
        return is_held_below | is_held_above


def _starts(
    anchors: tuple, shape: float, problem: Problem, has_regressors: bool = False
) -> list[Fit]:
    """The member that gives the sample's extremes the t that `perturb` takes them to have."""
    distribution, data, known, truth = problem
    if truth is not None and set(known) - {"shape"} and not has_regressors:
        return [truth]  # The variables are then the parameters themselves, and need no anchors.
    least, most = data.extremes()
    least = 0 * least if distribution.form.lowest == 0 else least
    member = Fit.of(np.zeros(len(least)), shapes=[known.get("shape", shape)])
    low, high = (_restored(t, distribution.xi(member)) for t in anchors)
    scale = np.where(most > least, most - least, np.nan) / (high - low)
    return [member._replace(loc=least - scale * low, scale=scale)]


def _gev_quantile(hazard: Array, xi: Array) -> Array:
    return _restored(maxima_quantile(hazard), xi)


def _gev_mean(shape: Array, loc: Array, scale: Array) -> Array:
    near_zero = np.euler_gamma + shape * (np.euler_gamma**2 / 2 + np.pi**2 / 12)
    elsewhere = (gamma_function(1 - shape) - 1) / shape
    return loc + scale * np.where(np.abs(shape) < 1e-5, near_zero, elsewhere)


def _weibull_quantile(hazard: Array, shape: Array) -> Array:
    return _restored(np.log(hazard), 1 / shape)


def _weibull_estimates(fit: Fit) -> dict[str, Array]:
    """A fit holds the loc and scale of the Gumbel limit, which stay finite as the shape grows."""
    scale = fit.first_shape * fit.scale
    return {"shape": fit.first_shape, "loc": fit.loc - scale, "scale": scale}


_GEV = CompiledForm(_gev_tails, _gev_log_pdf, quantile=_gev_quantile, arguments=the_shape)
_PARETO = CompiledForm(_pareto_tails, _pareto_log_pdf, 0.0, _restored, arguments=the_shape)
_WEIBULL = CompiledForm(
    _weibull_tails, _weibull_log_pdf, quantile=_weibull_quantile, arguments=_weibull_xi
)
_BY_EXTREMES = "shape", "low extreme", "high extreme"
_GEV_STARTS = partial(_starts, (_NEAR, _FAR), 0.0)

GEV = Family(
    "gev",
    _MovingSupport(
        _GEV,
        {"shape": REAL, **LOC_AND_SCALE},
        mean_of=_gev_mean,
        in_scipy=lambda shape, loc, scale: scipy.stats.genextreme(-shape, loc, scale),
    ),
    Fitter(
        _GEV_STARTS,
        _BoundedXi(_GEV, _gev_perturb, _BY_EXTREMES),
        # Residuals have no spacings to fall back on, so ξ stops where the likelihood is bounded.
        for_regressors=Fitter(
            partial(_GEV_STARTS, has_regressors=True),
            _BoundedXi(_GEV, _gev_perturb_plainly, ("shape", "loc", "scale"), any_xi=(-0.99, 5.0)),
            regressors_move="loc",
        ),
    ),
    Traits(table_parameter="shape", table_domain=REAL),
)
GENPARETO = Family(
    "genpareto",
    _MovingSupport(
        _PARETO,
        {"shape": REAL, "scale": POSITIVE},
        mean_of=lambda shape, scale: np.where(shape < 1, scale / (1 - shape), np.inf),
        in_scipy=lambda shape, scale: scipy.stats.genpareto(shape, scale=scale),
    ),
    Fitter(
        partial(_starts, (0.0, _FAR), 0.0),
        _BoundedXi(_PARETO, _pareto_perturb, ("shape", "high extreme"), regular_xi=(-0.99, 19.0)),
    ),
    # ξ is estimated about 3/n too low. Without this, 5% tests reject as few as 3.7% of true nulls.
    Traits(table_parameter="shape", table_domain=REAL, shape_bias=-3.0),
)
WEIBULL3 = Family(
    "weibull3",
    _MovingSupport(
        _WEIBULL,
        {"shape": POSITIVE, **LOC_AND_SCALE},
        mean_of=lambda shape, loc, scale: loc + scale * gamma_function(1 + 1 / shape),
        in_scipy=lambda shape, loc, scale: scipy.stats.weibull_min(shape, loc, scale),
        naming=Naming(
            _weibull_estimates,
            lambda shape, loc, scale: Fit.of(loc + scale, scale / shape, [shape]),
            shapes=("shape",),
        ),
    ),
    Fitter(
        partial(_starts, (-_FAR, -_NEAR), 3.0),
        # A shape that runs off to infinity stops at 10⁷.
        _BoundedXi(_WEIBULL, _weibull_perturb, _BY_EXTREMES, (1e-7, 0.99), any_xi=(1e-7, 20.0)),
    ),
    Traits(table_parameter="shape"),
)
