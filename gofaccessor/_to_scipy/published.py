"""The classes behind `gofaccessor.distributions`. The engine does not use them."""

from typing import Any

import numpy as np
from scipy import special, stats

from .._families import Fit
from .._families.continuous.akash import AKASH
from .._math import solve_increasing
from .._types import Array


class _ByHazard(stats.rv_continuous):
    """A lifetime distribution given by its cumulative hazard and its hazard rate."""

    def _logsf(self, x: Array, *shapes: Array) -> Array:
        with np.errstate(over="ignore"):
            return -self._cumulative_hazard(x, *shapes)

    def _sf(self, x: Array, *shapes: Array) -> Array:
        return np.exp(self._logsf(x, *shapes))

    def _cdf(self, x: Array, *shapes: Array) -> Array:
        return -np.expm1(self._logsf(x, *shapes))

    def _logpdf(self, x: Array, *shapes: Array) -> Array:
        log_sf = self._logsf(x, *shapes)
        with np.errstate(all="ignore"):
            return np.where(log_sf > -np.inf, np.log(self._hazard(x, *shapes)) + log_sf, -np.inf)

    def _pdf(self, x: Array, *shapes: Array) -> Array:
        return np.exp(self._logpdf(x, *shapes))

    def _ppf(self, q: Array, *shapes: Array) -> Array:
        return self._invert(np.log1p(-q), *shapes)

    def _isf(self, q: Array, *shapes: Array) -> Array:
        return self._invert(np.log(q), *shapes)

    def _invert(self, log_sf: Array, *shapes: Array) -> Array:
        def log_hazard(log_x: Array) -> Array:
            return np.log(self._cumulative_hazard(np.exp(log_x), *shapes))

        targets = np.log(-np.broadcast_arrays(log_sf, *shapes)[0])
        return np.exp(solve_increasing(log_hazard, targets))


class Akash(_ByHazard):
    """The Akash distribution (Shanker 2015), with density λ³(1 + x²)e^(−λx)/(λ² + 2).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.akash(lam=1).mean()), 4)
    2.3333
    """

    def _cumulative_hazard(self, x: Array, lam: Array) -> Array:
        y = np.asarray(lam * x)
        fit = Fit.of(shapes=[np.broadcast_to(lam, y.shape).ravel()])
        hazard = AKASH.distribution.tails(y.reshape(-1, 1), fit).cumulative_hazard()
        return np.where(y < 1e150, hazard.reshape(y.shape), y)

    def _hazard(self, x: Array, lam: Array) -> Array:
        return lam**3 * (1 + x**2) / (lam * x * (lam * x + 2) + lam**2 + 2)

    def _rvs(self, lam: Array, size: Any = None, random_state: Any = None) -> Array:
        heavy = random_state.random(size) < 2 / (lam**2 + 2)
        return random_state.standard_gamma(1 + 2 * heavy) / lam


class Lindley(_ByHazard):
    """The Lindley (1958) distribution, with density θ²(1 + x)e^(−θx)/(θ + 1).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.lindley(theta=1).mean()), 4)
    1.5
    """

    def _cumulative_hazard(self, x: Array, theta: Array) -> Array:
        return theta * x - np.log1p(x * (theta / (theta + 1)))

    def _hazard(self, x: Array, theta: Array) -> Array:
        return theta**2 * (1 + x) / (1 + theta + theta * x)

    def _rvs(self, theta: Array, size: Any = None, random_state: Any = None) -> Array:
        heavy = random_state.random(size) < 1 / (theta + 1)
        return random_state.standard_gamma(1 + heavy) / theta


class AdditiveWeibull(_ByHazard):
    """The additive Weibull of Krit et al. (2013), with survival exp(−ξx − x^β).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.additive_weibull(xi=1, beta=2).logsf(2)), 4)
    -6.0
    """

    def _cumulative_hazard(self, x: Array, xi: Array, beta: Array) -> Array:
        return xi * x + x**beta

    def _hazard(self, x: Array, xi: Array, beta: Array) -> Array:
        return xi + beta * x ** (beta - 1)

    def _argcheck(self, extra: Array, beta: Array) -> Array:
        return (extra >= 0) & (beta > 0)


class ModifiedWeibull(_ByHazard):
    """The modified Weibull of Krit et al. (2013), with survival exp(−x^β e^(ρx)).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.modified_weibull(rho=1, beta=2).logsf(1)), 4)
    -2.7183
    """

    def _cumulative_hazard(self, x: Array, rho: Array, beta: Array) -> Array:
        return x**beta * np.exp(rho * x)

    def _hazard(self, x: Array, rho: Array, beta: Array) -> Array:
        return (beta + rho * x) * x ** (beta - 1) * np.exp(rho * x)

    _argcheck = AdditiveWeibull._argcheck


