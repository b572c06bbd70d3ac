import itertools

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import gofaccessor as gof
from tests.helpers import quietly

pytestmark = pytest.mark.filterwarnings("ignore:A grouping was used that is not in the columns")


@pytest.fixture
def data(rng):
    n = 80
    frame = pd.DataFrame(
        {
            "text": rng.choice(np.array(["b", "a", None]), n),
            "number": rng.choice([2.5, 1, np.nan], n),
            "small": rng.integers(3, size=n).astype("int8"),
            "nullable": pd.array(rng.choice([7, 3, None], n), "Int64"),
            "category": pd.Categorical(rng.choice(["z", "x", None], n), ["x", "unused", "z"]),
            "when": pd.Timestamp("2020") + pd.to_timedelta(rng.choice([0, 1, 4], n), "D"),
            "x": rng.exponential(size=n),
        }
    )
    return frame.set_axis(pd.MultiIndex.from_arrays(rng.integers(3, size=(2, n)), names=["i", "j"]))


KEYS = {
    **{
        label: lambda _, label=label: label
        for label in ("text", "number", "nullable", "category", "i")
    },
    "several": lambda _: ["text", "small"],
    "with categories": lambda _: ["number", "category"],
    "categories first": lambda _: ["category", "j"],
    "array": lambda data: np.arange(len(data)) % 3,
    "series": lambda data: data["small"] > 0,
    "function": lambda _: sum,
    "days": lambda _: pd.Grouper(key="when", freq="D"),
    "days and label": lambda _: [pd.Grouper(key="when", freq="D"), "small"],
}


@pytest.mark.parametrize("key", KEYS)
def test_groups_are_those_of_size(key, data):
    for sort, dropna, observed in itertools.product([True, False], repeat=3):
        settings = {"sort": sort, "dropna": dropna, "observed": observed}
        reference = data.groupby(KEYS[key](data), **settings)
        sizes, means = reference.size(), reference["x"].mean().to_numpy()
        for as_index in (True, False):
            grouped = data.groupby(KEYS[key](data), as_index=as_index, **settings)
            with quietly():
                result = grouped.gof.test("exponential", columns="x")
                pd.testing.assert_frame_equal(grouped["x"].gof.test("exponential"), result)
            assert result["n"].tolist() == sizes.tolist()
            np.testing.assert_allclose(result["est_scale"], np.where(sizes > 1, means, np.nan))
            for level in range(sizes.index.nlevels):
                keys = sizes.index.get_level_values(level)
                assert pd.Index(result.iloc[:, level]).equals(keys)


@pytest.mark.parametrize("key", ["text", "small", "nullable", "category", "when"])
@pytest.mark.parametrize("rows", [80, 0])
def test_keys_keep_their_dtype(key, rows, data):
    data = data.astype({"text": object})
    with quietly():
        result = data[:rows].groupby(key, observed=True)["x"].gof.test("exponential")
    assert result[key].dtype == data[key].dtype


def test_keys_give_way_to_result_columns(data):
    data = data.rename(columns={"small": "test", "text": "status"})
    with quietly():
        result = data.groupby(["test", "status"])["x"].gof.test("exponential")
    assert list(result)[:5] == ["test_group", "status_group", "column", "dist", "test"]


def test_a_selected_column_still_finds_its_event(fans):
    grouped = fans.assign(g=fans.index % 2).groupby("g")
    expected = grouped.gof.test("weibull", event="failed", n_sim=99)
    for selected in (grouped["hours"], grouped[["hours"]], grouped[["hours", "failed"]]):
        assert selected.gof.test("weibull", event="failed", n_sim=99).equals(expected)
    assert (
        grouped["hours"].gof.test("weibull", event=fans["failed"][::-1], n_sim=99).equals(expected)
    )


RESAMPLERS = {
    "index": lambda data: data.set_index("when")[["x"]].resample("D"),
    "series": lambda data: data.set_index("when")["x"].resample("D"),
    "column": lambda data: data[["when", "x"]].resample("D", on="when"),
    "selected": lambda data: data.resample("D", on="when")["x"],
    "in groups": lambda data: data.set_index("when")[["small", "x"]].groupby("small").resample("D"),
    "selected in groups": lambda data: data.groupby("small").resample("D", on="when")["x"],
}


