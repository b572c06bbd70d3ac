"""The tests of Bracquemond, Crétois and Gaudoin."""

from dataclasses import replace

import numpy as np

from .._math.jit import Array
from .._samples.block import Kind
from .._statistics import geometric
from .general import BRACQUEMOND, DISCRETE
from .records import ChiSquare, Points, Scaling, StandardNormal, Test


def _rayner_best(n: Array, p: Array) -> Array:
    """Their factor for the 5% point, which section 6.4 quotes."""
    failures = np.where(n * (1 - p) < 1, n, n * (1 - p))
    return 1 + 3.643 / n - 2.314 / np.sqrt(n) - 0.447 / np.sqrt(failures)


_SCALING = Scaling(limit=None)
_EXPONENTIAL_POINTS = {0.15: 0.916, 0.10: 1.062, 0.05: 1.321, 0.025: 1.591, 0.01: 1.959}

TESTS = (
    *(replace(test, scaling=_SCALING) for test in DISCRETE),
    Test(
        "kk",
        {Kind.COMPLETE: geometric.kk},
        "Kocherlakota–Kocherlakota: the generating function at the point t0",
        BRACQUEMOND,
        "two-sided",
        uses_t0=True,
        asymptotic=StandardNormal(),
        scaling=_SCALING,
    ),
    Test(
        "rpo",
        {Kind.COMPLETE: geometric.rpo},
        "Rueda–Pérez-Abreu–O'Reilly: the squared gap between the generating functions",
        BRACQUEMOND,
        scaling=replace(_SCALING, spread=lambda _, p: p),
    ),
    Test(
        "bh",
        {Kind.COMPLETE: geometric.bh},
        "Baringhaus–Henze: how far the generating function is from solving its equation",
        BRACQUEMOND,
        recommended=True,
        scaling=replace(_SCALING, spread=lambda _, p: 1 / p),
    ),
    Test(
        "smooth",
        {Kind.COMPLETE: geometric.smooth},
        "Neyman's smooth test on the second to fifth moments",
        BRACQUEMOND,
        asymptotic=ChiSquare(4, factor=_rayner_best),
        scaling=_SCALING,
    ),
    Test(
        "gst",
        {Kind.COMPLETE: geometric.gst},
        "Anderson–Darling after the generalised Smirnov transformation; randomised",
        BRACQUEMOND,
        recommended=True,
        asymptotic=Points("exponential", "ad", _EXPONENTIAL_POINTS),
        scaling=_SCALING,
    ),
)
