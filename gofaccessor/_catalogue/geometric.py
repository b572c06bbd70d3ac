"""The tests of Bracquemond, Crétois and Gaudoin."""

from dataclasses import replace

import numpy as np

from .._statistics import geometric
from .._types import Array
from .general import BRACQUEMOND, DISCRETE
from .records import ChiSquare, Points, Scaling, StandardNormal, for_complete


def _rayner_best(n: Array, p: Array) -> Array:
    """Rayner and Best's factor for the 5% point, which section 6.4 of the paper quotes."""
    failures = np.where(n * (1 - p) < 1, n, n * (1 - p))
    return 1 + 3.643 / n - 2.314 / np.sqrt(n) - 0.447 / np.sqrt(failures)


def _light_atoms(n: Array, p: Array) -> Array:
    return p <= np.minimum(0.075 * np.sqrt(n), 0.45)


# Simulation sets these regions and constants. Small samples of small counts have heavy atoms, and
# with large counts `kk` and `rpo` hinge on the few smallest values.
_USUAL = Scaling(limit=None, smooth=_light_atoms)
_SCALINGS = {
    "ks": Scaling(
        lambda n, p: -np.sqrt(0.17 * p + 1 / (36 * n)),
        limit=None,
        smooth=lambda n, p: p <= np.minimum(0.035 * np.sqrt(n), 0.35),
    ),
    "kk": replace(_USUAL, smooth=lambda n, p: _light_atoms(n, p) & (p >= np.maximum(2 / n, 0.05))),
    "rpo": replace(
        _USUAL,
        spread=lambda _, p: (1 - p) ** 3 * p / (p + 0.016),
        smooth=lambda n, p: _light_atoms(n, p) & (p >= np.where(n < 20, 0.05, 0.025)),
    ),
    "bh": replace(_USUAL, spread=lambda _, p: 1 / p),
    "gst": Scaling(limit=None),
}
_EXPONENTIAL_POINTS = {0.15: 0.916, 0.10: 1.062, 0.05: 1.321, 0.025: 1.591, 0.01: 1.959}

_TESTS = (
    *DISCRETE,
    for_complete(
        geometric.kk,
        "Kocherlakota–Kocherlakota: the generating function at the point t0",
        BRACQUEMOND,
        "two-sided",
        uses_t0=True,
        asymptotic=StandardNormal(),
    ),
    for_complete(
        geometric.rpo,
        "Rueda–Pérez-Abreu–O'Reilly: the squared gap between the generating functions",
        BRACQUEMOND,
    ),
    for_complete(
        geometric.bh,
        "Baringhaus–Henze: how far the generating function is from solving its equation",
        BRACQUEMOND,
        recommended=True,
    ),
    for_complete(
        geometric.smooth,
        "Neyman's smooth test on the second to fifth moments",
        BRACQUEMOND,
        asymptotic=ChiSquare(4, factor=_rayner_best),
    ),
    for_complete(
        geometric.gst,
        "Anderson–Darling after the generalised Smirnov transformation; randomised",
        BRACQUEMOND,
        recommended=True,
        asymptotic=Points("exponential", "ad", _EXPONENTIAL_POINTS),
    ),
)
TESTS = tuple(replace(test, scaling=_SCALINGS.get(test.name, _USUAL)) for test in _TESTS)
