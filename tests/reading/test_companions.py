"""What reaches the engine, whichever container it came in."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest

import gofaccessor as gof
from gofaccessor._pipeline import steps

pytestmark = pytest.mark.filterwarnings("ignore::gofaccessor.GofWarning")


@pytest.fixture
def seen(monkeypatch):
    """Runs a call, and gives the rows that the engine was handed, in order of their values."""
    rows, run = [], steps.run

    def spy(request, columns, *args, **keywords):
        (column,) = columns
        rows.append(pd.DataFrame({"x": column.values, **column.companions}))
        return run(request, columns, *args, **keywords)

    def read(data, **arguments):
        rows.clear()
        result = gof.test(data, "exponential", "hazard", **arguments)
        if hasattr(result, "compute"):
            result.compute(scheduler="sync")
        return pd.concat(rows).sort_values("x", ignore_index=True)

    monkeypatch.setattr(steps, "run", spy)
    return read


@pytest.fixture
def data():
    times = pd.date_range("2020", periods=60, freq="5D", unit="ns", name="time")
    lots = pd.Series(list("abc") * 20, times).where(np.arange(60) != 7)
    return pd.DataFrame({"x": np.arange(1.0, 61), "lot": lots})


def assert_same_clusters(rows, labels):
    found, expected = pd.factorize(rows["clusters"])[0], pd.factorize(pd.Series(labels))[0]
    assert found.tolist() == expected.tolist()


def test_clusters_by_label_or_series(data, seen):
    lazy, grid = dd.from_pandas(data, 4), data.to_xarray()
    for rows in (
        seen(data, clusters="lot"),
        seen(data["x"], clusters=data["lot"][::-1].astype("category")),
        seen(pl.from_pandas(data), clusters="lot"),
        seen(data["x"].tolist(), clusters=data["lot"].tolist()),
        seen(lazy, clusters="lot"),
        seen(lazy["x"], clusters=lazy["lot"]),
        seen(grid, dim="time", clusters="lot"),
        seen(grid["x"].chunk(7), dim="time", clusters=grid["lot"]),
    ):
        assert_same_clusters(rows, data["lot"])


def test_clusters_of_time(data, seen):
    months, lazy = data.index.to_period("M"), dd.from_pandas(data.assign(g=1), 4)
    grid = data["x"].to_xarray()
    for rows in (
        seen(data, clusters=months),
        seen(data["x"].to_numpy(), clusters=months),
        seen(lazy, columns="x", clusters=lazy.index.month),
        seen(lazy, by="g", clusters=lazy.index.to_series().dt.to_period("M")),
        seen(grid, dim="time", clusters=months),
        seen(grid, dim="time", clusters="time.month"),
    ):
        assert_same_clusters(rows, months)


@pytest.mark.parametrize("form", [list, np.array, pd.Index])
def test_an_array_follows_rows_that_pandas_has_sorted(form, data, seen, rng):
    mixed = data.reset_index().iloc[rng.permutation(60)].set_axis([0] * 60)
    labels = form((mixed["x"] // 7).tolist())
    for grouped in (
        mixed.resample("YS", on="time"),
        mixed.resample("YS", on="time")["x"],
        mixed.groupby(pd.Grouper(key="time", freq="YS")),
        mixed.groupby([pd.Grouper(key="time", freq="YS")]),
        mixed.groupby(pd.Grouper(key="time", sort=True))["x"],
        mixed.set_index("time").resample("YS"),
    ):
        assert_same_clusters(seen(grouped, clusters=labels), data["x"] // 7)


def test_clusters_that_do_not_line_up(data):
    for container in (data, data["x"].to_xarray()):
        with pytest.raises(ValueError, match="each of the data's 60 rows"):
            gof.test(container, "normal", clusters=[1, 2], dim=getattr(container, "dims", None))
    with pytest.raises(TypeError, match="array cannot be lined up"):
        dd.from_pandas(data, 2).gof.test("normal", clusters=np.arange(60))


@pytest.mark.parametrize("argument", ["covariates", "factors"])
def test_regressors_by_position(argument, data, seen):
    months, lazy, grid = data.index.month, dd.from_pandas(data, 4), data["x"].to_xarray()
    for rows in (
        seen(data["x"], **{argument: months}),
        seen(data, **{argument: months.to_numpy()}),
        seen(data, **{argument: months.tolist()}),
        seen(data, **{argument: [months]}),
        seen(data.assign(g=1).groupby("g")["x"], **{argument: months}),
        seen(data.resample("YS"), **{argument: months}),
        seen(data["x"].tolist(), **{argument: months}),
        seen(lazy, columns="x", **{argument: lazy.index.month}),
        seen(grid, dim="time", **{argument: months}),
        seen(grid.chunk(7), dim="time", **{argument: months.to_numpy()}),
        seen(grid, dim="time", **{argument: "time.month"}),
    ):
        assert rows.columns.tolist() == ["x", f"{argument}[0]"]
        assert rows[f"{argument}[0]"].tolist() == months.tolist()


def test_an_index_of_labels_stays_a_list_of_labels(data, seen):
    data = data.assign(a=data["x"] % 3, b=data["x"] % 7, g=1)
    labels = pd.Index(["a", "b"])
    for rows in (
        seen(data, columns="x", covariates=labels),
        seen(data.groupby("g")["x"], covariates=labels),
        seen(pl.from_pandas(data), columns="x", covariates=labels),
        seen(dd.from_pandas(data, 3), columns="x", covariates=labels),
        seen(data.to_xarray(), dim="time", columns="x", covariates=labels),
    ):
        assert (
            rows[["covariates[0]", "covariates[1]"]].values.tolist() == data[labels].values.tolist()
        )
    # As many labels as rows are still labels.
    assert "covariates[1]" in seen(data[:2], columns="x", covariates=labels)
    with pytest.raises(KeyError, match="no column 'c'"):
        seen(data, covariates=pd.Index(["a", "c"]))


def test_regressors_that_do_not_line_up(data):
    with pytest.raises(ValueError, match=r"covariates.* each of the data's 60 rows"):
        data.gof.test("normal", covariates=data.index.year[1:])
    with pytest.raises(TypeError, match=r"covariates.* array cannot be lined up"):
        dd.from_pandas(data, 2).gof.test("normal", covariates=data.index.year)
    with pytest.raises(KeyError, match="must be a DataArray"):
        data.to_xarray().gof.test("normal", dim="time", factors=data["lot"][::-1])


def test_a_trend_by_year_has_the_slope_of_least_squares(rng):
    years = pd.date_range("1950", periods=70, freq="YS", name="date").year
    x = pd.Series(0.02 * years + rng.normal(size=70))
    slope = x.gof.test("normal", "hazard", covariates=years)["coef_date"].item()
    assert slope == pytest.approx(np.polyfit(years, x, 1)[0])


@pytest.mark.parametrize("missing", [np.nan, pd.NaT, pd.NA, np.timedelta64("NaT", "s")])
@pytest.mark.parametrize("argument", ["cutoff", "entry"])
def test_a_missing_number_for_every_row_is_refused(argument, missing, data):
    for container, dim in [
        (data, None),
        (data["x"].tolist(), None),
        (dd.from_pandas(data, 3), None),
        (data.to_xarray(), "time"),
    ]:
        with pytest.raises(ValueError, match=f"would drop every row.*leave {argument} out"):
            gof.test(container, "normal", dim=dim, **{argument: missing})


def test_cutoff(data, seen):
    data = data.assign(limit=data["x"] + 1)
    for container, dim in [
        (data, None),
        (dd.from_pandas(data, 3), None),
        (data.to_xarray(), "time"),
    ]:
        assert seen(container, dim=dim, cutoff="limit")["cutoff"].tolist() == [*range(2, 62)]
        assert (seen(container, dim=dim, columns="x", cutoff=70)["cutoff"] == 70).all()
    days = pd.to_timedelta(data["x"], "D")
    assert (seen(days, cutoff=pd.Timedelta(days=70))["cutoff"] == 70 * 86400).all()
    with pytest.raises(TypeError, match="cutoff, one holds durations"):
        days.gof.test("exponential", cutoff=70)
