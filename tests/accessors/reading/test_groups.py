import itertools

import numpy as np
import pandas as pd
import pytest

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
