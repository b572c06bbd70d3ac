import designs
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize

import gofaccessor as gof
from gofaccessor._api.fitted import in_scipy
from gofaccessor._families import FAMILIES
from tests.helpers import assert_level, by_row, compared, margin, quietly

MEMBERS = {
    "weibull_limited": {"share": 0.4, "shape": 1.5, "scale": 10},
    "weibull_mixture": {"share": 0.3, "shape1": 2, "scale1": 8, "shape2": 5, "scale2": 40},
    "weibull_competing": {"shape1": 0.7, "scale1": 150, "shape2": 4, "scale2": 40},
}


def survival(name, x, values):
    def weibull(shape, scale):
        return np.exp(-((x / scale) ** shape))

    if name == "weibull_competing":
        return weibull(*values[:2]) * weibull(*values[2:])
    share = values[0]
    return share * weibull(*values[1:3]) + (1 - share) * (weibull(*values[3:]) if values[3:] else 1)


def lives(name, rng, shape):
    return in_scipy(FAMILIES[name], **MEMBERS[name]).rvs(shape, random_state=rng)


@pytest.mark.parametrize("name", MEMBERS)
@pytest.mark.parametrize("data", ["censored", "inspected", "late"])
def test_the_fit_is_the_maximum_of_the_stated_survival_function(name, data, rng):
    x, entry = lives(name, rng, 300), 2.0 * (data == "late")
    x = x[x > entry]
    lower, upper = (np.floor(x / 4) * 4, np.floor(x / 4) * 4 + 4) if data == "inspected" else (x, x)
    lower, upper = np.minimum(lower, 48), np.where(x > 48, np.inf, upper)
    step = 1e-6 * (lower == upper)

    def cost(values):
        start, end = survival(name, lower, [*values]), survival(name, upper + step, [*values])
        chances = (start - np.where(upper < np.inf, end, 0)) / np.where(step, step, 1)
        return -np.log(chances / survival(name, entry, [*values])).sum()

    arguments = {"upper": upper} if data == "inspected" else {"event": x <= 48, "entry": entry}
    row = compared(lower, name, None, **arguments)
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            cost, [*MEMBERS[name].values()], method="Nelder-Mead", options={"maxfev": 5000}
        )
    assert (row["test"], row["fitted_by"]) == ("hazard", "likelihood")
    assert row["loglik"] == pytest.approx(-best.fun, abs=2e-3)
    assert_allclose(row.filter(like="est_").tolist(), best.x, 0.01)


@pytest.mark.parametrize("name", MEMBERS)
def test_fitted_estimate_and_a_change_of_unit(name, rng):
    x = lives(name, rng, 200)
    x, failed = np.minimum(x, 48), x <= 48
    row, scaled = (compared(unit * x, name, event=failed) for unit in (1, 1e-6))
    assert scaled["pvalue"] == pytest.approx(row["pvalue"], 1e-5)
    frozen, values = gof.fitted(row), row.filter(like="est_").tolist()
    assert_allclose(frozen.sf([1, 20, 60]), survival(name, np.array([1, 20, 60]), values))
    assert_allclose(frozen.cdf(frozen.ppf([1e-6, 0.1, 0.3])), [1e-6, 0.1, 0.3])
    found = gof.estimate(x, name, event=failed, quantile=0.2, mean=True)
    mean = np.inf if name == "weibull_limited" else integrate.quad(frozen.sf, 0, 300)[0]
    assert_allclose(found["estimate"], [frozen.ppf(0.2), mean], 1e-6)
    assert found["lower"][0] < found["estimate"][0] < found["upper"][0] < np.inf


def test_a_quantile_beyond_the_share_is_infinite(rng):
    x = lives("weibull_limited", rng, 400)
    sample = {"data": np.minimum(x, 48), "dist": "weibull_limited", "event": x <= 48}
    share, least, most = gof.estimate(**sample).loc[0, ["estimate", "lower", "upper"]]
    chances = [least - 0.01, (least + share) / 2, (share + most) / 2, most + 0.01]
    found = gof.estimate(**sample, quantile=chances)[["lower", "estimate", "upper"]]
    assert np.isinf(found).sum(axis=1).tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("name", ["weibull_limited", "weibull_competing"])
def test_data_that_want_one_weibull_get_it(name, rng):
    x = rng.lognormal(0, 0.5, 200)
    row, weibull = compared(x, name), compared(x, "weibull")
    assert row["fitted_by"] == "limit"
    assert_allclose(
        row[["loglik", "pvalue"]].tolist(), weibull[["loglik", "pvalue"]].tolist(), 1e-4
    )
    assert gof.fitted(row).mean() == pytest.approx(gof.fitted(weibull).mean())


@pytest.mark.parametrize("name", ["weibull_mixture", "weibull_competing"])
def test_no_mode_collapses_onto_a_tie(name, rng):
    x = rng.weibull(2, (60, 40))
    x[:, :4] = x.max(axis=1, keepdims=True)
    result = by_row(x, name, "hazard")
    steepest = np.maximum(result["est_shape1"], result["est_shape2"])
    assert steepest.max() < 100
    first, second = ("scale1", "scale2") if name == "weibull_mixture" else ("shape1", "shape2")
    assert (result[f"est_{first}"] < result[f"est_{second}"]).all()


@pytest.mark.parametrize("name", MEMBERS)
def test_level(name, rng):
    for x, is_distinct in (
        (lives(name, rng, (500, 150)), True),
        (30 * rng.weibull(2, (200, 100)), False),
    ):
        with quietly():
            result = designs.run(np.minimum(x, 48), {"event": x <= 48}, name)
        assert (result["status"] == "ok").all()
        if is_distinct:
            assert_level(result["reject"].sum(), len(x))
        assert result["reject"].mean() < 0.05 + margin(0.05, len(x))


def test_they_take_no_regressors_and_stay_out_of_all(kevlar):
    with pytest.raises(ValueError, match="covariates cannot be used with weibull_mixture"):
        kevlar.gof.test("weibull_mixture", covariates=kevlar**2)
    assert len(kevlar.gof.compare("all", "hazard")) == 16
