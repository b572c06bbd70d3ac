"""The families that extend the Weibull by one parameter, θ (Krit, Gaudoin, Xie and Remy 2013).

Each is the log-density of y = β log(x/η), written once. The simplified tests fix y, with β = 1
and x = eʸ; the full tests also fit η and β. Only `mw` and `aw` involve x and β themselves.
"""

from dataclasses import dataclass, field

from .._families.continuous.extreme_value import log_cdf
from .._math import Evaluation, Number, constant, formula, kernel, store, value_of, variable, where
from .._math.special import exp, expm1, log, log1p, log1p_ratio, softplus, sqrt, stirling_gap
from .._types import Array, Function


@formula
def _exponentiated(theta: Number, y: Number, beta: Number, x: float) -> Number:
    return log(theta) + (theta - 1.0) * log_cdf(y) + y - exp(y)


@formula
def _stacy_gamma(theta: Number, y: Number, beta: Number, x: float) -> Number:
    return theta * y - exp(y)


@formula
def _stacy_constant(theta: Number) -> Number:
    return stirling_gap(theta) + theta - theta * log(theta)


@formula
def _prentice_gamma(theta: Number, y: Number, beta: Number, x: float) -> Number:
    w = y * (1.0 / sqrt(theta))
    return theta * (w - expm1(w))


@formula
def _prentice_constant(theta: Number) -> Number:
    return stirling_gap(theta) - 0.5 * log(theta)


@formula
def _power_generalised(theta: Number, y: Number, beta: Number, x: float) -> Number:
    log_base = softplus(y)
    power = log_base / theta
    return y - log_base + power - expm1(power) - log(theta)


@formula
def _marshall_olkin(theta: Number, y: Number, beta: Number, x: float) -> Number:
    z = exp(y)
    return log(theta) + y - z - 2.0 * log1p((theta - 1.0) * exp(-z))


@formula
def _modified(theta: Number, y: Number, beta: Number, x: float) -> Number:
    log_hazard = y + theta * x
    return log1p(theta / beta * x) + log_hazard - exp(log_hazard)


@formula
def _burr(theta: Number, y: Number, beta: Number, x: float) -> Number:
    z = exp(y)
    near_weibull = z * log1p_ratio(theta * z)
    elsewhere = softplus(y + log(theta)) / theta
    hazard = where(value_of(theta) * value_of(z) < 0.03, near_weibull, elsewhere)
    return y - (1.0 + theta) * hazard


@formula
def _additive(theta: Number, y: Number, beta: Number, x: float) -> Number:
    z = exp(y)
    return log(z + theta / beta * x) - theta * x - z


@formula
def _no_constant(theta: Number) -> float:
    return 0.0


@dataclass(eq=False)
class GeneralisedWeibull:
    """A larger family. Its likelihoods take s, where θ = θ₀ + eˢ − 1, so s = 0 is the Weibull."""

    title: str
    theta0: float
    log_density: Function
    log_constant: Function = _no_constant

    simplified: Function = field(init=False)
    full: Function = field(init=False)

    def __post_init__(self) -> None:
        self.simplified = _simplified_likelihood(self.log_density, self.log_constant)
        self.full = _full_likelihood(self.log_density, self.log_constant)


def _simplified_likelihood(log_density: Function, log_constant: Function) -> Function:
    @kernel
    def simplified(theta0: float, y: Array, at: Evaluation) -> None:
        rows, n = y.shape
        for row in range(rows):
            if at.active[row]:
                theta = theta0 + expm1(variable(at.points[row, 0], 0))
                total = constant(0.0) + log_constant(theta) * float(n)
                for i in range(n):
                    total = total + log_density(theta, y[row, i], 1.0, exp(y[row, i]))
                store(total, 1, row, at)

    return simplified


def _full_likelihood(log_density: Function, log_constant: Function) -> Function:
    @kernel
    def full(theta0: float, y: Array, scale: Array, at: Evaluation) -> None:
        """The variables after s shift and stretch y, which is from a Weibull of shape 1/scale."""
        rows, n = y.shape
        for row in range(rows):
            if at.active[row]:
                theta = theta0 + expm1(variable(at.points[row, 0], 0))
                shift, log_stretch = variable(at.points[row, 1], 1), variable(at.points[row, 2], 2)
                stretch = exp(log_stretch)
                beta = stretch / scale[row]
                total = (log_stretch + log_constant(theta)) * float(n)
                for i in range(n):
                    x = exp(y[row, i] * scale[row])
                    total = total + log_density(theta, stretch * (y[row, i] - shift), beta, x)
                store(total, 3, row, at)

    return full


EW = GeneralisedWeibull("exponentiated Weibull", 1.0, _exponentiated)
GG1 = GeneralisedWeibull("generalised gamma (Stacy's form)", 1.0, _stacy_gamma, _stacy_constant)
GG2 = GeneralisedWeibull("generalised gamma", 1.0, _prentice_gamma, _prentice_constant)
PGW = GeneralisedWeibull("power generalised Weibull", 1.0, _power_generalised)
MO = GeneralisedWeibull("Marshall–Olkin Weibull", 1.0, _marshall_olkin)
MW = GeneralisedWeibull("modified Weibull", 0.0, _modified)
BGW = GeneralisedWeibull("Burr generalised Weibull", 0.0, _burr)
AW = GeneralisedWeibull("additive Weibull", 0.0, _additive)
