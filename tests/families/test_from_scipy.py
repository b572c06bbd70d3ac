import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._families import Fit
from gofaccessor._families.registry import find_family
from tests.helpers import by_row, margin, one, quietly

newer = pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs scipy 1.15")


@pytest.mark.parametrize(
    ("theirs", "fixed", "ours"),
    [
        (stats.weibull_min, {"loc": 0}, "weibull"),
        (stats.genextreme, None, "gev"),
        (stats.gumbel_r, None, "gumbel_max"),
    ],
)
def test_a_scipy_family_agrees_with_the_compiled_one(theirs, fixed, ours, rng):
    x = pd.Series(stats.weibull_min(2).rvs(50, random_state=rng))
    found = x.gof.test(theirs, ["ad", "hazard"], fixed=fixed, n_sim=999)
    expected = x.gof.test(ours, ["ad", "hazard"])
    assert_allclose(found["statistic"], expected["statistic"], 1e-4)
    assert_allclose(found["pvalue"], expected["pvalue"], atol=margin(0.5, 999))
    assert found["method"][0] == ("monte-carlo" if ours == "gumbel_max" else "bootstrap")
    arguments = {"event": x < 1.3, "entry": x.min() / 2, "below": x < 0.4}
    found = one(x.clip(0.4, 1.3), theirs, None, fixed=fixed, **arguments)
    assert found["pvalue"] == pytest.approx(
        one(x.clip(0.4, 1.3), ours, None, **arguments)["pvalue"], 1e-2
    )


@pytest.mark.parametrize(
    ("family", "shapes", "fixed"),
    [
        (stats.fatiguelife, [0.5], {"loc": 0}),
        (stats.beta, [2, 3], {"loc": 0, "scale": 1}),
        (stats.laplace, [], {}),
    ],
)
def test_statistic_and_level(family, shapes, fixed, rng):
    x = family(*shapes).rvs((200, 31), random_state=rng)
    expected = stats.goodness_of_fit(family, x[0], known_params=fixed, n_mc_samples=1).statistic
    row = one(x[0], family, fixed=fixed, n_sim=99)
    assert (row["statistic"], row["n_sim"]) == (pytest.approx(expected, 2e-3), 99)
    pvalues = by_row(x, family, fixed=fixed, n_sim=19 if shapes else 999)["pvalue"]
    assert (pvalues <= 0.5).mean() == pytest.approx(0.5, abs=margin(0.5, 200, 999))


def test_the_uniform_is_fitted_by_spacings(rng):
    x = rng.uniform(3, 5, 30)
    row, gap = one(x, stats.uniform, n_sim=19), np.ptp(x) / 29
    assert_allclose(
        row[["est_loc", "est_scale"]].tolist(), [x.min() - gap, np.ptp(x) + 2 * gap], 1e-5
    )


def test_a_fixed_location_bounds_the_support():
    with quietly():
        assert one([-1, 2, 3, 4], stats.lognorm, fixed={"loc": 0})["status"] == "out_of_support"


def test_scipy_gamma_is_not_taken_for_ours(kevlar):
    row = one(kevlar, stats.gamma, n_sim=19)
    assert row["method"] == "bootstrap"
    assert row.filter(like="est_").index.tolist() == ["est_a", "est_loc", "est_scale"]


@newer
def test_newer_objects_are_frozen_distributions(rng):
    x = pd.Series(rng.normal(size=40))
    for new, old in [
        (stats.Normal(mu=0.1, sigma=2), stats.norm(0.1, 2)),
        (stats.make_distribution(stats.t)(df=5), stats.t(5)),
        (stats.truncate(stats.Normal(), -3, 3), stats.truncnorm(-3, 3)),
        (stats.Mixture([stats.Normal(), stats.Normal()], weights=[0.3, 0.7]), stats.norm()),
    ]:
        found, expected = (x.gof.compare([dist], ["ad", "hazard"]) for dist in (new, old))
        assert_allclose(found[["pvalue", "loglik"]], expected[["pvalue", "loglik"]], 1e-6)
        assert "\n" not in found["dist"][0]
    rate = gof.power(stats.Normal(), "ad", {"same": stats.Normal()}, 20, n_rep=2000).item()
    assert rate == pytest.approx(0.05, abs=margin(0.05, 2000))


@newer
def test_a_parameter_may_be_a_list():
    x = [1, 2, 1, 0, 2, 3, 1]
    found, expected = (
        one(x, d, n_sim=9) for d in (stats.poisson_binom([0.4] * 3), stats.binom(3, 0.4))
    )
    assert found["statistic"] == pytest.approx(expected["statistic"])


