import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import gofaccessor as gof
from tests.helpers import quietly

COLUMNS = [
    "column", "dist", "quantity", "point", "estimate", "lower", "upper", "confidence", "n",
    "n_missing", "n_censored", "status", "fitted_by",
]  # fmt: skip


@pytest.fixture
def sites(rng):
    data = pd.DataFrame({"site": np.repeat(list("abc"), 40), "z": rng.normal(size=120)})
    lives = rng.weibull(2, 120) * np.exp(0.3 * data["z"])
    return data.assign(x=lives.clip(upper=1.5), failed=lives < 1.5, lot=np.arange(120) % 20)


@quietly()
def test_rows_run_by_group_dist_and_quantity(sites):
    result = sites.groupby("site").gof.estimate(
        ["weibull", "exponential"], columns="x", quantile=[0.1, 0.5], cdf=5000, mean=True
    )
    assert result.columns.tolist() == ["site", *COLUMNS]
    assert result["quantity"].tolist() == ["quantile 0.1", "quantile 0.5", "cdf 5000", "mean"] * 6
    assert result["dist"].tolist() == (["weibull"] * 4 + ["exponential"] * 4) * 3
    assert_allclose(result["point"][:4], [0.1, 0.5, 5000, np.nan])
    parameters = sites.gof.estimate("weibull", columns="x", covariates="z", fixed={"shape": 2})
    assert parameters["quantity"].tolist() == ["scale", "coef_z"]


def on_every_container(sites, dists, asked):
    """The frame from pandas, which dask must equal, and the Datasets of a grid and a lazy one."""
    expected = sites.groupby("site").gof.estimate(dists, **asked)
    lazy = dd.from_pandas(sites, 3).groupby("site").gof.estimate(dists, **asked)
    assert_frame_equal(lazy.compute(), expected, check_dtype=False)
    grid = sites.set_index(["site", np.arange(120) % 40]).rename_axis(["site", "unit"]).to_xarray()
    grids = grid, grid.chunk(site=1)
    # Left lazy, a result would be worked out anew for each variable that is read.
    return expected, [gof.estimate(cells, dists, dim="unit", **asked).compute() for cells in grids]


@pytest.mark.parametrize("asked", [{}, {"quantile": 0.1, "at": {"z": 1}, "clusters": "lot"}])
def test_every_container_agrees(sites, asked):
    dists, asked = (
        ["weibull", "exponential"],
        asked | {"columns": "x", "event": "failed", "covariates": "z"},
    )
    expected, on_grids = on_every_container(sites, dists, asked)
    for found in on_grids:
        assert found["lower"].dims == ("site", "column", "dist", "quantity")
        keys = ["site", "column", "dist", "quantity"]
        rows = found.to_dataframe().loc[pd.MultiIndex.from_frame(expected[keys])]
        assert_allclose(rows[["lower", "upper"]], expected[["lower", "upper"]], 1e-6)


@pytest.mark.parametrize(
    ("dists", "asked"),
    [
        (["weibull", "empirical", "gamma"], {"sf": 1, "return_period": 5, "combine": True}),
        (["weibull"], {"failures_within": [0.2, 0.5], "combine": True}),
        (["weibull", "exponential"], {"covariates": "z", "at": {"z": [0, 1, 1]}}),
        (
            ["weibull"],
            {"factors": "half", "cdf": 1, "at": {"half": ["p", "q"]}, "versus": {"half": "p"}},
        ),
    ],
)
def test_every_container_gives_the_newer_quantities(sites, dists, asked):
    sites["half"] = np.tile(["p", "q"], 60)
    asked |= {"columns": "x", "event": "failed"}
    expected, on_grids = on_every_container(sites, dists, asked)
    for found in on_grids:
        assert found["lower"].dims == (
            "site",
            "column",
            "dist",
            *["at"] * ("at" in asked),
            "quantity",
        )
        rows = found.to_dataframe(found["lower"].dims).dropna(subset="lower")
        if "covariates" in asked:  # The exponential has no shape, so its rows are in another order.
            rows, expected = (each.sort_values("lower") for each in (rows, expected))
        assert_allclose(rows[["lower", "upper"]], expected[["lower", "upper"]], 1e-6)
        for name in expected.filter(like="at_"):
            assert rows[name].tolist() == expected[name].tolist()


