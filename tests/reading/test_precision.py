"""Narrow floats must give what the same decimals give in float64."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy

import gofaccessor as gof
from tests.advice.containers import container, estimates, every_container

# In float32 the first three lie above their decimals, and the last two below.
TENTHS = pd.Series([0.1, 0.2, 0.3, 0.7, 0.9]).repeat([8, 12, 10, 6, 4]).reset_index(drop=True)
both_widths = pytest.mark.parametrize("dtype", ["float32", "float16"])
pytestmark = pytest.mark.filterwarnings("ignore::gofaccessor.GofWarning")


@every_container
@both_widths
def test_shares_are_those_of_pandas(form, dtype):
    x = (TENTHS / 3).astype(dtype)
    points = [0.1 / 3, 0.3 / 3, float(x.iloc[30]), 0.25, 0.9 / 3]
    found = estimates(form, container(form, x.to_frame("x")), "empirical", cdf=points)
    assert found == pytest.approx([(x <= point).mean() for point in points])


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x.astype("Float32"),
        lambda x: x.astype("float32[pyarrow]"),
        lambda x: x.astype("float16").astype("halffloat[pyarrow]"),
        lambda x: x.astype("Sparse[float32]"),
        lambda x: x.astype("category"),
        lambda x: x.to_numpy(),
        lambda x: pl.Series(x.to_numpy()),
    ],
)
def test_every_way_to_hold_them(convert):
    found = gof.estimate(convert(TENTHS.astype("float32")), "empirical", cdf=0.3, sf=0.2)
    assert found["estimate"].tolist() == pytest.approx([0.75, 0.5])


CALLS = {
    "cutoff": ("weibull", {"cutoff": 0.3}),
    "cutoff column": ("empirical", {"cutoff": "later", "cdf": 0.2}),
    "entry": ("exponential", {"entry": 0.7}),
    "entry column": ("empirical", {"entry": "earlier", "quantile": [0.3, 0.6, 0.8]}),
    "upper": ("weibull", {"upper": "later"}),
    "rounded": (
        "empirical",
        {"resolution": 0.1, "rounding": "up", "entry": "earlier", "event": "failed", "cdf": 0.75},
    ),
    "threshold": ("lognormal", {"fixed": {"loc": 0.1}}),
    "threshold reached": ("exponential", {"fixed": {"loc": 0.7}}),
}
ROWS = {"cutoff": "x <= 0.3", "entry": "x >= 0.7", "threshold reached": "x >= 0.7"}


@both_widths
@pytest.mark.parametrize("name", CALLS)
def test_a_stated_value_is_met(name, dtype):
    dist, arguments = CALLS[name]
    is_odd = TENTHS.index % 2 == 1
    data = pd.DataFrame({"x": TENTHS, "failed": TENTHS.index % 3 > 0})
    data["later"] = TENTHS.mask(is_odd, 0.9)
    data["earlier"] = TENTHS.map({0.1: 0, 0.2: 0.1, 0.3: 0.2, 0.7: 0.3, 0.9: 0.7}) * is_odd
    data = data.query(ROWS.get(name, "x > 0"))
    wide, narrow = (
        each.gof.estimate(dist, columns="x", **arguments)
        for each in (data, data.astype({"x": dtype}))
    )
    assert narrow["status"].tolist() == wide["status"].tolist()
    numbers = ["estimate", "lower", "upper"]
    # The fit magnifies the rounding of the values that equal nothing stated.
    np.testing.assert_allclose(narrow[numbers], wide[numbers], rtol=10 * np.finfo(dtype).eps)


def test_narrow_upper_ends():
    ends = pd.DataFrame({"x": TENTHS, "to": TENTHS.astype("float32")})
    found = ends.gof.estimate("empirical", upper="to", cdf=0.3)
    assert found[["estimate", "n_censored"]].to_numpy().tolist() == [[pytest.approx(0.75), 0]]


def test_the_edge_of_a_frozen_distribution():
    x, uniform = pd.Series([0.1, 0.15, 0.22, 0.3]), scipy.stats.uniform(0, 0.3)
    wide, narrow = (each.gof.test(uniform, "ks") for each in (x, x.astype("float32")))
    assert narrow["pvalue"].item() == pytest.approx(wide["pvalue"].item(), rel=1e-5)


@both_widths
@pytest.mark.parametrize("role", ["covariates", "factors"])
def test_a_regressor_that_is_constant_in_a_group(role, dtype, rng):
    data = pd.DataFrame({"x": rng.normal(size=40), "dose": TENTHS.astype(dtype), "lot": TENTHS})
    for dose in (0.3, data["dose"].iloc[20]):
        found = data.groupby("lot").gof.estimate(
            "normal", mean=True, at={"dose": dose}, **{role: "dose"}
        )
        assert found["estimate"][2] == pytest.approx(data.query("lot == 0.3")["x"].mean())


@both_widths
def test_other_values_are_left_alone(dtype, rng):
    x = pd.Series(rng.weibull(2, 30), dtype=dtype)
    asked = {"cdf": [1e-50, 0.123456, 1e50]}
    assert not (x == 0.123456).any()
    narrow, wide = (each.gof.estimate("weibull", **asked) for each in (x, x.astype(float)))
    pd.testing.assert_frame_equal(narrow, wide, check_exact=True)
    with_zero = x.mask(x.index == 0, 0).gof.estimate("lognormal", **asked)
    assert set(with_zero["status"]) == {"out_of_support"}


def test_counts_stay_whole():
    counts = pd.Series([998, 1000, 1000, 1003], dtype="float16")
    assert counts.gof.estimate("poisson", cdf=1000.2)["status"].item() == "ok"
