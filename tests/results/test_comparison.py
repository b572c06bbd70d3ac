import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from gofaccessor._families import FAMILIES
from gofaccessor._pipeline import call


def test_rows_are_those_of_test_in_group_order(fluid):
    grouped = fluid.groupby("voltage_kv")
    result = grouped.gof.compare()
    assert result["dist"][:5].tolist() == ["exponential", "weibull", "gamma", "lognormal", "akash"]
    alone = grouped.gof.test("gamma")
    pd.testing.assert_frame_equal(
        result.query("dist == 'gamma'")[list(alone)].reset_index(drop=True), alone
    )
    assert result["aic_rank"].tolist() == result.groupby("voltage_kv")["aic"].rank().tolist()


def test_likelihoods_are_true_maxima_on_the_scale_of_the_data(kevlar):
    given, logs = stats.gamma(3, scale=3000), np.log(kevlar)
    fits = [
        stats.norm(kevlar.mean(), kevlar.std(ddof=0)),
        stats.lognorm(logs.std(ddof=0), scale=np.exp(logs.mean())),
        given,
    ]
    loglik, count = np.array([fit.logpdf(kevlar).sum() for fit in fits]), np.array([2, 2, 0])
    result = kevlar.gof.compare(["normal", "lognormal", given])
    expected = loglik, 2 * count - 2 * loglik, np.log(49) * count - 2 * loglik
    np.testing.assert_allclose(result[["loglik", "aic", "bic"]].T, expected, 1e-10)


def test_frozen_likelihood_of_incomplete_data(fans):
    given, failed = stats.expon(scale=30_000), fans["failed"] == 1
    expected = given.logpdf(fans["hours"][failed]).sum() + given.logsf(fans["hours"][~failed]).sum()
    assert fans.gof.compare([given], event="failed", n_sim=19)["loglik"].item() == pytest.approx(
        expected
    )


def test_discrete_families():
    k = gof.datasets.load("inspections")["inspections"]
    result = k.gof.compare(["geometric", stats.poisson(7)], n_sim=99)
    expected = stats.geom.logpmf(k, 1 / k.mean()).sum(), stats.poisson.logpmf(k, 7).sum()
    np.testing.assert_allclose(result["loglik"], expected)
    with pytest.raises(ValueError, match="mixes discrete and continuous"):
        k.gof.compare(["geometric", "weibull"])


def test_a_family_that_cannot_fit_has_no_rank():
    with pytest.warns(gof.GofWarning, match="out_of_support") as caught:
        result = pd.Series([-1.0, 2, 3, 7]).gof.compare(["weibull", "normal", "gamma"])
    assert len(caught) == 1
    assert result["aic_rank"].tolist() == [pd.NA, 1, pd.NA]
    assert pd.DataFrame({"g": [], "x": []}).groupby("g").gof.compare().empty


def test_all_is_every_continuous_family_and_quiet_about_the_support(monkeypatch):
    continuous = [name for name, family in FAMILIES.items() if not family.distribution.discrete]
    assert [name for name in continuous if "weibull_" not in name][:16] == call.ALL_CONTINUOUS
    # Each family takes seconds to compile, so a few stand for them all.
    monkeypatch.setattr(call, "ALL_CONTINUOUS", ["weibull", "normal", "akash"])
    data = pd.DataFrame({"x": [-1.0, 2, 3, 7, 4, 12], "load": [1, 2, 3, 4, 5, 9]})
    result = data["x"].gof.compare("ALL")
    assert result.set_index("dist")["status"].to_dict() == {
        "weibull": "out_of_support",
        "normal": "ok",
        "akash": "out_of_support",
    }
    regressed = data.gof.compare("all", covariates="load", n_sim=19)
    assert regressed["dist"].tolist() == ["weibull", "normal"]


def test_labels_and_fixed_parameters(kevlar):
    dists = {"flat": "exponential", "also flat": ("weibull", {"shape": 1})}
    result = kevlar.gof.compare(dists, n_sim=19)
    assert result["dist"].tolist() == list(dists)
    assert result["aic"][0] == pytest.approx(result["aic"][1])
    with pytest.raises(TypeError, match="a label"):
        kevlar.gof.compare(list(dists.values()))
