import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import gofaccessor as gof
from tests.helpers import quietly, with_string_dtype

TEXT = ["1.3", "< 0.5", "nd", "0.71 J", "0.4u", " BDL", "U", "2.2j", "", None, "4", "1.7", "0.9"]
LAB = pd.DataFrame({"result": TEXT, "mdl": np.arange(13) % 2 * 0.1 + 0.2, "well": "A"})
VALUES = [1.3, 0.5, 0.2, 0.71, 0.4, LAB["mdl"][5], 0.2, 2.2, np.nan, np.nan, 4, 1.7, 0.9]
NUMBERS = LAB.assign(result=VALUES, below=LAB.index.isin([1, 2, 4, 5, 6]))
NAMED = {"dist": "lognormal", "columns": "result"}


@pytest.fixture(autouse=True)
def _small_samples_may_be_unreliable():
    with quietly():
        yield


@pytest.mark.parametrize(
    "stored",
    [
        lambda x: x.astype(object),
        lambda x: x.astype("string"),
        lambda x: x.astype("string[pyarrow]"),
        lambda x: x.astype("category").cat.add_categories(">9"),
        lambda x: x.astype(object).replace({"1.3": 1.3, "4": 4}),
    ],
)
def test_every_dtype_gives_the_result_of_below_alone(stored):
    data = LAB.assign(result=stored(LAB["result"]))
    before = data.copy()
    assert_frame_equal(
        data.gof.test(limit="mdl", **NAMED), NUMBERS.gof.test(below="below", **NAMED)
    )
    assert_frame_equal(data, before)


@pytest.mark.parametrize(
    "call",
    [
        lambda **more: LAB["result"].gof.estimate(limit=LAB["mdl"][::-1], **more),
        lambda **more: LAB.groupby("well")["result"].gof.estimate(limit="mdl", **more),
        lambda **more: gof.estimate(TEXT, limit=LAB["mdl"].tolist(), **more),
        lambda **more: gof.estimate(pl.from_pandas(LAB), columns="result", limit="mdl", **more),
        lambda **more: gof.estimate(pl.Series(TEXT), limit=pl.Series(LAB["mdl"]), **more),
        lambda **more: dd.from_pandas(LAB, 3).gof.estimate(columns="result", limit="mdl", **more),
    ],
)
def test_every_container(call):
    expected = NUMBERS.gof.estimate(below="below", mean=True, **NAMED)
    found = call(dist="lognormal", mean=True)[["n", "estimate", "upper"]]
    np.testing.assert_array_equal(np.asarray(found), expected[["n", "estimate", "upper"]])


@settings(max_examples=8)
@given(st.lists(st.sampled_from(["{}", "{} J", "<{}", "{} U", ">{}"]), min_size=8, max_size=8))
def test_the_result_is_that_of_the_numbers(forms):
    x, forms = np.array([0.3, 0.5, 0.8, 1.1, 1.2, 2, 3.5, 6, 1e-2]), np.array([*forms, "{}J"])
    flags = {"below": np.isin(forms, ["<{}", "{} U"])}
    flags |= {"event": forms != ">{}"} if ">{}" in forms else {}
    text = [form.format(value) for form, value in zip(forms, x, strict=True)]
    asked = {"dist": "exponential", "method": "asymptotic"}
    assert_frame_equal(gof.test(text, **asked), gof.test(x, **asked, **flags))


@pytest.mark.parametrize("last", ["9", "<9", ">9"])
def test_one_partition_decides_for_all(last):
    data = pd.DataFrame({"x": [*"1234567", last], "y": np.arange(1.0, 9), "lot": [0, 1] * 4})
    asked = {"dist": "exponential", "columns": ["x", "y"], "by": "lot"}
    lazy, eager = gof.test(dd.from_pandas(data, 3), **asked).compute(), gof.test(data, **asked)
    assert set(lazy["test"]) == {"ad" if last == "9" else "hazard"}
    assert_frame_equal(lazy, with_string_dtype(eager), check_dtype=False)