@pytest.mark.parametrize("kind", RESAMPLERS)
def test_a_resampler_is_a_groupby(kind, data):
    data = data.reset_index(drop=True)
    keys = ["small"] if "groups" in kind else []
    with quietly():
        result = RESAMPLERS[kind](data).gof.test("exponential")
        days = pd.Grouper(key="when", freq="D")
        expected = data.groupby([*keys, days]).gof.test("exponential", columns="x")
    pd.testing.assert_frame_equal(result, expected)


@pytest.mark.filterwarnings("ignore:.*operated on the grouping columns")
@pytest.mark.parametrize("on", [None, "t"])
@pytest.mark.parametrize("rule", ["2MS", "40D", "7h", "MS", "6h"])
@pytest.mark.parametrize("delay", [0, 31])
def test_resampling_in_groups_has_the_bins_of_size_or_is_refused(on, rule, delay, rng):
    days = np.r_[0:90:2, delay : delay + 90 : 2]
    times = pd.Timestamp("2020") + pd.to_timedelta(days, "D")
    data = pd.DataFrame({"g": np.repeat([0, 1], 45), "t": times, "x": rng.exponential(size=90)})
    sizes = data.set_index("t").groupby("g").resample(rule).size()
    data = data.sample(frac=1, random_state=0)
    resampler = (data if on else data.set_index("t")).groupby("g").resample(rule, on=on)
    if delay and rule in ("2MS", "40D", "7h"):
        with pytest.raises(ValueError, match=r"groupby\(\[key, pd.Grouper"):
            resampler.gof.test("exponential")
        return
    with quietly():
        found = resampler.gof.test("exponential").set_index(["g", "t"])["n"]
    expected = sizes.stack() if sizes.ndim == 2 else sizes
    assert found[found > 0].to_dict() == expected[expected > 0].to_dict()


@pytest.mark.parametrize("index", [[0] * 70, range(70)])
def test_an_event_follows_rows_that_pandas_has_sorted(index, fans, rng):
    times = pd.Timestamp("2020") + pd.to_timedelta(rng.integers(700, size=70), "D")
    data = fans.assign(t=times).set_axis(index)
    totals = fans.groupby(times.year).sum()
    for grouped, event in [
        (data.resample("YS", on="t"), data["failed"]),
        (data.resample("YS", on="t")["hours"], data["failed"]),
        (data.groupby(pd.Grouper(key="t", freq="YS"))["hours"], data["failed"]),
        (data.groupby([pd.Grouper(key="t", freq="YS")])["hours"], "failed"),
    ]:
        result = grouped.gof.test("exponential", event=event, n_sim=19)
        np.testing.assert_allclose(result["est_scale"], totals["hours"] / totals["failed"])


def test_a_label_that_two_columns_have(rng):
    data = pd.DataFrame(rng.normal(size=(9, 4)), columns=list("xxyg")).assign(g=1)
    assert data.groupby("g")["x"].gof.test("normal")["column"].tolist() == ["x", "x"]


def test_large_integers_beside_a_null_stay_apart(rng):
    keys, x = [2**53, 2**53 + 1, None] * 20, rng.normal(size=60) + [0, 50, 0] * 20
    nullable = pd.DataFrame({"k": pd.array(keys, "Int64"), "x": x})
    masked = np.ma.array([key or 0 for key in keys], mask=[key is None for key in keys])
    expected = gof.test(x, "normal", "hazard", factors=["a", "b", None] * 20)["est_sigma"].item()
    for data, key in [
        (nullable, "k"),
        (nullable.astype({"k": "category"}), "k"),
        (dd.from_pandas(nullable, 2), "k"),
        (pl.DataFrame({"k": keys, "x": x}), "k"),
        (pa.table({"k": keys, "x": x}), "k"),
        *((x, form) for form in (keys, pl.Series(keys), pa.array(keys), masked)),
    ]:
        assert list(gof.test(data, "normal", by=key)["n"]) == [20, 20]
        (sigma,) = gof.test(data, "normal", "hazard", factors=key)["est_sigma"]
        assert sigma == pytest.approx(expected)
