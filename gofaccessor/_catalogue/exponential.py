"""The tests of Mian and Paul (2017)."""

from functools import partial

from .._families import Family
from .._families.continuous import WEIBULL
from .._families.continuous.gamma import GAMMA
from .._samples import Kind
from .._statistics import dispersion
from .general import exact
from .records import ChiSquare, Scaling, StandardNormal, Statistic, Tail, Test, for_complete

MIAN_PAUL = "Mian and Paul (2017)"


def _score(statistic: Statistic, against: str, tail: Tail, recommended: bool = False) -> Test:
    return Test(
        statistic.__name__,
        exact(statistic),
        f"Score test against {against}",
        MIAN_PAUL,
        tail,
        recommended=recommended,
        asymptotic=StandardNormal(),
        scaling=Scaling(limit=StandardNormal()),
    )


def _ratio(
    statistic: Statistic, against: str, rule: ChiSquare, larger: Family | None = None
) -> Test:
    """A likelihood ratio test. Given the `larger` family to fit, it takes any kind of data."""
    any_data = dict.fromkeys(Kind, partial(dispersion.likelihood_ratio, larger)) if larger else {}
    return Test(
        statistic.__name__,
        any_data | exact(statistic),
        f"Likelihood ratio test against {against}",
        MIAN_PAUL,
        asymptotic=rule,
        scaling=Scaling(root=True, limit=rule),
    )


def _shortcut(statistic: Statistic, of: str) -> Test:
    return for_complete(
        statistic,
        f"The published shortcut for {of}; its normal approximation is conservative",
        MIAN_PAUL,
        "two-sided",
        asymptotic=StandardNormal(),
    )


TESTS = (
    _score(dispersion.overdispersion_score, "a mixture of exponentials", "upper"),
    _score(dispersion.gamma_score, "the gamma", "two-sided"),
    _score(dispersion.weibull_score, "the Weibull", "two-sided", recommended=True),
    _ratio(dispersion.overdispersion_lr, "a mixture of exponentials", ChiSquare(atom=0.5)),
    _ratio(dispersion.gamma_lr, "the gamma", ChiSquare(), GAMMA),
    _ratio(dispersion.weibull_lr, "the Weibull", ChiSquare(), WEIBULL),
    _shortcut(dispersion.s1, "overdispersion_score"),
    _shortcut(dispersion.s2, "gamma_score"),
    _shortcut(dispersion.s3, "weibull_score"),
)
