"""Tests for any continuous distribution, and for any discrete one."""

from .._samples import Kind
from .._statistics import counts, discrete, edf, hazard, kaplan_meier, probability_plot, smooth
from .._statistics.life_table import BINS
from .records import Scaling, StandardNormal, Statistic, Test, WeightedChiSquares
from .ties import ties_for_maxima, ties_for_spacings

STEPHENS = "Stephens (1986)"
BRACQUEMOND = "Bracquemond, Crétois and Gaudoin"

KS = "Kolmogorov–Smirnov: the largest gap between the empirical and the fitted CDF"
CVM = "Cramér–von Mises: the mean squared gap between the two CDFs"
AD = "Anderson–Darling: the mean squared gap, weighted towards the tails"


def exact(statistic: Statistic) -> dict[Kind, Statistic]:
    """The statistic under each kind of exactly observed sample, with or without covariates."""
    return {Kind.COMPLETE: statistic, Kind.COVARIATES: statistic}


# The largest gap falls short of its limit by about 1/(6n) on each side.
CONTINUOUS = (
    Test(
        "ks",
        exact(edf.ks) | {Kind.CENSORED: kaplan_meier.ks, Kind.ROUNDED: discrete.ks},
        KS,
        STEPHENS,
        most_ties=ties_for_maxima,
        scaling=Scaling(lambda n, _: -1 / (6 * n), lambda n, _: n**-0.5),
    ),
    Test(
        "kuiper",
        exact(edf.kuiper),
        "Kuiper: the largest gap above the fitted CDF plus the largest below",
        STEPHENS,
        most_ties=ties_for_maxima,
        scaling=Scaling(lambda n, _: -1 / (3 * n), lambda n, _: n**-0.5),
    ),
    Test(
        "cvm",
        exact(edf.cvm) | {Kind.CENSORED: kaplan_meier.cvm, Kind.ROUNDED: discrete.cvm},
        CVM,
        STEPHENS,
        scaling=Scaling(),
    ),
    Test(
        "watson",
        exact(edf.watson),
        "Watson: the variance of the gap between the two CDFs",
        STEPHENS,
        scaling=Scaling(),
    ),
    Test(
        "ad",
        exact(edf.ad) | {Kind.CENSORED: kaplan_meier.ad, Kind.ROUNDED: discrete.ad},
        AD,
        STEPHENS,
        recommended=True,
        scaling=Scaling(),
    ),
    Test(
        "chen",
        exact(edf.chen) | {Kind.RANKS: edf.chen},
        "Uneven spacing of the fitted probabilities, for any set of ranks",
        "Chen (2014)",
        most_ties=ties_for_spacings,
        scaling=Scaling(
            lambda n, _: 1 / (n + 2), lambda n, _: 2 * (n + 3) ** -1.5, limit=StandardNormal()
        ),
    ),
)

DISCRETE = (
    Test("ks", {Kind.COMPLETE: discrete.ks}, KS, BRACQUEMOND),
    Test("cvm", {Kind.COMPLETE: discrete.cvm}, CVM, BRACQUEMOND),
    Test("ad", {Kind.COMPLETE: discrete.ad}, AD, BRACQUEMOND, recommended=True),
)

#: The kinds of data that a test of intervals takes.
ANY_DATA = Kind.COMPLETE, Kind.COVARIATES, Kind.CENSORED, Kind.ROUNDED, Kind.INTERVALS

HAZARD = Test(
    "hazard",
    dict.fromkeys((*ANY_DATA, Kind.HALFWAY), hazard.hazard),
    "Observed against expected failures along the fitted cumulative hazard, for any kind of data",
    "after Akritas (1988) and Hjort (1990)",
    min_failures=5,
    asymptotic=WeightedChiSquares(hazard.chi_square_weights, BINS),
)
SMOOTH = Test(
    "smooth",
    dict.fromkeys((Kind.COMPLETE, Kind.ROUNDED, Kind.HALFWAY, Kind.INTERVALS), smooth.smooth),
    "Neyman smooth: the first four terms of ad, which hardly see ties or heaps",
    "Neyman (1937)",
    is_for_ties=True,
    needs_complete=True,
    asymptotic=WeightedChiSquares(smooth.chi_square_weights, smooth.TERMS),
)


def _one_sided(statistic: Statistic, side: str, other: Statistic) -> Test:
    return Test(
        statistic.__name__,
        exact(statistic),
        f"One-sided Kolmogorov–Smirnov: the empirical CDF's largest gap {side} the fitted one",
        STEPHENS,
        most_ties=ties_for_maxima,
        scaling=CONTINUOUS[0].scaling,
        in_mirror=other.__name__,
    )


def _pearson(kind: Kind) -> Test:
    description = "Pearson's chi-squared over merged cells; also for any family with resolution="
    return Test("pearson", {kind: counts.pearson}, description, "Pearson (1900)")


#: These follow a family's own tests, so that "all" keeps its order.
MORE_CONTINUOUS = (
    HAZARD,
    _one_sided(edf.ks_plus, "above", edf.ks_minus),
    _one_sided(edf.ks_minus, "below", edf.ks_plus),
    _pearson(Kind.ROUNDED),
)
MORE_DISCRETE = (HAZARD, _pearson(Kind.COMPLETE))

_BAND_STATISTICS = dict.fromkeys(set(Kind) - {Kind.HALFWAY, Kind.INTERVALS}, probability_plot.spp)
#: This test's critical value is the half-width of a probability plot's simultaneous band.
BAND = Test("band", _BAND_STATISTICS, "The plot's band", "")
