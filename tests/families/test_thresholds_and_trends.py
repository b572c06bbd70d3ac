import designs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import gofaccessor as gof
from tests.helpers import assert_level, compared, dataset, quietly


@pytest.mark.parametrize("name", ["genpareto", "weibull", "lognormal", "lindley"])
@pytest.mark.filterwarnings("ignore:The data plainly reject")
def test_a_threshold_moves_the_axis_and_nothing_else(name, rng):
    excesses, threshold = rng.weibull(1.2, 80), {"fixed": {"loc": -7.5}}
    plain, moved = gof.test(excesses, name), gof.test(excesses - 7.5, name, **threshold)
    assert (moved["method"].item(), moved["est_loc"].item()) == ("table", -7.5)
    assert moved["pvalue"].item() == pytest.approx(plain["pvalue"].item(), 1e-6)
    assert gof.fitted(moved).ppf(0.9) == pytest.approx(gof.fitted(plain).ppf(0.9) - 7.5)
    numbers = ["estimate", "lower", "upper"]
    expected = gof.estimate(excesses, name, quantile=0.9, cdf=1, mean=True)[numbers]
    found = gof.estimate(excesses - 7.5, name, quantile=0.9, cdf=-6.5, mean=True, **threshold)
    assert_allclose(found[numbers].add([7.5, 0, 7.5], axis=0), expected, 1e-5)


def test_a_threshold_with_field_data(rng):
    x = np.ceil(10 * rng.weibull(1.5, 300)) + 2
    described = {"event": x < 20, "resolution": 1, "rounding": "up"}
    moved = compared(x + 100, "weibull", entry=101, fixed={"loc": 100, "shape": 1.5}, **described)
    plain = compared(x, "weibull", entry=1, fixed={"shape": 1.5}, **described)
    assert_allclose(
        moved[["statistic", "loglik"]].tolist(), plain[["statistic", "loglik"]].tolist()
    )
    with pytest.warns(gof.GofWarning, match="values must be above 100"):
        gof.test([99, 101, 104, 107], "weibull", fixed={"loc": 100})


def test_a_gev_trend_maximises_scipy_s_likelihood():
    sea = dataset("port_pirie")
    years = sea["year"] - sea["year"].mean()

    def cost(point):
        shape, loc, scale, slope = point
        return -stats.genextreme.logpdf(
            sea["metres"], -shape, loc + slope * years / 100, scale
        ).sum()

    best = optimize.minimize(cost, [0.01, 3.9, 0.2, 0], method="Nelder-Mead", tol=1e-9)
    row = compared(sea, "gev", columns="metres", covariates="year")
    found = [*row[["est_shape", "est_loc", "est_scale"]], 100 * row["coef_year"], row["loglik"]]
    assert_allclose(found, [*best.x, -best.fun], atol=1e-5)
    assert "gev" not in sea.gof.compare("all", "hazard", covariates="year")["dist"].tolist()


@pytest.mark.parametrize(("test", "samples"), [("hazard", 2000), ("ad", 500)])
def test_level_of_a_gev_with_a_trend(test, samples, rng):
    years = np.tile(np.arange(60.0), (samples, 1))
    maxima = stats.genextreme(-0.1).rvs(years.shape, random_state=rng) + years / 30
    with quietly():
        result = designs.run(maxima, {"covariates": years}, "gev", test, n_sim=19)
    assert_level(result["reject"].sum(), samples)
