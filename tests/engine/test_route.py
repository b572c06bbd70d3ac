"""Which samples are judged by a rule, which by replicates, and which cannot be trusted."""

import designs
import levels
import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from tests.helpers import assert_level, dataset, margin, quietly


@pytest.fixture
def lots(rng):
    values, arguments = designs.in_lots(designs.NULLS["weibull"], rng, 1, lots=10, size=10)
    return pd.DataFrame(
        {"x": values[0], "failed": arguments["event"][0], "lot": arguments["factors"][0]}
    )


def test_many_lots_are_simulated_and_their_rule_is_flagged(lots):
    model = {"event": "failed", "factors": "lot"}
    row = lots.gof.test("weibull", **model).iloc[0]
    assert (row["method"], row["status"]) == ("bootstrap", "ok")
    assert row["n_sim"] < 9999
    assert lots[::-1].gof.test("weibull", **model)["pvalue"].item() == row["pvalue"]
    with pytest.warns(gof.GofWarning, match="so many regressors.*method='auto'"):
        ruled = lots.gof.test("weibull", method="asymptotic", **model).iloc[0]
    assert (ruled["status"], ruled["statistic"]) == ("unreliable", row["statistic"])


def test_even_replicates_need_four_units_for_each_regressor(lots):
    model = {"columns": "x", "event": "failed", "n_sim": 99}
    thin = lots.groupby("lot").head(3).assign(failed=[False, *[True] * 29])
    with pytest.warns(gof.GofWarning, match="under 4 units.*fewer regressors"):
        assert thin.gof.test("weibull", factors="lot", **model)["status"].item() == "unreliable"


def test_few_regressors_keep_the_rule_and_may_be_simulated():
    model = {"columns": "hours", "event": "failed", "covariates": "arrhenius"}
    ruled = dataset("motorettes").gof.test("weibull", **model)
    simulated = dataset("motorettes").gof.test("weibull", method="simulate", n_sim=499, **model)
    assert [ruled["method"].item(), simulated["method"].item()] == ["asymptotic", "bootstrap"]
    assert simulated["pvalue"].item() == pytest.approx(
        ruled["pvalue"].item(), abs=margin(0.13, 499)
    )


@pytest.mark.parametrize(
    ("dist", "test", "observe"),
    [
        ("weibull", "hazard", designs.withdrawn),
        ("weibull", "hazard", designs.visited),
        ("exponential", "weibull_lr", designs.inspected),
    ],
)
def test_level_with_twenty_lots_of_five(dist, test, observe, rng):
    values, arguments = designs.in_lots(designs.NULLS[dist], rng, 300, 20, 5, observe)
    with quietly():
        result = designs.run(values, arguments, dist, test, n_sim=19)
    assert_level(result["reject"].sum(), result["pvalue"].count())


def test_level_of_a_few_units_inspected_once(rng):
    values, arguments = designs.inspected_once(designs.NULLS["lognormal"], rng, 600, 20)
    with quietly():
        result = designs.run(values, arguments, "lognormal", n_sim=39)
    tested = result["pvalue"].count()
    assert result["reject"].sum() / tested < 0.05 + margin(0.05, tested)


def test_level_of_a_small_sample_with_high_detection_limits(rng):
    source = designs.NULLS["lognormal"]
    x, limit = (
        source.rvs((600, 15), random_state=rng),
        rng.choice(source.ppf([0.1, 0.9]), (600, 15), p=[0.8, 0.2]),
    )
    described = np.maximum(x, limit), {"below": x < limit}, "lognormal"
    result = designs.run(*described, n_sim=39)
    assert_level(result["reject"].sum(), result["pvalue"].count())
    with pytest.warns(gof.GofWarning, match="closely placed.*method='auto'"):
        designs.run(*described, method="asymptotic")
    lowest = source.ppf(0.1)
    one_limit = designs.run(np.maximum(x, lowest), {"below": x < lowest}, "lognormal")
    assert (one_limit["method"] == "asymptotic").all()


@pytest.mark.parametrize("seed", [0, 4, 5, 9, 13, 16, 17, 20])
def test_random_designs_hold_their_level(seed):
    _, tested, rejected = levels.level(seed, 150)
    assert not levels.is_too_high(tested, rejected)


