"""Every test in the catalogue holds its level, and has power against something it was made for."""

import re
from functools import cache

import numpy as np
import pytest
from scipy import stats

import gofaccessor as gof
from gofaccessor import distributions as d
from gofaccessor._catalogue import find_test
from gofaccessor._catalogue.shipped import GRIDS, shipped_tests
from gofaccessor._families import FAMILIES
from tests.helpers import by_row, margin

N, N_SIM, ALPHA = 30, 3999, 0.05

NULLS = {
    "exponential": stats.expon(scale=7),
    "weibull": stats.weibull_min(2.5, scale=3),
    "gamma": stats.gamma(0.7, scale=2),
    "lognormal": stats.lognorm(1.5),
    "normal": stats.norm(5, 2),
    "gumbel_min": stats.gumbel_l(1, 2),
    "gumbel_max": stats.gumbel_r(1, 2),
    "akash": d.akash(0.9),
    "geometric": stats.geom(0.2),
    "logistic": stats.logistic(1, 2),
    "loglogistic": stats.fisk(2),
    "frechet": stats.invweibull(3),
    "weibull3": stats.weibull_min(2.5, loc=4),
    "gev": stats.genextreme(-0.1),
    "genpareto": stats.genpareto(0.1),
    "inverse_gaussian": stats.invgauss(0.5),
    "lindley": d.lindley(0.7),
    "poisson": stats.poisson(6),
    "negative_binomial": stats.nbinom(3, 0.3),
    "discrete_weibull": d.discrete_weibull(0.95, 1.4),
    "frozen": stats.t(4),
    "frozen discrete": stats.poisson(12),
}
CLUSTERED, OUTLIERS = "clustered", "outliers"
#: For each test, the first pattern that matches its name gives its alternative.
ALTERNATIVES = {
    "ks|kuiper|cvm|watson|ad|chen|spp|los|ejg|smith_bain|kk|rpo|bh|smooth|gst": CLUSTERED,
    "hazard|ks_plus|ks_minus|pearson|filliben|shapiro|dispersion|gini": CLUSTERED,
    "jarque_bera": OUTLIERS,
    r"(ad\+)?raschke_.*": CLUSTERED,
    "overdispersion_.*|s1": stats.lomax(2),
    "(gamma|weibull)_(score|lr)|s2|s3": stats.weibull_min(0.6),
    "aw_(wald|lr)_full": d.additive_weibull(0.6, 8),
    # Under a bathtub its information is negative, so it gets the family's falling hazard.
    "aw_score_full": d.additive_weibull(10, 0.2),
    # On the heavy-tailed side these lose their power, as docs/tests.md explains.
    "gg2_score|bgw_score(_me)?": stats.uniform(),
    # Under an inverse gamma it stays near its critical value, and has too little power to check.
    "ew_score_full": stats.pareto(2),
    "(ew|gg)_wald_full|(pgw|mo)_score_full": d.additive_weibull(0.3, 8),
    "mw_.*_full": d.modified_weibull(3, 0.3),
    r"mw_[^+]*": stats.beta(0.4, 0.7),
    "aw_(wald|lr)_.*": d.additive_weibull(0.3, 8),
    r"(ew|gg.?|pgw|mo|bgw|aw)_.*|msf|tiku_singh|mw_wald\+pgw_wald_me": stats.invgamma(3),
}
# These cannot attain every level, so they may reject less often.
HAS_ATOMS = "geometric", "poisson", "frozen discrete"
#: Bootstraps that docs/methods.md lists as conservative, with their levels in 4,000 other samples.
KNOWN_LEVELS = {"aw_score_full": 0.0255}


def dist_of(name):
    return name if name in FAMILIES else NULLS[name]


def names(name):
    return gof.list_tests(dist_of(name))["test"].tolist()


def alternative_for(test):
    return next(source for pattern, source in ALTERNATIVES.items() if re.fullmatch(pattern, test))


def draw(name, source, shape):
    rng = np.random.default_rng(1)
    if source is CLUSTERED:  # the null's outer tenths only
        u = rng.uniform(0.01, 0.1, shape)
        return NULLS[name].ppf(np.where(rng.random(shape) < 0.6, u, 1 - u))
    if source is OUTLIERS:
        return NULLS[name].ppf(stats.norm.cdf(rng.standard_t(3, shape).clip(-7, 7)))
    x = source.rvs(shape, random_state=rng)
    on_own_axis = source is NULLS[name] or not name.startswith("gumbel")
    return x if on_own_axis else np.log(x) * (1 if name == "gumbel_min" else -1)


def has_own_null(name, test):
    """Whether each sample needs its own bootstrap, which calls for a smaller study."""
    if name not in FAMILIES:
        return False
    record = find_test(FAMILIES[name], test)
    if FAMILIES[name].estimated_shapes and not FAMILIES[name].distribution.discrete:
        tabulated = name in GRIDS and record.key in {t.key for t in shipped_tests(name)}
        return test != "hazard" and not tabulated
    return not record.pivotal or name in ("negative_binomial", "discrete_weibull")


@cache
def rejections(name, source, bootstrapped, method="auto"):
    """By test: the rejection rate, and the draws behind it."""
    tests = [
        test
        for test in names(name)
        if has_own_null(name, test) == bootstrapped
        and (source is NULLS[name] or alternative_for(test) is source)
    ]
    small = bootstrapped or method != "auto"
    samples = (1000 if small else 3000) if source is NULLS[name] else 300
    n_sim = 39 if small else N_SIM
    result = by_row(
        draw(name, source, (samples, N)), dist_of(name), tests, n_sim=n_sim, method=method
    )
    tested = result["pvalue"].count("dim_0")
    assert (tested > 0.8 * samples).all()
    rates = (result["reject"].sum("dim_0") / tested).to_series()
    return {test: (rates[test], [samples] if small else [samples, n_sim]) for test in tests}


@pytest.mark.parametrize("name", NULLS)
def test_level(name):
    for test in names(name):
        rate, counts = rejections(name, NULLS[name], has_own_null(name, test))[test]
        level = KNOWN_LEVELS.get(test, ALPHA)
        least = 0 if name in HAS_ATOMS and test == "ks" else level - margin(level, *counts)
        assert least <= rate <= level + margin(level, *counts), test


@pytest.mark.parametrize("name", NULLS)
def test_power(name):
    weak = {}
    for test in names(name):
        rate, counts = rejections(name, alternative_for(test), has_own_null(name, test))[test]
        if rate <= ALPHA + margin(ALPHA, *counts):
            weak[test] = rate
    assert not weak


@pytest.mark.parametrize("name", ["gamma", "akash"])
def test_level_of_the_bootstrap(name):
    for test, (rate, counts) in rejections(name, NULLS[name], False, "bootstrap").items():
        # The smallest of two p-values from 39 replicates has atoms of 2/40.
        least = 0 if "+" in test else ALPHA - margin(ALPHA, *counts)
        assert least <= rate <= ALPHA + margin(ALPHA, *counts), test


def test_every_family_is_calibrated():
    """The failure modes are slow to replicate, and have studies of their own."""
    assert {name for name, family in FAMILIES.items() if not family.traits.nested} <= set(NULLS)
