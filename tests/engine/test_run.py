import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

import gofaccessor as gof
from gofaccessor._nulls import simulation
from tests.helpers import by_row, one, quietly

CALLS = [
    ("weibull", "ad", "pgw_lr_me", {}),
    ("weibull", "mw_wald+ad", "los", {"method": "simulate"}),
    ("gamma", "ks", "ad", {}),
    ("akash", "raschke_ad", "ad", {"method": "simulate"}),
    ("geometric", "gst", "bh", {}),
    ("geometric", "ad", "gst", {"method": "bootstrap"}),
    ("lognormal", "ad", "ks", {"event": "event"}),
    ("weibull", "cvm", "ad", {"resolution": 1}),
]


@pytest.mark.parametrize(("dist", "test", "other", "arguments"), CALLS)
@settings(max_examples=3)
@given(seed=st.integers(0, 2**32))
def test_a_result_depends_only_on_its_own_sample(dist, test, other, arguments, seed):
    rng = np.random.default_rng(seed)
    g = np.repeat(range(4), [21, 21, 21, 6])
    data = pd.DataFrame(
        {"g": g, "x": rng.geometric(0.002 * (g + 1)), "event": rng.random(69) < 0.8}
    )

    def result(rows, tests, threads):
        simulation._cache.clear()
        with gof.set_options(threads=threads), quietly():
            found = rows.groupby("g").gof.test(dist, tests, n_sim=1999, **arguments)
        return found[(found["g"] == 1) & (found["test"] == test)].reset_index(drop=True)

    alone = result(data[g == 1], test, 1)
    among = result(data.sample(frac=1, random_state=0), [other, test], 2)
    pd.testing.assert_frame_equal(alone, among, check_exact=True)


@pytest.mark.parametrize(
    ("dist", "source", "method"),
    [
        *(("exponential", stats.weibull_min(0.8), m) for m in ("table", "simulate", "asymptotic")),
        ("weibull", stats.gamma(3), "table"),
        *(("akash", stats.lognorm(0.7), method) for method in ("auto", "asymptotic")),
        *(("geometric", stats.nbinom(2, 0.7, loc=1), m) for m in ("auto", "asymptotic")),
    ],
)
@pytest.mark.parametrize("alpha", [1e-7, 0.0123, 0.05, 0.47, 0.9])
def test_reject_pvalue_and_critical_values_agree(dist, source, method, alpha, rng):
    rows = source.rvs((1500, 33), random_state=rng)
    result = by_row(rows, dist, "all", alpha=alpha, method=method, n_sim=199).to_dataframe()
    outside = result.eval("statistic < critical_lower or statistic > critical_upper")
    assert result["pvalue"].notna().all()
    assert (result["reject"] == (result["pvalue"] <= alpha)).all()
    assert (result["reject"] == outside).all()


def test_bad_samples_get_a_status_and_one_warning():
    samples = {
        "ok": [1, 2, 4, 8, np.nan],
        "too_few": [3],
        "constant": [0.1] * 6,
        "out_of_support": [0, 1, 2, 3],
        "not_finite": [1, 2, 3, np.inf],
        "missing": [np.nan] * 3,
    }
    data = pd.DataFrame(
        [(k, v) for k, values in samples.items() for v in values], columns=["g", "x"]
    )
    with pytest.warns(gof.GofWarning) as caught:
        result = data.groupby("g", sort=False).gof.test("weibull")
    assert [warning.filename for warning in caught] == [__file__]
    assert "constant (weibull) in column 'x' (g=constant)" in str(caught[0].message)
    assert result["status"].tolist() == [*list(samples)[:5], "too_few"]
    assert result["n"].tolist() == [4, 1, 6, 4, 4, 0]
    assert result["n_missing"].tolist() == [1, 0, 0, 0, 0, 3]
    assert (
        result.loc[1:, ["statistic", "pvalue", "reject", "method", "est_shape"]]
        .isna()
        .all(axis=None)
    )
    for rows in (data[:4], data[:0], data[5:6], data[-3:]):
        with quietly():
            assert rows.groupby("g").gof.test("weibull").dtypes.equals(result.dtypes)


@pytest.mark.parametrize(
    ("values", "status", "advice"),
    [
        ([1, 1, 1, 1], "constant", "equal"),
        ([1, 2.5, 3], "out_of_support", "whole numbers"),
        ([0, 1, 4], "out_of_support", "'start': 0"),
    ],
)
def test_bad_geometric_samples(values, status, advice):
    with pytest.warns(gof.GofWarning, match=advice):
        assert one(values, "geometric")["status"] == status


def test_support_of_frozen_distributions():
    with quietly():
        assert one([0.2, 0.5, 1.0], stats.uniform())["status"] == "out_of_support"
        assert one([1, 2, 11], stats.binom(10, 0.2))["status"] == "out_of_support"
    assert one([0, 0, 0, 0], stats.poisson(3))["reject"]


def test_each_test_has_its_own_smallest_n():
    with quietly():
        result = pd.Series([1.0, 2, 5]).gof.test("weibull", ["ad", "ew_lr_full"])
    assert result["status"].tolist() == ["ok", "too_few"]


@pytest.mark.parametrize("adjust", ["holm", "bonferroni", "fdr_bh"])
def test_adjustment_matches_statsmodels(adjust, fluid):
    data = fluid.assign(root=fluid["minutes"].pow(0.7).where(fluid["voltage_kv"] > 26))
    with quietly():
        result = data.groupby("voltage_kv").gof.test("exponential", ["ad", "ks"], adjust=adjust)
    for _, rows in result.dropna(subset="pvalue").groupby("test"):
        reject, expected, *_ = multipletests(rows["pvalue"], method=adjust)
        np.testing.assert_allclose(rows["pvalue_adj"], expected)
        assert rows["reject"].tolist() == reject.tolist()
    assert result["pvalue_adj"].isna().sum() == 2
