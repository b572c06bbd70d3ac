"""A family that gives only its formulas, its domains and a start can do all that others can."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._families import FAMILIES, find_family
from gofaccessor._families.base import POSITIVE, REAL, Family, Fit, Fitter, by_moments
from gofaccessor._families.continuous import Continuous, StandardForm
from gofaccessor._math import log_complement
from gofaccessor._math.special import normal_tails
from tests.helpers import assert_level, by_row, margin, quietly


def burr_tails(y, c, d):
    log_sf = -d * np.log1p(y**c)
    return log_complement(log_sf), log_sf


def burr_log_pdf(y, c, d):
    return np.log(c * d) + (c - 1) * np.log(y) - (d + 1) * np.log1p(y**c)


BURR = Family(
    "plain_burr",
    Continuous(
        StandardForm(burr_tails, burr_log_pdf, lowest=0.0),
        {"c": POSITIVE, "d": POSITIVE, "scale": POSITIVE},
    ),
    Fitter(by_moments(lambda m: Fit.of(scale=m.mean, shapes=[2, 1])), regressors_move="scale"),
)
NORMAL = Family(
    "plain_normal",
    Continuous(StandardForm(normal_tails, stats.norm.logpdf), {"loc": REAL, "scale": POSITIVE}),
    Fitter(by_moments(lambda m: Fit.of(m.mean, m.sd)), regressors_move="loc"),
)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    for family in (BURR, NORMAL):
        monkeypatch.setitem(FAMILIES, family.name, family)


def test_two_shapes_agree_with_scipy(rng):
    x = stats.burr12(3, 1.5, scale=10).rvs(400, random_state=rng)
    row = gof.test(x, "plain_burr", "hazard")
    c, d, _, scale = stats.burr12.fit(x, 3, 1.5, floc=0, scale=10)
    assert_allclose(row[["est_c", "est_d", "est_scale"]].iloc[0], [c, d, scale], 1e-3)
    ours = pickle.loads(pickle.dumps(gof.fitted(row)))
    theirs, levels = stats.burr12(c, d, scale=scale), [1e-6, 0.5, 0.999]
    assert_allclose([*ours.ppf(levels), ours.mean()], [*theirs.ppf(levels), theirs.mean()], 1e-3)


@pytest.mark.parametrize("asked", [{}, {"quantile": 0.1, "cdf": 1, "mean": True}])
def test_limits_with_censoring_and_a_covariate_are_those_of_the_compiled_family(asked, rng):
    load = rng.normal(size=60)
    x = load + rng.normal(size=60)
    arguments = {"event": x < 1, "covariates": load, **asked}
    plain, compiled = (gof.estimate(x.clip(max=1), d, **arguments) for d in (NORMAL.name, "normal"))
    numbers = ["estimate", "lower", "upper"]
    assert_allclose(plain[numbers], compiled[numbers], atol=1e-3)


def test_simulated_pvalues_hold_their_level(rng):
    result = by_row(rng.normal(3, 2, (2000, 15)), "plain_normal")
    assert (result["method"] == "monte-carlo").all()
    assert_level(result["reject"].sum().item(), 2000)


@np.errstate(all="ignore")
def test_the_mean_is_integrated_even_in_a_heavy_tail():
    means = BURR.distribution.mean(Fit.of(shapes=[np.array([3, 1.01, 0.9]), 1]))
    assert_allclose(means, [*stats.burr12([3, 1.01], 1).mean(), np.inf], 1e-6)


@pytest.mark.parametrize("name", [*FAMILIES, "fatiguelife", "logser"])
@np.errstate(all="ignore")
def test_every_distribution_takes_a_block_with_no_columns(name):
    family, nothing = find_family(name), np.empty((1, 0))
    typical = {name: d.from_line(0.1) for name, d in family.distribution.parameters.items()}
    fit = family.member(1, **typical)
    for method in ("cumulative_hazard", "log_density", "quantile"):
        assert getattr(family.distribution, method)(nothing, fit).shape == (1, 0)


def test_a_known_shape_keeps_the_limit_of_one_weibull(rng):
    x, by = rng.weibull(2, 60 * 200), np.arange(60 * 200) % 200
    arguments = {"event": x < 1.3, "mean": True, "fixed": {"shape": 2}, "by": by}
    with quietly():
        limited = gof.estimate(x.clip(max=1.3), "weibull_limited", **arguments)
        weibull = gof.estimate(x.clip(max=1.3), "weibull", **arguments)
    is_finite = np.isfinite(limited["estimate"])
    # The share's score is as likely to be positive as not, so about half the fits are a Weibull.
    assert_level(is_finite.sum(), 200, 0.5)
    assert_allclose(limited["estimate"][is_finite], weibull["estimate"][is_finite], 1e-6)
    # The lower limit may exceed the true mean 2.5% of the time. No data rule out a share below 1.
    assert (limited["lower"] > stats.weibull_min(2).mean()).mean() <= 0.025 + margin(0.025, 200)
    assert (limited["upper"] == np.inf).all()


def test_a_quantile_at_the_limit_of_one_weibull_follows_the_share():
    x, fixed = stats.weibull_min(1.5).ppf((np.arange(50) + 0.5) / 50), {"shape": 1.5, "scale": 1}
    with quietly():
        b10 = gof.estimate(x, "weibull_limited", quantile=0.1, fixed=fixed).iloc[0]
    # With no survivor the log-likelihood is n·log(share), and r is uncorrected at a limit.
    least_share = np.exp(-(stats.norm.ppf(0.975) ** 2) / (2 * 50))
    assert b10["upper"] == pytest.approx(stats.weibull_min(1.5).ppf(0.1 / least_share), 1e-4)