@pytest.mark.parametrize(
    "frozen",
    [stats.vonmises(2, loc=np.pi), stats.rv_histogram(([1, 3, 2], [0, 1, 2, 4]), density=False)],
)
def test_own_draws_hold_the_level(frozen, rng):
    result = by_row(frozen.rvs(size=(2000, 20), random_state=rng), frozen)
    assert (result["status"] == "ok").all()
    assert result["reject"].mean() == pytest.approx(0.05, abs=margin(0.05, 2000))
    assert gof.power(frozen, "ad", {"same": frozen}, 20, n_rep=500).item() < 0.05 + margin(
        0.05, 500
    )


@pytest.mark.parametrize(("origin", "unit"), [(0, 1000), (0, 1e-4), (1000, 1)])
def test_a_fit_does_not_depend_on_the_unit_or_origin(origin, unit):
    metres = gof.datasets.load("port_pirie")["metres"]
    theirs, ours = (
        one(origin + unit * metres, stats.genextreme, "hazard"),
        one(metres, "gev", "hazard"),
    )
    assert_allclose([-theirs["est_c"], theirs["pvalue"]], [ours["est_shape"], ours["pvalue"]], 1e-3)


def test_intervals_of_angles_turn_with_their_values(rng):
    frozen = stats.vonmises(4, loc=3)
    x = frozen.rvs(100, random_state=rng)  # within ±π, so many are a turn below the centre
    plain, equal, narrow = (
        gof.test(x, frozen, "hazard", **bounds)["pvalue"].item()
        for bounds in ({}, {"upper": x}, {"upper": x + 1e-6})
    )
    assert_allclose([equal, narrow], plain, 1e-3)
    with pytest.raises(ValueError, match="an interval spans"):
        gof.test([-0.5, 1, 2], frozen, upper=[0.5, 2, 3])


@pytest.mark.parametrize(
    ("dist", "fixed", "message"),
    [
        ("poisson_binom", None, "a chance for each trial"),
        ("irwinhall", None, r"give them as fixed=\{'n': \.\.\.\}"),
        ("ksone", {"loc": 0}, r"give them as fixed=\{'n': \.\.\.\}"),
        ("kstwo", {"n": 3.5}, "has no member"),
        ("truncnorm", {"a": 3, "b": 1}, "has no member"),
    ],
)
def test_families_that_cannot_be_fitted_say_why(dist, fixed, message):
    if not hasattr(stats, dist):
        pytest.skip("this scipy lacks the family")
    with pytest.raises(ValueError, match=message):
        gof.estimate([1, 2, 2, 3, 1, 2], dist, fixed=fixed)


def test_a_free_shape_must_exceed_a_large_known_one(rng):
    x = stats.loguniform(300, 5000).rvs(200, random_state=rng)
    row = gof.test(x, "loguniform", "hazard", fixed={"a": 300, "loc": 0, "scale": 1}).iloc[0]
    assert x.max() <= row["est_b"] < 1.03 * x.max()


def test_a_quantile_that_scipy_cannot_find_spoils_only_its_own_start(rng):
    class Fragile(type(stats.weibull_min)):
        def _ppf(self, q, c):
            if (c > 20).any():
                raise RuntimeError("Failed to converge after 100 iterations.")
            return super()._ppf(q, c)

    x = rng.weibull(2, 50)
    found = gof.test(x, Fragile(a=0, name="fragile"), "hazard", fixed={"loc": 0})["est_c"]
    assert found.item() == pytest.approx(gof.test(x, "weibull")["est_shape"].item(), rel=1e-4)


def test_the_erlang_is_fitted_as_a_gamma_with_no_warning(rng):
    x, arguments = rng.gamma(3.5, 2, 50), {"fixed": {"loc": 0}, "n_sim": 19}
    result = gof.test(x, "erlang", **arguments)
    shape, _, scale = stats.gamma.fit(x, floc=0)
    assert_allclose(result[["est_a", "est_scale"]].iloc[0], [shape, scale], rtol=1e-5)
    assert result["dist"].item() == "erlang"


def test_a_quantile_that_overflows_in_scipy_spoils_no_other():
    distribution = find_family("ncf").distribution
    fit = Fit.of(np.zeros(2), shapes=[[5, 5], [9, 1e-3], [1, 1]])
    usual, overflowing = distribution.quantile(np.array([[5.0]]), fit)[:, 0]
    assert usual == pytest.approx(stats.ncf.isf(np.exp(-5), 5, 9, 1))
    assert not np.isfinite(overflowing)
