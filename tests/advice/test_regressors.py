"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from tests.advice.containers import container, estimates, every_container
from tests.helpers import dataset

B10_AT_20_KV = 6879


@pytest.fixture
def volts(fluid):
    return fluid.set_axis(["kv", "x"], axis=1)


def b10(form, data, **arguments):
    return estimates(form, data, "weibull", quantile=0.1, **arguments).item()


@every_container
def test_a_transformed_series_keeps_the_name_of_its_column(form, volts):
    data = container(form, volts)
    with pytest.warns(gof.GofWarning, match=r"(?s)the data's own 'kv'.*np\.log.*very far"):
        b10(form, data, covariates=np.log(data["kv"]), at={"kv": 20})
    renamed = np.log(data["kv"]).rename("log_kv")
    life = b10(form, data, covariates=renamed, at={"log_kv": np.log(20)})
    assert life == pytest.approx(B10_AT_20_KV, abs=1)
    same = b10(form, data, covariates=data["kv"].astype("float32"), at={"kv": 20})
    assert same == pytest.approx(b10(form, data, covariates="kv", at={"kv": 20}))


def test_a_namesake_is_noticed_where_the_value_is_in_range():
    # The Arrhenius term of these temperatures is about 25 too.
    motorettes = dataset("motorettes")
    term = motorettes["arrhenius"].rename("celsius")
    model = {"quantile": 0.1, "event": "failed", "covariates": term, "at": {"celsius": 25}}
    for call in (
        lambda: motorettes.gof.estimate("weibull", columns="hours", **model),
        lambda: motorettes.assign(g=1).groupby("g")["hours"].gof.estimate("weibull", **model),
    ):
        with pytest.warns(gof.GofWarning, match="differs from the data's own 'celsius'"):
            call()


def test_lazy_namesakes_are_compared_without_computing(volts):
    grid = volts.to_xarray().chunk(20)
    b10("xarray", grid, covariates=grid["kv"], at={"kv": 20})
    with pytest.warns(gof.GofWarning, match="differs from the data's own"):
        b10("xarray", grid, covariates=np.log(grid["kv"]), at={"kv": 20})


def test_a_value_far_outside_the_data(volts):
    log_kv = np.log(volts["kv"].to_numpy())
    with pytest.warns(gof.GofWarning, match=r"is 20, very far outside .* 3\.258 to 3\.638"):
        gof.estimate(volts["x"].to_numpy(), "weibull", covariates=log_kv, at={0: 20})
    motorettes = dataset("motorettes")
    model = {"columns": "hours", "event": "failed", "covariates": "arrhenius", "quantile": 0.1}
    with pytest.warns(gof.GofWarning, match="very far outside"):
        motorettes.gof.estimate("weibull", at={"arrhenius": 130}, **model)
    for celsius in (130, 20):
        motorettes.gof.estimate("weibull", at={"arrhenius": 11604.518 / (celsius + 273)}, **model)


def test_the_range_is_that_of_every_row_and_partition(rng):
    z = np.r_[rng.random(2000), 4]
    frame = pd.DataFrame({"x": rng.normal(size=2001), "z": z, "g": np.arange(2001) % 5})
    for data in (frame, container("dask", frame)):
        result = gof.estimate(data, "normal", by="g", mean=True, covariates="z", at={"z": 30})
        assert np.isfinite(np.asarray(result["estimate"])).all()


@every_container
def test_a_square_is_not_left_at_its_mean(form, volts):
    frame = volts.assign(x=np.log(volts["x"]), square=volts["kv"] ** 2)
    data = container(form, frame)
    expected = np.polyval(np.polyfit(frame["kv"], frame["x"], 2), 24)
    for covariates, second, value in [
        (["kv", "square"], "square", 24**2),
        ([data["kv"], (data["kv"] - 30) ** 2], "kv_1", 6**2),
    ]:
        model = {"mean": True, "covariates": covariates}
        with pytest.warns(gof.GofWarning, match=f"Give '{second}' the value that matches"):
            estimates(form, data, "normal", at={"kv": 24}, **model)
        mean = estimates(form, data, "normal", at={"kv": 24, second: value}, **model)
        assert mean.item() == pytest.approx(expected)


