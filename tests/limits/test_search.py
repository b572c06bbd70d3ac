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

    def log_likelihood(shape, scale, quantile):
        loc = quantile - stats.genextreme.ppf(0.1, shape, scale=scale)
        cells = np.diff(stats.genextreme.cdf([x, x + 40], shape, loc, scale), axis=1)
        return np.log(cells + 1e-300).sum(axis=(1, 2))

    # Whether the search stalls here depends on the processor's rounding. If not, it must go on.
    grid = np.meshgrid(np.linspace(-3, 3, 61), np.geomspace(2, 200, 61))
    shapes, scales = (each.reshape(-1, 1, 1) for each in grid)
    for row in rows_on_both_paths(x, "gev", upper=x + 40, quantile=0.1):
        if row["status"] != "unreliable":
            top, at_limit = (
                max(log_likelihood(shapes, scales, row[end])) for end in ("estimate", "upper")
            )
            assert_allclose(np.sqrt(2 * (top - at_limit)), Z, atol=0.05)  # The limit is by r*.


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
    assert cdf.lower == 0  # Whether rounding stops it, and so its status, depends on the processor.


def test_a_search_recovers_from_a_stall_beyond_the_limit():
    # Rounding may make one path's search rough in any case. With no recovery, both are.
    statuses = []
    for compiled in (True, False):
        with forcing(compiled):
            statuses.append(six_values("gev", "weights", cdf=15)["status"].item())
    assert "ok" in statuses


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


def estimated(dist, kind, n, seed, **asked):
    """The rows of `estimate` for one sample of the common tests' kinds."""
    rng = np.random.default_rng(seed)
    groups, arguments = as_call([KINDS[kind](lives(rng, n, Case(dist, None, kind).discrete), rng)])
    with quietly():
        return groups.gof.estimate(dist, **arguments, **asked)


#: Without the guard that each names, the limit would be the other of finite and unbounded, or the
#: status the other of `ok` and `unreliable`.
GUARDS = {
    "far out a lag is level": (("genpareto", "non-detects", 40, 308), {}, "lower", False, "ok"),
    "the support ends a profile": (("genpareto", "non-detects", 40, 306), {}, "lower", True, "ok"),
    "a short step shows no level": (
        ("gev", "cutoff", 40, 697),
        {"mean": True},
        "upper",
        True,
        "ok",
    ),
    "a stall has no adjustment": (
        ("gev", "cutoff", 40, 696),
        {"mean": True},
        "upper",
        True,
        "unreliable",
    ),
    "nor has a variable with no effect": (
        ("gamma", "cutoff", 6, 768),
        {"quantile": 0.1},
        "upper",
        True,
        "ok",
    ),
    "a slow secant is bisected": (
        ("negative_binomial", "late entry", 6, 334),
        {"mean": True},
        "lower",
        True,
        "ok",
    ),
    "an impossible member does not diverge": (
        ("weibull3", "non-detects", 12, 659),
        {"sf": 25},
        "upper",
        True,
        "ok",
    ),
    "a short step is not stuck": (
        ("weibull3", "non-detects", 12, 657),
        {"sf": 25},
        "upper",
        True,
        "ok",
    ),
    "a likelihood above the maximum": (
        ("weibull3", "cutoff", 6, 84),
        {"quantile": 0.99},
        "upper",
        False,
        "unreliable",
    ),
}


@pytest.mark.parametrize("guard", GUARDS)
def test_guards_on_awkward_samples(guard):
    sample, asked, end, is_finite, status = GUARDS[guard]
    row = estimated(*sample, **asked).iloc[0]
    ends = (0, 1, np.inf, -np.inf) if "sf" in asked else (0, np.inf, -np.inf)
    assert (row[end] not in ends and not np.isnan(row[end]), row["status"]) == (is_finite, status)


def signed_root(log_likelihood, at_limit, *ranges):
    """r at a limit, from a log-likelihood in the quantity and in one other parameter."""
    (low, high), other = ranges

    def profile(psi):
        return highest(lambda value: log_likelihood(psi, value), *other)

    return np.sqrt(2 * (highest(profile, low, high) - profile(at_limit)))


def test_a_shape_at_its_bound_has_no_adjustment():
    """At ξ = −0.99 the profile is still short of the critical value, so the limit is that bound."""
    assert estimated("genpareto", "non-detects", 40, 306)["lower"][0] == pytest.approx(-0.99)


def test_a_heavy_tail_that_rules_out_any_mean():
    x = stats.fisk(0.5).rvs(100, random_state=np.random.default_rng(0))
    with quietly():
        assert numbers(x, "genpareto", mean=True).tolist() == [[np.inf] * 3]


