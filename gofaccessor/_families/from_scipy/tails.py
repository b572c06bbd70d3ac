"""The tails of scipy's distributions, with formulas of our own where scipy's will not do."""

from typing import Any

import numpy as np
import scipy

from ..._math import log_complement
from ..._types import Array, Function
from ..base import Tails

_FAR_TAIL = -15.0


@np.errstate(divide="ignore")
def scipy_tails(dist: Any, y: Array, *shapes: Array) -> Tails:
    """The log-CDF and the log-survival at y. `shapes` is empty if `dist` is frozen."""
    if quicker := quick_tails(dist):
        return quicker(y, *shapes)
    cdf = call_scipy(dist, "cdf", y, *shapes)
    sf, far = 1 - cdf, cdf > 0.999
    if far.any():
        sf[far] = dist.sf(y[far], *(shape[far] for shape in shapes))
    tails = Tails(np.log(cdf), np.log(sf))
    # scipy's generic logcdf and logsf are very slow, and no more precise.
    family = getattr(dist, "dist", dist)
    for tail, name in zip(tails, ("logcdf", "logsf"), strict=True):
        if not is_generic(family, f"_{name}") and (far := ~(tail > _FAR_TAIL) & ~np.isnan(y)).any():
            tail[far] = getattr(dist, name)(y[far], *(shape[far] for shape in shapes))
    return tails


def call_scipy(dist: Any, method: str, x: Array, *shapes: Array) -> Array:
    """The method's values, from the family's own formula if every argument is plainly valid.

    On a small sample, the public method takes several times as long to prepare its arguments.
    """
    is_plain = isinstance(dist, scipy.stats.rv_continuous) and is_generic(dist, method)
    if is_plain and x.size and np.all(dist._argcheck(*shapes)):
        low, high = (0, 1) if method in ("ppf", "isf") else dist._get_support(*shapes)
        if ((low < x) & (x < high)).all():
            formula = _own_formulas(dist).get(method) or getattr(dist, f"_{method}")
            values = formula(*(array.flatten() for array in (x, *shapes)))
            return np.full(x.size, values, float).reshape(x.shape)
    return getattr(dist, method)(x, *shapes)


def is_generic(generator: Any, method: str) -> bool:
    """Whether the family inherits this method from scipy's generic, numerical implementation."""
    own = getattr(type(generator), method, None)
    bases = scipy.stats.rv_continuous, scipy.stats.rv_discrete
    return any(own is getattr(base, method, base) for base in bases)


def quick_tails(dist: Any) -> Function | None:
    return _own_formulas(dist).get("tails")


def _own_formulas(dist: Any) -> dict[str, Function]:
    """Formulas in place of scipy's, which take minutes or, for the Burrs, overflow near an edge."""
    stats = scipy.stats
    formulas: dict[type, dict[str, Function]] = {
        type(stats.skewnorm): {"tails": _skew_normal},
        type(stats.zipf): {"tails": _zipf},
        type(stats.burr12): _BURR_XII,
        type(stats.burr): _BURR_III,
    }
    return formulas.get(type(dist), {})


def _skew_normal(y: Array, a: Array) -> Tails:
    return Tails(_skew_normal_log_cdf(y, a), _skew_normal_log_cdf(-y, -a))


def _skew_normal_log_cdf(y: Array, a: Array) -> Array:
    """Φ(y) − 2T(y, a). Where that cancels, it is ∫ exp(−y²(1 + t²)/2)/(π(1 + t²)) dt from a up."""
    log_cdf = np.log(np.maximum(scipy.special.ndtr(y) - 2 * scipy.special.owens_t(y, a), 0))
    thin = (a > 0) & (a * y < -3)
    (nodes, weights), square, a = scipy.special.roots_laguerre(20), y[thin] ** 2, a[thin]
    t = np.sqrt(a**2 + 2 * nodes[:, None] / square)
    integral = weights @ (1 / (t * (1 + t**2))) / (np.pi * square)
    log_cdf[thin] = np.log(integral) - square * (1 + a**2) / 2
    return log_cdf


def _zipf(k: Array, a: Array) -> Tails:
    sf = scipy.special.zeta(a, np.maximum(np.floor(k), 0) + 1) / scipy.special.zeta(a, 1)
    return Tails(np.log1p(-sf), np.log(sf))


def _burr_tails(y: Array, c: Array, d: Array) -> Tails:
    log_sf = -d * np.logaddexp(0, c * np.log(np.maximum(y, 0)))
    return Tails(log_complement(log_sf), log_sf)


def _burr_log_pdf(y: Array, c: Array, d: Array) -> Array:
    t = c * np.log(y)
    return np.log(np.abs(c) * d) - np.log(y) - np.logaddexp(0, -t) - d * np.logaddexp(0, t)


def _burr_quantile(log_sf: Array, c: Array, d: Array) -> Array:
    return np.exp((log_complement(log_sf / d) - log_sf / d) / c)


_BURR_XII: dict[str, Function] = {
    "tails": _burr_tails,
    "logpdf": _burr_log_pdf,
    "ppf": lambda p, c, d: _burr_quantile(np.log1p(-p), c, d),
    "isf": lambda p, c, d: _burr_quantile(np.log(p), c, d),
}
# Type III is the reciprocal of type XII, so c changes sign and the tails change places.
_BURR_III: dict[str, Function] = {
    "tails": lambda y, c, d: Tails(*_burr_tails(y, -c, d)[::-1]),
    "logpdf": lambda y, c, d: _burr_log_pdf(y, -c, d),
    "ppf": lambda p, c, d: _BURR_XII["isf"](p, -c, d),
    "isf": lambda p, c, d: _BURR_XII["ppf"](p, -c, d),
}
