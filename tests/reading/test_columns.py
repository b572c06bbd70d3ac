import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof

X = np.array([3.0, 1, 8, 20, 5, 13])


def test_default_columns_and_row_order():
    data = pd.DataFrame(
        {
            "g": [2, 2, 2, 1, 1, 1],
            "a": X,
            "flag": X > 4,
            "name": list("uvwxyz"),
            "when": pd.date_range("2020", periods=6),
            "wait": pd.to_timedelta(X, "h"),
            "boxed": X.astype(object),
        }
    )
    result = data.groupby("g").gof.test("normal", ["ks", "ad"])
    assert " ".join(result) == (
        "g column dist test n statistic pvalue reject alpha critical_lower critical_upper method "
        "n_sim n_missing n_censored status est_mu est_sigma"
    )
    assert isinstance(result.index, pd.RangeIndex)
    assert result["reject"].dtype == "boolean"
    assert result[["g", "column", "test"]].values.tolist() == [
        [g, column, test]
        for g in (1, 2)
        for column in ("a", "wait", "boxed")
        for test in ("ks", "ad")
    ]


def test_numbers_read_as_text_are_not_passed_over_in_silence():
    data = pd.DataFrame({"a": X, "b": ["1,051", "1,337", "980", "<0.5", "12", "7"]})
    with pytest.warns(gof.GofWarning, match="Passed over column 'b'"):
        assert data.gof.test("weibull")["column"].tolist() == ["a"]
    with pytest.raises(ValueError, match=r"none is left.*'b'"):
        data[["b"]].gof.test("weibull")


@pytest.mark.parametrize(
    ("labels", "columns", "expected"),
    [
        ([2, 0, 1], 0, {0: 1}),
        (["a", "b", "a"], "a", {"a": 2}),
        (["a", "b", "c"], ("c", "a"), {"c": 2, "a": 0}),
        (pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]), ("a", 2), {("a", 2): 1}),
        (
            pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
            "a",
            {("a", 1): 0, ("a", 2): 1},
        ),
    ],
)
def test_odd_labels(labels, columns, expected):
    data = pd.DataFrame(X[:, None] + [0, 1, 2], columns=labels, index=[0] * 6)
    result = data.gof.test("normal", columns=columns)
    assert (
        dict(zip(result["column"], (result["est_mu"] - X.mean()).round(), strict=True)) == expected
    )
    assert data.gof.test("normal")["column"].tolist() == list(labels)


def test_a_frame_changed_between_calls():
    data = pd.DataFrame({"g": 1, "x": X})
    grouped = data.groupby("g")
    before = [container.gof.test("normal")["est_mu"].item() for container in (data[["x"]], grouped)]
    data.gof.test("normal", columns="x")
    data["x"] *= 2
    assert data.gof.test("normal", columns="x")["est_mu"].item() == 2 * before[0]
    assert grouped.gof.test("normal")["est_mu"].item() == 2 * before[1]


def test_a_series_must_line_up(fans):
    repeated = fans.set_axis([0] * 70)
    assert (
        repeated["hours"].gof.test("weibull", event=repeated["failed"], n_sim=19)["n"].item() == 70
    )
    with pytest.raises(ValueError, match="does not line up"):
        fans["hours"].gof.test("weibull", event=fans["failed"][5:])
    with pytest.raises(KeyError, match="pass a Series"):
        fans["hours"].gof.test("weibull", event="failed")