def test_a_limited_share_s_mean_is_bounded_below_as_one_weibull_s_is():
    for x in np.random.default_rng(0).weibull(2, (5, 60))[[2, 4]]:
        described = {"event": x < 1.3, "mean": True}
        lower = numbers(x.clip(max=1.3), "weibull_limited", **described)[0, 1]
        estimate, least, _ = numbers(x.clip(max=1.3), "weibull", **described)[0]
        assert least < lower < estimate


def test_an_interval_of_next_to_no_confidence_has_no_adjustment():
    x = stats.gamma(2).rvs(8, random_state=np.random.default_rng(0))
    estimate, lower, upper = numbers(x, "gamma", quantile=0.1, confidence=0.004)[0]
    assert 0.99 * estimate < lower < estimate < upper < 1.01 * estimate


def test_two_distinct_units_are_too_few_for_an_adjustment():
    bounds = {"upper": [5, np.nan], "weights": [3, 4]}
    lower = numbers([3.0, 9], "gamma", cdf=4, **bounds)[0, 1]

    def log_likelihood(share, shape):
        gamma = stats.gamma(shape, scale=4 / stats.gamma.ppf(share, shape))
        return 3 * np.log(gamma.cdf(5) - gamma.cdf(3)) + 4 * gamma.logsf(9)

    assert signed_root(log_likelihood, lower, (0.05, 0.5), (0.3, 30)) == pytest.approx(Z, 2e-3)


def test_a_spread_lost_in_rounding_is_unreliable():
    x = 3e9 + 10 * np.random.default_rng(2).weibull(2, 60)
    with pytest.warns(gof.GofWarning, match="rough search"):
        gof.estimate(x, "gamma", quantile=0.1)


def test_a_chance_that_rounding_cannot_tell_from_one_is_unreliable():
    censored = {"event": [1, 1, 1, 0], "weights": [1, 1, 1, 42]}
    with pytest.warns(gof.GofWarning, match="rough search"):
        gof.estimate([2, 3, 3, 3], "logser", cdf=8, **censored)


def test_a_share_that_has_become_one_is_at_the_end_of_its_range():
    case = Case("weibull3", {"scale": 10}, "three failures")
    for columns in EQUIVALENTS[case.kind](lives(case.rng, 45, False), False):
        assert numbers(columns.pop("x"), "weibull3", cdf=8, fixed=case.fixed, **columns)[0, 2] == 1


def test_many_small_stopped_tests_may_have_a_large_adjustment():
    x = np.random.default_rng(0).weibull(2, (8, 10))
    stop, lots = np.sort(x)[:, 1:2], np.arange(80) // 10
    with quietly():
        shape = gof.estimate(
            np.minimum(x, stop).ravel(), "weibull", event=(x <= stop).ravel(), factors=lots
        )
    # Each lot's one gap between its log-failures is nearly exponential, so their sum is a gamma.
    gaps = np.diff(np.log(np.sort(x)[:, :2])).sum()
    # With half the adjustment, the lower limit would miss over a quarter of the time.
    assert 0.025 < stats.gamma.cdf(shape["lower"][0] * gaps, 8) < 0.1


def test_a_lone_survivor_rules_out_only_what_gives_it_the_chance_of_a_tail():
    z, x = (
        np.r_[np.random.default_rng(0).normal(size=19), 500],
        np.random.default_rng(1).weibull(2, 20),
    )
    known = {"fixed": {"shape": 2, "scale": 1}, "event": np.arange(20) < 19, "covariates": z}
    with quietly():
        slope = numbers(np.r_[x[:19], 1], "weibull", **known)[0, 1]
    hazard = np.exp(-2 * slope * (z[-1] - z.mean()))
    assert np.exp(-hazard) == pytest.approx(0.025, abs=0.015)


def test_the_laplace_s_kink_is_searched_without_derivatives():
    x = stats.laplace().rvs(9, random_state=np.random.default_rng(0))
    assert set(gof.estimate(x, "laplace")["status"]) == {"ok"}


def mixed(seed, row, second_mode=1):
    """A sample of 60 lives, of which every other one is longer by this factor."""
    x = 10 * np.random.default_rng(seed).weibull(2, (8, 60))[row] + 0.5
    return x * np.where(np.arange(60) % 2, 1, second_mode)


def test_a_profile_that_meets_a_collapsed_mode_is_unreliable():
    x = mixed(2, 5)
    with pytest.warns(gof.GofWarning, match="rough search"):
        gof.estimate(x.clip(max=12), "weibull_mixture", event=x < 12, quantile=0.1)


def test_a_step_that_a_bound_turns_downhill_is_searched_again():
    x = mixed(3, 0, second_mode=3)
    with quietly():  # Whether the search is rough depends on the processor's rounding.
        assert numbers(x.clip(max=40), "weibull_mixture", event=x < 40, quantile=0.5)[0, 1] > 10


def test_a_leap_between_a_mixture_s_maxima_is_not_bridged():
    found = estimated("weibull_mixture", "complete", 60, 385, quantile=0.1).iloc[0]
    assert found["lower"] < 2
