"""Tests that people ask for by name."""

import numpy as np

from .._statistics import counts, dispersion, normality, probability_plot
from .records import ChiSquare, Scaling, for_complete

# n(1 − W) − log log n tends to a limit whose standard deviation is 0.889 (de Wet and Venter 1972).
# It gets there slowly: the other two constants come from simulations up to n = 128,000.
_SHAPIRO_SCALING = Scaling(
    centre=lambda n, _: 1 - (np.log(np.log(n)) - 0.185) / n,
    spread=lambda n, _: 0.889 * np.exp(-1.3 / np.log(n)) / n,
)

FILLIBEN = for_complete(
    probability_plot.filliben,
    "Filliben: the correlation of the probability plot",
    "Filliben (1975)",
    "lower",
    min_n=3,
    estimator="none",
)
NORMALITY = (
    for_complete(
        normality.shapiro,
        "Shapiro–Wilk: how nearly the normal probability plot is a line",
        "Shapiro and Wilk (1965); Royston (1992)",
        "lower",
        estimator="none",
        scaling=_SHAPIRO_SCALING,
    ),
    for_complete(
        normality.jarque_bera,
        "Jarque–Bera: skewness and kurtosis",
        "Jarque and Bera (1987)",
        estimator="none",
        asymptotic=ChiSquare(2),
        scaling=Scaling(root=True, limit=ChiSquare(2)),
    ),
)
GINI = for_complete(
    dispersion.gini,
    "Gini's index: are the lifetimes more or less unequal than exponential ones?",
    "Gail and Gastwirth (1978)",
    "two-sided",
)
DISPERSION = for_complete(
    counts.dispersion,
    "The variance over the mean",
    "Fisher, Thornton and Mackenzie (1922)",
    "two-sided",
)
