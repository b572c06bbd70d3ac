import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

from tests.helpers import by_row, margin, one, statistic


def test_overdispersion_lr_finds_the_highest_of_several_peaks(rng):
    z = rng.exponential(size=(400, 5))
    z /= z.mean(axis=1, keepdims=True)
    tau, scaled = (
        np.linspace(0, 1, 21)[:, None, None, None],
        np.geomspace(0.8, 3, 40)[:, None, None] * z,
    )
    loglik = np.log(scaled / z) - scaled + np.log1p(tau / 2 * scaled * (scaled - 2))
    on_grid = 2 * (loglik.sum(axis=-1).max(axis=(0, 1)) + 5)
    found = by_row(z, "exponential", "overdispersion_lr")["statistic"].values[:, 0]
    assert (found >= on_grid - 1e-9).all()
    assert_allclose(found, on_grid.clip(min=0), atol=0.02)  # the grid's own shortfall


@pytest.fixture
def regression(rng):
    data = pd.DataFrame(rng.uniform(0, 2, (60, 2)), columns=["a", "b"])
    return data.assign(x=(1 + 2 * data["a"] + data["b"]) * rng.weibull(1.3, 60))


@pytest.mark.filterwarnings("ignore:The Identity link function does not respect")
@pytest.mark.parametrize("link", ["log", "identity"])
def test_covariates_match_statsmodels(link, regression):
    design, x = sm.add_constant(regression[["a", "b"]]).to_numpy(), regression["x"].to_numpy()
    family = sm.families.Gamma(getattr(sm.families.links, link.title())())
    fit = sm.GLM(x, design, family=family).fit(tol=1e-14, maxiter=500)
    z = x / fit.mu

    def cost(point):
        return -stats.weibull_min.logpdf(
            x, point[0], scale=family.link.inverse(design @ point[1:])
        ).sum()

    null = np.r_[1, fit.params]
    best = optimize.minimize(
        cost, null, method="Nelder-Mead", options={"fatol": 1e-11, "maxfev": 5000}
    )
    slope = sm.tools.numdiff.approx_fprime(null, cost, centered=True)[0]
    variance = np.linalg.inv(sm.tools.numdiff.approx_hess(null, cost))[0, 0]
    result = regression.gof.test(
        "exponential", ["cvm", "weibull_lr", "weibull_score"], covariates=["a", "b"],
        options={"link": link}, n_sim=19,
    )  # fmt: skip
    expected = (
        stats.cramervonmises(z, "expon").statistic,
        2 * (cost(null) - best.fun),
        -slope * variance**0.5,
    )
    assert_allclose(result["statistic"], expected, 1e-5)
    assert_allclose(result["est_scale"], fit.predict(design.mean(axis=0))[0], 1e-6)
    assert set(result["method"]) == {"monte-carlo" if link == "log" else "bootstrap"}


@pytest.mark.parametrize("link", ["log", "identity"])
def test_level_with_covariates(link, rng):
    a = rng.uniform(0, 2, (1500, 25))
    x = (np.exp(a) if link == "log" else 1 + 2 * a) * rng.exponential(size=a.shape)
    tests = ["ad", "weibull_score"]
    result = by_row(x, "exponential", tests, covariates=a, options={"link": link}, n_sim=39)
    assert_allclose(result["reject"].mean("dim_0"), 0.05, atol=margin(0.05, 1500))


def test_redundant_covariates_and_row_order_do_not_matter(regression):
    padded = regression.assign(same=3.0, twice=2e9 * regression["a"])
    expected = regression.gof.test("exponential", covariates=["a", "b"], n_sim=99)
    found = padded.gof.test("exponential", covariates=["a", "same", "twice", "b"], n_sim=99)
    assert_allclose(found["statistic"], expected["statistic"])
    shuffled = regression.sample(frac=1, random_state=0)
    assert shuffled.gof.test("exponential", covariates=["a", "b"], n_sim=99).equals(expected)


def test_too_many_covariates(regression):
    with pytest.warns(UserWarning, match="too_few"):
        assert (
            regression.head(3).gof.test("exponential", covariates=["a", "b"])["pvalue"].isna().all()
        )


def test_published_examples(kevlar):
    assert statistic(kevlar, "exponential", "s3") ** 2 == pytest.approx(17.46, abs=0.005)
    row = one(kevlar, "exponential", "weibull_lr", method="asymptotic")
    assert row["pvalue"] == pytest.approx(stats.chi2.sf(26.4531929, 1))
