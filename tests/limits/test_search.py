"""How the search for a limit ends. Limits are held to profiles that scipy.optimize finds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import gofaccessor as gof
from gofaccessor._families.from_scipy.tails import call_scipy, scipy_tails
from gofaccessor._math.jit import forcing
from tests.common.cases import EQUIVALENTS, KINDS, Case, as_call, lives
from tests.helpers import numbers, quietly

Z = special.ndtri(0.975)
SPREAD_OUT = np.array([10, 40, 70, 150, 300, 500, 900, 1500, 2500, 5000, 14000.0])


def rows_on_both_paths(*arguments, **keywords):
    for compiled in (True, False):
        with forcing(compiled), quietly():
            yield gof.estimate(*arguments, **keywords).iloc[0]


def highest(log_likelihood, low, high):
    found = optimize.minimize_scalar(lambda v: -log_likelihood(v), bounds=(low, high))
    return -found.fun


@pytest.mark.parametrize("dist", [stats.burr, stats.burr12])
def test_our_formulas_for_the_burrs_are_scipy_s(dist):
    y, p = np.array([0.1, 0.9, 3.0]), np.array([0.01, 0.5, 0.9])
    shapes = np.full(3, 2.5), np.full(3, 0.7)
    assert_allclose(
        np.exp(scipy_tails(dist, y, *shapes)), [dist.cdf(y, *shapes), dist.sf(y, *shapes)]
    )
    for method, x in (("logpdf", y), ("ppf", p), ("isf", p)):
        assert_allclose(call_scipy(dist, method, x, *shapes), getattr(dist, method)(x, *shapes))


# Type XII is the reciprocal of type III, so one profile serves for both.
@pytest.mark.parametrize(("dist", "power"), [("burr", 1), ("burr12", -1)])
def test_a_burr_s_limits_are_those_of_the_families_at_its_edges(dist, power):
    """As c grows, type III becomes the power function distribution. As d does, the Fréchet."""
    x, arguments = SPREAD_OUT, {"fixed": {"loc": 0}}
    c, d, scale = numbers(x**power, dist, **arguments)
    low, median = numbers(x**power, dist, quantile=[0.5 - 0.45 * power, 0.5], **arguments) ** power
    assert c[2] == d[2] == np.inf
    assert d[1] == 0
    top = stats.burr.logpdf(x, c[0], d[0], scale=scale[0] ** power).sum()
    (least_scale, most_scale), (least_low, _), (least_median, most_median) = (
        np.sort(row[1:]) for row in (np.exp(power * np.log(scale.clip(1e-300, 1e300))), low, median)
    )
    assert least_scale < 1e-299

    def of_powers(a, end):
        return stats.powerlaw.logpdf(x, a, scale=end).sum()

    def with_quantile(p, q):
        return highest(
            lambda a: of_powers(a, q * p ** (-1 / a)), 0.01, np.log(p) / np.log(q / 14e3)
        )

    def of_frechets(c):
        return stats.invweibull.logpdf(x, c, scale=least_median * np.log(2) ** (1 / c)).sum()

    at_limits = [
        highest(lambda a: of_powers(a, most_scale), 0.01, 5),
        with_quantile(0.05, least_low),
        with_quantile(0.5, most_median),
        highest(of_frechets, 0.1, 1),
    ]
    # The search stops at a large shape, and not at an infinite one.
    assert_allclose(np.sqrt(2 * (top - np.array(at_limits))), Z, atol=0.05)


def test_a_stall_is_not_taken_for_the_edge_of_the_family():
    x = np.array([0, 120, 120, 40, 80, 120])
    for row in rows_on_both_paths(x, "gev", upper=x + 40, quantile=0.1):
        assert row["status"] == "unreliable"


def test_a_limit_beside_which_scipy_overflows_is_unreliable():
    """Mielke's family is Burr's type III under other names, and has no formulas of ours."""
    with pytest.warns(gof.GofWarning, match="rough search"):
        gof.estimate(SPREAD_OUT, "mielke", fixed={"loc": 0}, quantile=0.5)


def test_a_first_step_onto_a_second_ridge_is_taken_back():
    case = Case("gev", {"loc": 7}, "three failures")
    lowers = [
        numbers(columns.pop("x"), "gev", cdf=8, fixed=case.fixed, **columns)[0, 1]
        for columns in EQUIVALENTS[case.kind](lives(case.rng, 45, False), False)
    ]
    assert_allclose(lowers, lowers[0], 1e-4)


def test_a_known_threshold_is_not_taken_for_an_estimated_one():
    x = 10 * np.random.default_rng(0).weibull(1.5, (25, 12))
    known = numbers(x, "weibull3", fixed={"loc": 0}, cdf=8)
    assert_allclose(known, numbers(x, "weibull", cdf=8), 1e-4)


def six_values(dist, kind, **asked):
    case = Case(dist, None, kind)
    rng = case.rng
    groups, arguments = as_call([KINDS[kind](lives(rng, 6, False), rng)])
    with quietly():
        return groups.gof.estimate(dist, **arguments, **asked)


def test_a_weibull_s_shape_and_threshold_run_off_towards_its_gumbel_limit():
    shape, loc, _ = six_values("weibull3", "rounded").itertuples()
    assert (shape.upper, loc.lower) == (np.inf, -np.inf)
    assert shape.status == loc.status == "ok"


def test_a_level_profile_is_no_limit_where_its_adjustment_drops_out():
    (mean,) = six_values("gumbel_max", "late entry", mean=True).itertuples()
    assert (mean.lower, mean.status) == (-np.inf, "ok")


def test_a_search_that_rounding_stops_rules_nothing_out():
    (cdf,) = six_values("weibull3", "cutoff", cdf=8).itertuples()
    assert (cdf.lower, cdf.status) == (0, "unreliable")


def test_a_search_recovers_from_a_stall_beyond_the_limit():
    assert six_values("gev", "weights", cdf=15)["status"].item() == "ok"


def test_too_large_an_adjustment_inwards_is_unreliable():
    assert six_values("gamma", "withdrawn", cdf=15)["status"].item() == "unreliable"


def test_the_wider_of_two_searches_stands_even_if_it_is_rough():
    (mean,) = six_values("genpareto", "inspected", mean=True).itertuples()
    assert (mean.upper, mean.status) == (np.inf, "unreliable")


def test_the_penalty_at_the_edge_of_the_family_sets_no_limit():
    """As its scale grows a Burr XII becomes a Weibull, which these data do not rule out."""
    gamma = stats.gamma(0.5, scale=4)
    x, entry = gamma.isf(0.5 * np.random.default_rng(3).random(40)), gamma.median()
    assert numbers(x, "burr12", fixed={"loc": 0}, entry=entry)[2, 2] == np.inf
