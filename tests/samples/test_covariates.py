import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from tests.helpers import by_row, dataset, margin, one, quietly


@pytest.fixture
def fluid():
    return dataset("insulating_fluid")


def test_normal_and_gamma_regressions_match_statsmodels(fluid):
    design = sm.add_constant(fluid["log_kv"] - fluid["log_kv"].mean())
    arguments = {"columns": "minutes", "covariates": "log_kv", "n_sim": 19}
    rows = fluid.gof.compare(["normal", "gamma"], ["ad", "hazard"], **arguments)
    normal, gamma = rows.iloc[0], rows.iloc[2]
    ols = sm.OLS(fluid["minutes"], design).fit()
    assert_allclose(normal[["est_mu", "coef_log_kv"]].tolist(), ols.params)
    assert normal["loglik"] == pytest.approx(ols.llf)
    assert normal["aic"] == pytest.approx(ols.aic + 2)
    assert normal["statistic"] == pytest.approx(
        stats.goodness_of_fit(
            stats.norm,
            ols.resid,
            known_params={"loc": 0, "scale": ols.resid.std(ddof=0)},
            n_mc_samples=1,
        ).statistic
    )
    glm = sm.GLM(fluid["minutes"], design, sm.families.Gamma(sm.families.links.Log())).fit(
        tol=1e-12
    )
    mean = np.log(gamma["est_shape"] * gamma["est_scale"])
    assert_allclose([mean, gamma["coef_log_kv"]], glm.params, 1e-6)


@pytest.mark.parametrize(
    ("dist", "source"), [("weibull", stats.weibull_min(0.8)), ("gamma", stats.gamma(2))]
)
def test_level_on_a_small_complete_design(dist, source, rng):
    samples = 3000 if dist == "weibull" else 400
    z = np.tile(np.repeat([0.0, 1, 2, 4], 3), (samples, 1))
    x = source.rvs(z.shape, random_state=rng) * np.exp(3 * z)
    # The Weibull's samples share one exact null. Each of the gamma's has its own.
    method, n_sim, draws = (
        ("monte-carlo", 9999, [9999]) if dist == "weibull" else ("bootstrap", 39, [])
    )
    result = by_row(x, dist, ["ad", "ks"], factors=z, n_sim=n_sim)
    assert set(result["method"].values.flat) == {method}
    assert_allclose(result["reject"].mean("dim_0"), 0.05, atol=margin(0.05, samples, *draws))


@pytest.mark.parametrize("censored", [False, True])
def test_redundant_and_badly_scaled_regressors(censored, fluid, rng):
    fluid["other"] = rng.normal(size=76)
    awkward = fluid.assign(
        tiny=fluid["log_kv"] * 1e-3, huge=1e6 * (fluid["other"] + 100), still=7.0,
        both=fluid["log_kv"] - fluid["other"],
    )  # fmt: skip
    arguments = {"columns": "minutes", "n_sim": 99} | (
        {"event": fluid.index.to_series() % 5 > 0} if censored else {}
    )
    plain = fluid.gof.compare(["weibull"], covariates=["log_kv", "other"], **arguments).iloc[0]
    found = awkward.gof.compare(
        ["weibull"], covariates=["tiny", "still", "huge", "both"], **arguments
    ).iloc[0]
    columns = ["statistic", "est_shape", "est_scale", "aic"]
    assert_allclose(found[columns].tolist(), plain[columns].tolist(), 1e-7)
    expected = [plain["coef_log_kv"] * 1e3, np.nan, plain["coef_other"] * 1e-6, np.nan]
    assert_allclose(found.filter(like="coef_").tolist(), expected, 1e-7)


def test_a_location_that_is_infinite():
    motorettes = dataset("motorettes").assign(cool=lambda d: d["celsius"] == 150)
    arguments = {"dist": "weibull", "columns": "hours", "event": "failed"}
    with pytest.warns(gof.GofWarning, match="level 150 has no failure.*Leave out its rows"):
        assert motorettes.gof.test(factors="celsius", **arguments)["status"].item() == "no_fit"
    rest = motorettes.query("not cool").gof.test(factors="celsius", **arguments)
    assert rest["status"].item() == "ok"
    with pytest.warns(gof.GofWarning, match="no_fit"):
        assert motorettes.gof.test(covariates="cool", **arguments)["coef_cool"].isna().all()


def test_a_perfect_fit_leaves_nothing_to_test():
    z = pd.Series(np.arange(10.0))
    with pytest.warns(gof.GofWarning, match="no_fit"):
        assert one(np.exp(0.3 * z), "lognormal", covariates=z, n_sim=9)["status"] == "no_fit"


def test_too_many_levels(fluid):
    with pytest.raises(ValueError, match="76 levels, above the limit of 50"):
        one(fluid["minutes"], "weibull", factors=fluid.index.to_series())


def test_regressors_combine_with_intervals_entry_weights_and_fixed(rng):
    n = 3000
    data = pd.DataFrame({"z": rng.random(n), "lot": rng.choice(["a", "b"], n), "units": 2})
    scale = 10 * np.exp(data["z"] + 0.5 * (data["lot"] == "b"))
    data["since"] = rng.uniform(0, 10, n)
    true = scale * ((data["since"] / scale) ** 2 + rng.exponential(size=n)) ** 0.5
    data["x"] = np.ceil(true / 3) * 3
    arguments = {"covariates": "z", "factors": "lot", "entry": "since", "weights": "units"}
    for fixed in (None, {"shape": 2}):
        row = data.gof.test(
            "weibull", columns="x", resolution=3, rounding="up", fixed=fixed, **arguments
        ).iloc[0]
        # The standard errors are about 0.035 for both.
        assert_allclose(row[["est_shape", "coef_z"]].tolist(), [2, 1], atol=4 * 0.035)
        assert (row["status"], row["n"]) == ("ok", 2 * n)


def test_likelihood_ratios_on_every_kind_of_data(fans):
    cases = [
        (fans, {"event": "failed"}, "bootstrap"),
        (
            fans.assign(units=10**4),
            {"event": "failed", "weights": "units", "resolution": 10},
            "asymptotic",
        ),
        (dataset("kevlar").round(-3), {"resolution": 1000}, "bootstrap"),
        (dataset("motorettes"), {"event": "failed", "covariates": "arrhenius"}, "asymptotic"),
    ]
    for data, arguments, method in cases:
        with quietly():
            fits = data.gof.compare(
                ["exponential", "weibull", "gamma"], "hazard", columns="hours", **arguments
            )
            result = data.gof.test(
                "exponential", ["weibull_lr", "gamma_lr"], columns="hours", n_sim=19, **arguments
            )
        assert_allclose(result["statistic"], 2 * (fits["loglik"][1:] - fits["loglik"][0]), 1e-6)
        assert set(result["method"]) == {method}
        if method == "asymptotic":
            assert_allclose(result["pvalue"], stats.chi2.sf(result["statistic"], 1))


def test_too_many_units_to_repeat_get_the_chi_square_rule(rng):
    x, units = rng.exponential(size=2000), pd.Series(np.full(2000, 100))
    row = one(x, "exponential", "weibull_lr", weights=units)
    assert row["method"] == "asymptotic"
    assert row["statistic"] == pytest.approx(100 * one(x, "exponential", "weibull_lr")["statistic"])
