"""The calls that a report makes, and the verdicts that it reaches."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import gofaccessor as gof

LIFETIMES = ["exponential", "weibull", "lognormal", "gamma", "loglogistic"]


def scores(distribution, n):
    """A sample with no noise, so that no verdict hangs on a seed."""
    return pd.Series(distribution.ppf((np.arange(n) + 0.5) / n), name="x")


def test_its_frames_are_those_of_compare_and_estimate(fans):
    report = fans.gof.report(event="failed")
    assert_frame_equal(report.fits, fans.gof.compare(LIFETIMES, "hazard", event="failed"))
    wanted = {"quantile": [0.1, 0.5, 0.9], "combine": True, "event": "failed"}
    expected = fans.gof.estimate([*LIFETIMES, "empirical"], **wanted)
    is_combined = expected["dist"] == "combined"
    # In a report, the combined estimate is the best family's.
    expected.loc[is_combined, "estimate"] = expected["estimate"][:3].tolist()
    assert_frame_equal(report.estimates, expected.assign(leads=is_combined))
    best = report.fits.loc[report.fits["aic"].idxmin()]
    expected = {"column": "hours", "n": 70, "best": best["dist"]}
    expected |= {name: best[name] for name in ("pvalue", "gap", "gap_upper")}
    assert report.summary.dropna(axis=1).to_dict("records") == [
        expected | {"verdict": "several fit"}
    ]
    assert list(report.summary) == [*expected, "verdict", "departure"]


@pytest.mark.parametrize(
    ("values", "dists", "verdict", "best"),
    [
        (scores(stats.weibull_min(2), 2000), None, "one fits", "weibull"),
        (scores(stats.expon, 40), None, "several fit", "exponential"),
        (scores(stats.t(30), 200_000), ["normal"], "close", "normal"),
        (scores(stats.uniform(1), 500), ["normal", "exponential"], "none fits", "normal"),
        (pd.Series([1.0] * 9), None, "cannot tell", None),
    ],
)
def test_verdicts(values, dists, verdict, best):
    (row,) = values.gof.report(dists).summary.to_dict("records")
    assert row["verdict"] == verdict
    assert pd.isna(row["best"]) if best is None else row["best"] == best


def test_a_rejected_family_is_not_best_for_its_aic_alone():
    report = gof.datasets.load("cracks").gof.report(upper="by_days", weights="parts")
    lowest = report.fits.loc[report.fits["aic"].idxmin()]
    assert (lowest["dist"], lowest["reject"]) == ("weibull", True)
    assert report.summary["best"].item() == "loglogistic"


def test_a_small_gap_is_not_close_where_few_have_failed():
    life = np.r_[scores(stats.uniform(0, 1), 300), scores(stats.uniform(9, 1), 300)]
    report = gof.report([*life, 10], event=[1] * 600 + [0], weights=[1] * 600 + [10**5])
    assert report.summary["gap_upper"].item() < 0.02
    assert report.summary["verdict"].item() == "none fits"


@pytest.mark.parametrize(
    ("shift", "arguments", "families", "test"),
    [
        (0, {}, [*LIFETIMES, "normal"], "ad"),
        (-5000, {}, ["normal", "logistic", "gumbel_min", "gumbel_max"], "ad"),
        (0, {"return_period": 10}, ["gev", "gumbel_max", "lognormal", "gamma"], "ad"),
        (0, {"entry": 500}, LIFETIMES, "hazard"),
        (0, {"rank": range(1, 50), "size": 60, "n_sim": 19}, LIFETIMES, "chen"),
    ],
)
def test_defaults(shift, arguments, families, test, kevlar):
    fits = gof.report(np.sort(kevlar + shift), **arguments).fits
    assert fits["dist"].tolist() == families
    assert set(fits["test"]) == {test}


def test_families_are_chosen_for_each_column_across_its_groups(rng):
    frame = pd.DataFrame({"g": [0, 1] * 20, "a": rng.gamma(3, size=40), "b": rng.gamma(3, size=40)})
    frame.loc[0, "a"] = -1
    report = frame.groupby("g").gof.report(quantile=0.5)
    assert report.summary[["g", "column"]].to_numpy().tolist() == [
        [g, column] for g in (0, 1) for column in "ab"
    ]
    tried = report.fits.groupby(["g", "column"], sort=False)["dist"].first()
    assert tried.tolist() == ["normal", "exponential"] * 2
    alone = frame[frame["g"] == 1].gof.report(columns="b", quantile=0.5).estimates
    assert_frame_equal(report.estimates.tail(8).drop(columns="g").reset_index(drop=True), alone)


def test_empirical_is_left_out_only_of_what_it_cannot_give(fans):
    rows = fans.gof.report("weibull", event="failed", quantile=0.1, hazard=5000).estimates
    assert rows.loc[rows["dist"] == "empirical", "quantity"].tolist() == ["quantile 0.1"]
    rows = fans.gof.report("weibull", event="failed", clusters=fans.index % 12).estimates
    assert set(rows["dist"]) == {"weibull", "combined"}


def test_the_function_takes_lists_and_polars_tables(fluid):
    expected = fluid.groupby("voltage_kv").gof.report("weibull").summary
    table = pl.DataFrame(fluid.to_dict("list"))
    assert_frame_equal(gof.report(table, "weibull", by="voltage_kv").summary, expected)
    listed = gof.report(fluid["minutes"].tolist(), "weibull", by=fluid["voltage_kv"].tolist())
    assert listed.summary["pvalue"].tolist() == expected["pvalue"].tolist()


def test_grids_and_lazy_frames_are_told_what_to_call(kevlar):
    for data in (kevlar.to_xarray(), dd.from_pandas(kevlar, 1)):
        with pytest.raises(TypeError, match=r"compare\(\) and \.gof\.estimate\(.*combine=True"):
            gof.report(data)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"test": ["ad", "ks"]}, "one test"),
        ({"fixed": {"shape": 2}}, "name it"),
        ({"combine": False}, "combine"),
        ({"failures_within": 10}, "survivor"),
    ],
)
def test_a_wrong_call_raises(arguments, message, kevlar):
    with pytest.raises((TypeError, ValueError), match=message):
        kevlar.gof.report(**arguments)