def test_bad_samples_get_a_status(sites):
    sites.loc[sites["site"] == "a", "failed"] = False
    sites.loc[sites["site"] == "b", "z"] = 0
    with pytest.warns(gof.GofWarning, match="no unit has failed.*cannot tell this quantity"):
        result = sites.groupby("site").gof.estimate(
            "weibull", columns="x", event="failed", covariates="z", quantile=0.1, at={"z": 1}
        )
    assert result["status"].tolist() == ["no_fit", "no_fit", "ok"]
    assert result["lower"].isna().tolist() == [True, True, False]
    with quietly():
        assert gof.estimate([1.0], "weibull")["status"].tolist() == ["too_few"] * 2
        assert gof.estimate([1.0, 2, 4], "gev")["status"].tolist() == ["too_few"] * 3
        assert set(sites.gof.estimate("weibull", columns="x", clusters="site")["status"]) == {
            "unreliable"
        }
        assert set(sites.gof.estimate("weibull", columns="x", factors="lot")["status"]) == {
            "unreliable"
        }


def test_durations(kevlar):
    durations = pd.to_timedelta(kevlar, unit="h")
    found = durations.gof.estimate("weibull", cdf=pd.to_timedelta([1000, 5000], unit="h"))
    assert_allclose(found["upper"], kevlar.gof.estimate("weibull", cdf=[1000, 5000])["upper"], 1e-5)
    for data, point in ((durations, 1000), (kevlar, pd.Timedelta("1h"))):
        with pytest.raises(TypeError, match="one holds durations"):
            data.gof.estimate("weibull", cdf=point)


def test_ranks_are_type_ii_censoring(kevlar):
    first = kevlar.sort_values().head(20).to_numpy()
    ranked = gof.estimate(first, "weibull", rank=np.arange(1, 21), size=49)
    censored = gof.estimate(kevlar.clip(upper=first[-1]), "weibull", event=kevlar <= first[-1])
    assert_allclose(ranked[["lower", "upper"]], censored[["lower", "upper"]], 1e-5)


@pytest.mark.parametrize(
    ("dist", "arguments", "message"),
    [
        ("weibull", {"quantile": 10}, "quantile must be above 0 and below 1"),
        ("weibull", {"confidence": 95}, "confidence must be above 0"),
        ("weibull", {"covariates": "z", "at": {"zz": 1}}, "Did you mean 'z'"),
        ("weibull", {"factors": "site", "at": {"site": "d"}}, "no unit has the level 'd'"),
        ("weibull", {"fixed": {"shape": 1, "scale": 1}}, "nothing of weibull to estimate"),
        (stats.norm(0, 1), {}, "is frozen"),
    ],
)
def test_wrong_calls(sites, dist, arguments, message):
    with pytest.raises(ValueError, match=message):
        sites.gof.estimate(dist, columns="x", **arguments)


def test_two_failures_have_the_same_limits_by_rank_as_by_event():
    by_rank = gof.estimate([100, 150], "weibull", rank=[1, 2], size=20)
    by_event = gof.estimate([100] + [150] * 19, "weibull", event=[1, 1] + [0] * 18)
    assert by_rank["status"].tolist() == by_event["status"].tolist() == ["ok", "ok"]
    numbers = ["estimate", "lower", "upper", "n", "n_censored"]
    np.testing.assert_allclose(by_rank[numbers], by_event[numbers], 1e-6)


def test_a_quantile_of_counts_with_no_least_value_has_limits():
    x = [-2, -1, 0, 0, 1, 3]
    row = gof.estimate(x, "dlaplace", quantile=0.9).iloc[0]
    cdf = gof.estimate(x, "dlaplace", cdf=list(range(12)))
    least = [cdf["point"][cdf[name] >= 0.9].min() for name in ("estimate", "upper", "lower")]
    assert row[["estimate", "lower", "upper"]].tolist() == least
