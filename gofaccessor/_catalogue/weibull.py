"""The tests of Krit, Gaudoin, Xie and Remy (2013)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from .._samples import Kind
from .._statistics import probability_plot, spacings
from .._statistics.generalised_weibull import AW, BGW, EW, GG1, GG2, MO, MW, PGW
from .._statistics.weibull_likelihood import Embedding, lr, score, wald
from .records import ChiSquare, Scaling, StandardNormal, Statistic, Test, combine, for_complete
from .ties import ties_for_maxima, ties_for_spacings

KRIT = "Krit, Gaudoin, Xie and Remy (2013)"

_FORMS = {wald: "Wald", score: "Score", lr: "Likelihood ratio"}
_ESTIMATORS = {"mle": "maximum likelihood", "lse": "least squares", "me": "moments"}
_SIMPLIFIED = {
    "ew": EW,
    "gg1": GG1,
    "gg2": GG2,
    "pgw": PGW,
    "mo": MO,
    "mw": MW,
    "bgw": BGW,
    "aw": AW,
}
_FULL = {"ew": EW, "gg": GG2, "pgw": PGW, "mo": MO, "mw": MW, "bgw": BGW, "aw": AW}
# These estimators fix the very sum that the family's likelihood depends on.
_DEGENERATE = {(GG1, "lse"), (GG1, "me"), (AW, "mle")}
# In the limit a Wald statistic is χ²₁ times the share of its score's variance that is left once the
# Weibull's own parameters are estimated. The shares are integrals over the extreme-value density.
_RECOMMENDED_PARTS = {
    "mw_wald": Scaling(root=True, limit=ChiSquare(atom=0.5, factor=lambda n, _: 0.196036)),
    "pgw_wald_me": Scaling(root=True, limit=ChiSquare(factor=lambda n, _: 0.659360)),
}
# To first order the statistic is linear in exponential spacings, with a weight at cumulative hazard
# h of c = 2e⁻ʰ − 1 − eʰ(2E₁(2h) − E₁(h)). So √n times its standard deviation tends to √∫c²e⁻ʰdh.
_TIKU_SINGH_SD = 0.498782


def _simplified_tests() -> Iterator[Test]:
    for estimator, method in _ESTIMATORS.items():
        for prefix, family in _SIMPLIFIED.items():
            if (family, estimator) in _DEGENERATE:
                continue
            for form, title in _FORMS.items():
                name = f"{prefix}_{form.__name__}_{estimator}".removesuffix("_mle")
                yield Test(
                    name,
                    {Kind.COMPLETE: partial(form, Embedding(family, estimator))},
                    f"{title} test against the {family.title}, on values standardised by {method}",
                    KRIT,
                    estimator=estimator,
                    scaling=_RECOMMENDED_PARTS.get(name),
                )


def _full_tests() -> Iterator[Test]:
    for prefix, family in _FULL.items():
        for form, title in _FORMS.items():
            on_boundary = family.theta0 == 0 and form is not score
            yield Test(
                f"{prefix}_{form.__name__}_full",
                {Kind.COMPLETE: partial(form, Embedding(family, full=True))},
                f"{title} test against the {family.title}, with all three parameters fitted",
                KRIT,
                min_n=4,
                slow=True,
                pivotal=family not in (MW, AW),
                asymptotic=ChiSquare(atom=0.5 * on_boundary),
            )


def _on_spacings(statistic: Statistic, description: str, **settings: Any) -> Test:
    statistics = dict.fromkeys([Kind.COMPLETE, Kind.CONSECUTIVE], statistic)
    name = statistic.__name__
    return Test(name, statistics, description, KRIT, min_n=3, estimator="none", **settings)


_OTHERS = (
    for_complete(
        probability_plot.ejg,
        "Evans–Johnson–Green: the squared correlation of the probability plot",
        KRIT,
        "lower",
        estimator="none",
    ),
    for_complete(
        probability_plot.smith_bain,
        "Smith–Bain: the probability plot's departure from a line",
        KRIT,
        estimator="none",
    ),
    for_complete(
        probability_plot.spp,
        "The largest gap on the stabilised probability plot",
        KRIT,
        most_ties=ties_for_maxima,
    ),
    _on_spacings(
        spacings.msf,
        "Mann–Scheuer–Fertig: the upper half's share of the normalised spacings",
        tail="two-sided",
    ),
    _on_spacings(
        spacings.tiku_singh,
        "Tiku–Singh: a trend in the normalised spacings",
        tail="two-sided",
        scaling=Scaling(
            lambda n, _: 1.0, lambda n, _: _TIKU_SINGH_SD * (n - 2) ** -0.5, limit=StandardNormal()
        ),
    ),
    _on_spacings(
        spacings.los,
        "Lockhart–O'Reilly–Stephens: Anderson–Darling on the normalised spacings",
        most_ties=ties_for_spacings,
        infinite_at_ties=True,
    ),
)

_simplified = {test.name: test for test in _simplified_tests()}
_parts = [_simplified[name] for name in _RECOMMENDED_PARTS]
_recommended = combine(*_parts, recommended=True, scaling=Scaling())
WEIBULL_TESTS = (_recommended, *_OTHERS, *_simplified.values(), *_full_tests())
#: A test whose null depends on the Weibull shape has no counterpart on the scale of log x.
GUMBEL_TESTS = tuple(test for test in WEIBULL_TESTS if test.pivotal)