class MarshallOlkinWeibull(_ByHazard):
    """The Marshall–Olkin Weibull of Krit et al. (2013), whose odds of failure are (e^(x^β) − 1)/α.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.marshall_olkin_weibull(alpha=2, beta=1).median()), 4)
    1.0986
    """

    def _cumulative_hazard(self, x: Array, alpha: Array, beta: Array) -> Array:
        return x**beta + np.log1p((1 - 1 / alpha) * np.expm1(-(x**beta)))

    def _hazard(self, x: Array, alpha: Array, beta: Array) -> Array:
        return beta * x ** (beta - 1) / (1 + (alpha - 1) * np.exp(-(x**beta)))


class PowerGeneralizedWeibull(_ByHazard):
    """The power generalised Weibull of Krit et al. (2013), with survival exp(1 − (1 + x^β)^(1/ν)).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.power_generalized_weibull(nu=2, beta=3).logsf(2)), 4)
    -2.0
    """

    def _cumulative_hazard(self, x: Array, nu: Array, beta: Array) -> Array:
        return np.expm1(np.log1p(x**beta) / nu)

    def _hazard(self, x: Array, nu: Array, beta: Array) -> Array:
        return beta / nu * x ** (beta - 1) * (1 + x**beta) ** (1 / nu - 1)


class DiscreteWeibull(stats.rv_discrete):
    """The type I discrete Weibull (Nakagawa and Osaki 1975) on 1, 2, …, with survival q^(k^β).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.discrete_weibull(q=0.9, beta=0.8).pmf(1)), 4)
    0.1
    """

    def ppf(self, level: Any, /, *args: Any, **kwds: Any) -> Array:
        """The quantile. scipy's own method calls its first argument `q`, which is a shape here."""
        shapes, loc, _ = self._parse_args(*args, **kwds)
        return super().ppf(level, *shapes, loc=loc)

    def isf(self, level: Any, /, *args: Any, **kwds: Any) -> Array:
        """The inverse of the survival function, with `q` left free for the shape as in `ppf`."""
        shapes, loc, _ = self._parse_args(*args, **kwds)
        return super().isf(level, *shapes, loc=loc)

    def _argcheck(self, q: Array, beta: Array) -> Array:
        return (q > 0) & (q < 1) & (beta > 0)

    def _logsf(self, k: Array, q: Array, beta: Array) -> Array:
        return np.floor(k) ** beta * np.log(q)

    def _sf(self, k: Array, q: Array, beta: Array) -> Array:
        return np.exp(self._logsf(k, q, beta))

    def _cdf(self, k: Array, q: Array, beta: Array) -> Array:
        return -np.expm1(self._logsf(k, q, beta))

    def _logpmf(self, k: Array, q: Array, beta: Array) -> Array:
        before = self._logsf(k - 1, q, beta)
        return before + np.log(-np.expm1(self._logsf(k, q, beta) - before))

    def _pmf(self, k: Array, q: Array, beta: Array) -> Array:
        return np.exp(self._logpmf(k, q, beta))

    def _ppf(self, level: Array, q: Array, beta: Array) -> Array:
        k = np.maximum(np.rint((np.log1p(-level) / np.log(q)) ** (1 / beta)), 1)
        return k + (self._cdf(k, q, beta) < level)


class ShiftedZip(stats.rv_discrete):
    """The shifted zero-inflated Poisson: 1 with probability w, and otherwise 1 + Poisson(λ).

    Examples
    --------
    >>> import gofaccessor as gof
    >>> round(float(gof.distributions.shifted_zip(w=0.5, lam=3).mean()), 4)
    2.5
    """

    def _argcheck(self, w: Array, lam: Array) -> Array:
        return (w >= 0) & (w <= 1) & (lam > 0)

    def _pmf(self, k: Array, w: Array, lam: Array) -> Array:
        return w * (k == 1) + (1 - w) * stats.poisson.pmf(k - 1, lam)

    def _sf(self, k: Array, w: Array, lam: Array) -> Array:
        return (1 - w) * special.pdtrc(np.floor(k) - 1, lam)

    def _cdf(self, k: Array, w: Array, lam: Array) -> Array:
        return w + (1 - w) * special.pdtr(np.floor(k) - 1, lam)

    def _rvs(self, w: Array, lam: Array, size: Any = None, random_state: Any = None) -> Array:
        return 1 + (random_state.random(size) >= w) * random_state.poisson(lam, size)