@pytest.fixture
def stresses(rng):
    a, b = np.tile(np.mgrid[1:5, 1:4].reshape(2, -1), 30)
    return pd.DataFrame({"x": rng.weibull(2, 360), "a": a, "b": b, "lot": np.repeat([0, 1], 180)})


@pytest.mark.parametrize("term", ["a * b", "log(a)", "1 / a", "a * lot"])
def test_other_terms_that_follow_from_a_covariate(term, stresses):
    data = stresses.assign(term=stresses.eval(term))
    model = {"columns": "x", "mean": True, "covariates": ["a", "b", "term"]}
    with pytest.warns(gof.GofWarning, match="the covariate 'term'.* was left at its mean"):
        data.gof.estimate("weibull", at={"a": 2, "b": 2}, **model)
    data.gof.estimate("weibull", **model)


def test_an_unrelated_regressor_may_stay_at_its_mean(stresses, rng):
    data = stresses.assign(
        close=stresses["a"] + rng.normal(0, 0.01, 360), square=stresses["b"] ** 2
    )
    covariates = ["a", "close", "b", "square"]
    data.gof.estimate("weibull", mean=True, covariates=covariates, factors="lot", at={"a": 2})


def test_an_unnamed_covariate_and_factor_have_labels_of_their_own(stresses):
    x, a, lot = (stresses[name].to_numpy() for name in ("x", "a", "lot"))
    model = {"mean": True, "covariates": a, "factors": lot}
    with pytest.warns(gof.GofWarning, match="Give 'factor_0' a level"):
        gof.estimate(x, "normal", at={0: 1}, **model)
    with pytest.raises(TypeError, match="its factor's label: 'factor_0'"):
        gof.estimate(x, "normal", at={0: "B"}, **model)
    mean = gof.estimate(x, "normal", at={0: 3, "factor_0": 1}, **model)["estimate"].item()
    assert mean == pytest.approx(np.linalg.lstsq(np.c_[a**0, a, lot], x, rcond=None)[0] @ [1, 3, 1])


@every_container
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_levels_in_at(form, dtype, stresses):
    data = container(form, stresses.assign(dose=(stresses["b"] / 10).astype(dtype)))
    model = {"mean": True, "factors": "dose"}
    for level in (0.1, np.float32(0.1)):
        mean = estimates(form, data, "normal", at={"dose": level}, **model)
        assert mean.item() == pytest.approx(stresses.query("b == 1")["x"].mean())
    with pytest.raises(ValueError, match=r"no unit has the level 0\.4\..* 0\.1, 0\.2, 0\.3\."):
        estimates(form, data, "normal", at={"dose": 0.4}, **model)


def test_a_level_that_only_some_partitions_have(stresses):
    data = container("dask", stresses.assign(level=stresses["lot"] + 10 * stresses["a"]))
    lazy = gof.estimate(data, "normal", by="a", columns="x", factors="level", at={"level": 21})
    with pytest.warns(gof.GofWarning, match="no unit at the level"):
        assert lazy.compute().query("status == 'ok' and quantity == 'mu'")["a"].tolist() == [2]


def test_a_test_with_factors_passes_levels_that_differ(rng):
    is_b = np.arange(80) % 2 == 1
    lives = rng.weibull(2, 80) * np.where(is_b, 10, 1)
    assert not gof.test(lives, "weibull", factors=is_b, n_sim=199)["reject"].item()
    coefficient = gof.estimate(lives, "weibull", covariates=is_b).iloc[-1]
    assert 5 < np.exp(coefficient["lower"]) < 10 < np.exp(coefficient["upper"]) < 20