def test_clusters_that_are_too_few_or_uneven(rng):
    x = rng.weibull(2, 200)
    for labels, status, advice in [
        (np.zeros(200), "too_few", "One cluster"),
        (np.arange(200) % 9, "unreliable", "under 10 clusters"),
        (np.minimum(np.arange(200), 30), "unreliable", "most of the units"),
    ]:
        with pytest.warns(gof.GofWarning, match=advice):
            row = gof.test(x, "weibull", clusters=labels).iloc[0]
        assert (row["status"], np.isnan(row["pvalue"])) == (status, status == "too_few")
    assert gof.test(x, "weibull", clusters=np.arange(200) % 10)["status"].item() == "ok"


@pytest.mark.parametrize("described", [{"clusters": [1, 2, 3, 4]}, {"cutoff": 9}])
@pytest.mark.parametrize("test", ["ad", "weibull_lr"])
def test_only_hazard_takes_clusters_and_cutoffs(described, test):
    with pytest.raises(ValueError, match=r"cannot be used with .*Use one of hazard\."):
        gof.test([1, 2, 3, 4], "exponential", test, **described)


def test_counts_below_limits_are_replicated_as_they_were_observed(rng):
    x, limits, by = (
        rng.poisson(4, 20 * 800),
        rng.integers(2, 8, 20 * 800),
        np.arange(20 * 800) % 800,
    )
    with quietly():
        result = gof.test(np.maximum(x, limits), "poisson", below=x < limits, by=by, n_sim=199)
    # A rare sample has enough exact values for the large-sample rule.
    simulated = result[result["method"] == "bootstrap"]
    assert len(simulated) > 0.9 * len(result)
    assert_level(simulated["reject"].sum(), len(simulated))


@pytest.mark.parametrize(("keyword", "method"), [("event", "monte-carlo"), ("upper", "bootstrap")])
def test_hazard_is_simulated_where_a_test_stops_at_an_early_failure(keyword, method, rng):
    x = np.sort(rng.exponential(size=(100, 3000)), axis=0)
    failed, x = x <= x[4], np.minimum(x, x[4])
    described = {"event": failed, "upper": np.where(failed, x, np.inf)}[keyword]
    n_sim = {"event": 9999, "upper": 19}[keyword]
    arguments = {keyword: described.ravel(), "by": np.tile(np.arange(3000), 100), "n_sim": n_sim}
    result = gof.test(x.ravel(), "exponential", "hazard", **arguments)
    assert set(result["method"]) == {method}
    # Samples that share one null share its Monte Carlo error too.
    draws = (3000, n_sim) if method == "monte-carlo" else (3000,)
    assert abs(result["reject"].mean() - 0.05) < margin(0.05, *draws)


def test_hazard_is_simulated_for_few_detects_and_for_a_trend_in_few_maxima(rng):
    x = rng.lognormal(size=50)
    limit = np.sort(x)[40] - 1e-3
    assert gof.test(x.clip(limit), "lognormal", below=x < limit)["method"].item() == "bootstrap"
    for n, method in ((25, "bootstrap"), (50, "asymptotic")):
        result = gof.test(rng.gumbel(size=n), "gev", "hazard", covariates=np.arange(float(n)))
        assert result["method"].item() == method


def test_one_detect_is_as_few_as_one_failure():
    x = np.array([0.5] * 11 + [1.92])
    with quietly():
        for values, described in ((x, {"below": x == 0.5}), (1 / x, {"event": x != 0.5})):
            assert (
                gof.test(values, "lognormal", "hazard", **described)["status"].item() == "too_few"
            )
            found = gof.estimate(values, "lognormal", mean=True, **described)
            assert found["status"].item() == "unreliable"


def test_a_layout_too_small_to_test_does_not_hide_why_there_is_no_fit():
    with pytest.warns(gof.GofWarning, match="no spread to estimate"):
        gof.test([0, 0, 0, 0, 2], "weibull", ["ad", "hazard"], event=[0, 0, 0, 0, 1])
