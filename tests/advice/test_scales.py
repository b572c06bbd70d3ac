"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from tests.advice.containers import container, estimates, every_container

HOUR = pd.Timedelta(1, "h")


@pytest.fixture
def hours(rng):
    return pd.DataFrame({"x": 1000 + 500 * rng.exponential(size=60), "age": np.arange(60.0)})


@every_container
def test_a_plain_threshold_on_durations_is_in_seconds(form, hours):
    data = container(form, hours * HOUR)
    with pytest.warns(gof.GofWarning, match=r"1000 seconds.*pd\.Timedelta\(1000, 'h'\)") as caught:
        scale = estimates(form, data, "exponential", fixed={"loc": 1000})
    assert str(caught[0].message).count("1000 seconds") == 1
    assert scale.item() == pytest.approx(3600 * hours["x"].mean() - 1000)
    scale = estimates(form, data, "exponential", fixed={"loc": pd.Timedelta(1000, "h")})
    assert scale.item() == pytest.approx(3600 * (hours["x"].mean() - 1000))
    estimates(form, data, "weibull", fixed={"loc": 0, "shape": 2})


@every_container
def test_a_duration_on_plain_numbers_is_refused(form, hours):
    data = container(form, hours)
    for arguments in (
        {"fixed": {"loc": HOUR}},
        {"fixed": {"scale": HOUR}},
        {"cdf": HOUR},
        {"covariates": "age", "at": {"age": HOUR}},
    ):
        with pytest.raises(TypeError, match="one holds durations and the other plain numbers"):
            estimates(form, data, "weibull", **arguments)


@every_container
def test_at_follows_the_unit_of_its_covariate(form, hours):
    data = container(form, hours.assign(age=hours["age"] * HOUR))
    model = {"mean": True, "covariates": "age"}
    with pytest.warns(gof.GofWarning, match=r"at\['age'\] was taken as 50 seconds"):
        estimates(form, data, "normal", at={"age": 50}, **model)
    mean = estimates(form, data, "normal", at={"age": 50 * HOUR}, **model)
    assert mean.item() == pytest.approx(np.polyval(np.polyfit(hours["age"], hours["x"], 1), 50))


@pytest.mark.parametrize("form", ["pandas", "dask", "dask groupby"])
@pytest.mark.parametrize("dtype", ["category", object, "duration[ns][pyarrow]"])
def test_durations_of_other_dtypes(form, dtype, hours):
    data = container(form, (hours * HOUR).astype({"x": dtype}))
    share = estimates(form, data, "exponential", cdf=1500 * HOUR)
    assert share.item() == pytest.approx(1 - np.exp(-1500 / hours["x"].mean()))
    with pytest.raises(TypeError, match="one holds durations"):
        estimates(form, data, "exponential", cdf=1500)
    with pytest.warns(gof.GofWarning, match="1000 seconds"):
        estimates(form, data, "exponential", fixed={"loc": 1000})


def test_points_that_are_categorical_durations(hours):
    points = pd.Series([1500 * HOUR]).astype("timedelta64[ns]").astype("category")
    assert gof.estimate(hours["x"] * HOUR, "exponential", cdf=points)["point"].item() == 5.4e6


def test_dask_refuses_at_once_where_the_dtype_tells(hours):
    with pytest.raises(TypeError, match="one holds durations"):
        container("dask", hours).gof.estimate("weibull", cdf=HOUR)


def test_each_parameter_has_its_own_unit(hours):
    durations = hours["x"] * HOUR
    with pytest.warns(gof.GofWarning, match=r"fixed\['sigma'\] was taken as 500 seconds"):
        durations.gof.estimate("normal", fixed={"sigma": 500})
    with pytest.warns(gof.GofWarning, match=r"fixed\['scale'\]"):
        durations.gof.compare({"known": ("weibull", {"scale": 5e6})}, "hazard")
    durations.gof.estimate("lognormal", fixed={"sigma": 0.3})
    with pytest.warns(gof.GofWarning, match=r"data / pd\.Timedelta\(1, 'h'\)"):
        durations.gof.estimate("lognormal", fixed={"mu": 7})
    for dist, name in [("lognormal", "mu"), ("weibull", "shape")]:
        with pytest.raises(TypeError, match="must be a plain number"):
            durations.gof.estimate(dist, fixed={name: HOUR})


def test_a_resolution_of_the_other_kind_still_works(hours):
    seconds = hours["x"].round()
    expected = seconds.gof.estimate("normal", resolution=1)["estimate"].tolist()
    second = pd.Timedelta(1, "s")
    for data, step in [(seconds, second), (seconds * second, 1)]:
        with pytest.warns(gof.GofWarning, match="resolution .*seconds"):
            assert data.gof.estimate("normal", resolution=step)["estimate"].tolist() == expected