def test_compare_plot_and_report():
    text, flagged = {"columns": "result", "limit": "mdl"}, {"columns": "result", "below": "below"}
    assert_frame_equal(
        LAB.gof.compare("lognormal", **text), NUMBERS.gof.compare("lognormal", **flagged)
    )
    drawn = LAB.gof.plot("lognormal", **text), NUMBERS.gof.plot("lognormal", **flagged)
    np.testing.assert_equal(*([x.get_xydata() for x in each.axes[0].lines] for each in drawn))
    report = LAB.gof.report("lognormal", **text)
    assert_frame_equal(report.estimates, NUMBERS.gof.report("lognormal", **flagged).estimates)
    over_range = LAB.replace("4", ">3").gof.report("lognormal", **text)
    assert "1 above a limit" in " ".join(str(over_range).split())
    assert not any(word in f"{report}{over_range}" for word in ("fail", "surviv"))


def test_plain_numbers_as_text_still_take_flags():
    text = NUMBERS.assign(result=NUMBERS["result"].astype(str))
    assert_frame_equal(
        text.gof.test(below="below", **NAMED), NUMBERS.gof.test(below="below", **NAMED)
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "holds 'nd'.*pass it as limit=.*row 2"),
        ({"limit": LAB["mdl"].mask(LAB.index == 5)}, "' BDL'.*not nan.*row 5"),
        ({"limit": 0}, "positive number"),
        ({"limit": "well"}, "limit holds 'A'"),
        ({"limit": 1, "below": LAB.index.to_series() < 3}, "below does not go with.*'< 0.5'"),
        ({"limit": 1, "event": LAB.index.to_series() < 3}, "event does not go with"),
        ({"limit": "mdl", "columns": None}, "Name it in columns="),
    ],
)
def test_wrong_calls(arguments, message):
    with pytest.raises(ValueError, match=message):
        LAB.gof.test(**NAMED | arguments)


def test_a_limit_is_read_only_where_it_is_needed():
    data = LAB.assign(mdl=LAB["mdl"].astype(str).where(NUMBERS["below"], "n/a"))
    assert_frame_equal(data.gof.test(limit="mdl", **NAMED), LAB.gof.test(limit="mdl", **NAMED))


@pytest.mark.parametrize("text", ["0.5 UJ", "<LOD", "<", "<<1", "<inf", "1 2 J", "ND J", "≤0.5"])
def test_other_text_is_named(text):
    with pytest.raises(ValueError, match=f"holds '{text}'.*row 1"):
        gof.test(["<1", text, "3"], "lognormal", limit=1)


def test_the_advice_on_commas_can_be_typed():
    x = pd.Series(["<0,5", "1,25", 2.0, None, "0,7 J", "3,5"])
    with pytest.raises(ValueError, match="holds '<0,5'") as raised:
        x.gof.test("exponential")
    mended = eval(str(raised.value).partition("; use ")[2].partition(" if a")[0], {"x": x})
    expected = gof.test(["<0.5", "1.25", "2", "", "0.7", "3.5"], "exponential")
    assert_frame_equal(mended.gof.test("exponential"), expected)


def test_a_limit_with_no_non_detect():
    with pytest.warns(gof.GofWarning, match="at or under the limit were taken as measured"):
        found = NUMBERS.gof.estimate(limit="mdl", **NAMED)
    assert found["n_censored"].tolist() == [0, 0]


def test_xarray_says_that_it_takes_numbers():
    grid = LAB.to_xarray()
    with pytest.raises(TypeError, match="mark it with below="):
        grid.gof.test(dim="index", limit="mdl", **NAMED)
    with pytest.raises(ValueError, match="not from xarray"):
        grid.gof.test(dim="index", **NAMED)


def test_the_advice_on_a_pile_is_for_text(rng):
    x = pd.Series(rng.lognormal(size=200).clip(max=2.5)).astype(str).replace("2.5", "2.5 J")
    assert "write them as '>2.5'" in " ".join(str(x.gof.report("lognormal")).split())
    assert (
        x.replace("2.5 J", ">2.5").gof.report("lognormal").summary["verdict"].item() == "one fits"
    )
