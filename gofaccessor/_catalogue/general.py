"""Tests for any continuous distribution, and for any discrete one."""

from .._samples.block import Kind
from .._statistics import discrete, edf, kaplan_meier, probability_plot
from .records import Scaling, StandardNormal, Statistic, Test, ties_for_maxima, ties_for_spacings

STEPHENS = "Stephens (1986)"
BRACQUEMOND = "Bracquemond, Crétois and Gaudoin"

KS = "Kolmogorov–Smirnov: the largest gap between the empirical and the fitted CDF"
CVM = "Cramér–von Mises: the mean squared gap between the two CDFs"
AD = "Anderson–Darling: the mean squared gap, weighted towards the tails"


def exact(statistic: Statistic) -> dict[Kind, Statistic]:
    """For exactly observed samples, with or without covariates."""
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

#: Its critical value is the half-width of a probability plot's simultaneous band.
BAND = Test("band", dict.fromkeys(Kind, probability_plot.spp), "The plot's band", "")
