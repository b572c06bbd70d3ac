import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gofaccessor as gof
from gofaccessor._engine.records import taken
from gofaccessor._pipeline import steps

pytestmark = pytest.mark.filterwarnings("ignore::gofaccessor.GofWarning")


def ideal(distribution, n=200):
    """A sample with no noise, so that no label rests on a seed."""
    return distribution.ppf((np.arange(n) + 0.5) / n)


NORMAL = ideal(stats.norm(50, 5))
SAMPLES = {
    "pile": NORMAL.clip(max=52.3),
    "outliers": np.r_[NORMAL, 81.5, 90, 96.25],
    "two modes": np.r_[ideal(stats.norm(20, 3), 70), ideal(stats.norm(50, 3), 130)],
    "skewed right": ideal(stats.gamma(2, 30)),
    "skewed left": 90 - ideal(stats.gamma(2)),
    "long tails": ideal(stats.laplace(50)),
    "short tails": ideal(stats.uniform(40, 20)),
}
LONG = pd.concat([pd.DataFrame({"truth": name, "x": x}) for name, x in SAMPLES.items()])
LONG = LONG.reset_index(drop=True)


def label(x, dist="normal", test=None, **arguments):
    arguments = {k: pd.Series(v, name=k) if np.ndim(v) else v for k, v in arguments.items()}
    row = pd.Series(x).gof.compare([dist], test, **arguments).iloc[0]
    assert row["reject"]
    return None if pd.isna(row["departure"]) else row["departure"]


@pytest.fixture
def numbers(monkeypatch):
    """A function like `label`, which gives the engine's record of the departure."""
    found, fill = [], steps.fill_departures

    def recording(findings, *others):
        fill(findings, *others)
        found.append(taken(findings[0].outcome.fits.departures, 0))

    monkeypatch.setattr(steps, "fill_departures", recording)
    return lambda *args, **kwargs: (label(*args, **kwargs), found.pop())[1]


@pytest.mark.parametrize(
    "compare",
    [
        lambda: LONG.groupby("truth").gof.compare(["normal"]),
        lambda: dd.from_pandas(LONG, 2).groupby("truth").gof.compare(["normal"]).compute(),
        lambda: gof.compare(pl.DataFrame(LONG.to_dict("list")), ["normal"], by="truth"),
    ],
    ids=["pandas", "dask", "polars"],
)
def test_each_departure_is_named_in_the_last_column(compare):
    result = compare()
    assert list(result.columns)[-1] == "departure"
    assert list(result["departure"]) == list(result["truth"])


@pytest.mark.parametrize("is_lazy", [False, True])
def test_it_follows_the_adjusted_rejection(is_lazy):
    slight = ideal(stats.gamma(12))
    grid = xr.DataArray([SAMPLES["two modes"], slight, *[NORMAL] * 8], dims=["site", "day"])
    grid = grid.chunk(site=5) if is_lazy else grid
    plain, adjusted = (
        grid.gof.compare(["normal"], dim="day", alpha=0.2, adjust=adjust)["departure"]
        for adjust in (None, "bonferroni")
    )
    assert plain.values.ravel().tolist() == ["two modes", "skewed right", *[""] * 8]
    assert adjusted.values.ravel().tolist() == ["two modes", *[""] * 9]


def test_each_family_and_column_has_its_own():
    frame = pd.DataFrame({"a": ideal(stats.lognorm(0.8)), "b": ideal(stats.weibull_min(2))})
    result = frame.gof.compare(["weibull", "lognormal"])
    assert result["departure"].fillna("").tolist() == ["skewed right", "", "", "skewed left"]


def test_the_numbers_are_as_they_were_written(numbers):
    pile = numbers(SAMPLES["pile"])
    assert (pile.value, pile.units) == (52.3, np.sum(NORMAL >= 52.3))
    assert pile.share == pile.units / 200
    far = numbers(np.r_[-7.5, SAMPLES["outliers"]])
    assert (far.low, far.high) == ((1, -7.5, -7.5), (3, 81.5, 96.25))
    modes = numbers(SAMPLES["two modes"])
    assert 30 < modes.value < 40
    assert modes.share == pytest.approx(0.35)
    rounded = numbers(np.ceil(SAMPLES["outliers"]), test="hazard", resolution=1, rounding="up")
    assert rounded.high == (3, 82, 97)
    counts = numbers(
        np.r_[ideal(stats.geom(0.3, -1)), 99], "geometric", "hazard", options={"start": 0}
    )
    assert counts.high == (1, 99, 99)


def test_ties_leave_only_what_does_not_rest_on_the_rejection():
    assert label(5 * (NORMAL / 5).round()) is None
    assert label(SAMPLES["skewed right"].round()) is None
    assert label(SAMPLES["outliers"].round()) == "outliers"


@pytest.mark.parametrize("name", SAMPLES)
def test_rounded_values_and_their_weights_get_the_same_departure(numbers, name):
    x = (4 * SAMPLES[name]).round() / 4
    arguments = {"test": "hazard", "resolution": 0.25}
    assert label(x, **arguments) == name
    values, units = np.unique(x, return_counts=True)
    np.testing.assert_equal(numbers(values, weights=units, **arguments), numbers(x, **arguments))


def test_samples_of_one_block_may_be_rounded_in_different_ways():
    is_rounded = LONG["truth"].isin(["outliers", "skewed right", "two modes"])
    mixed = LONG.assign(x=LONG["x"].where(~is_rounded, LONG["x"].round()))
    result = mixed.groupby("truth").gof.compare(["normal"], resolution="auto")
    assert result["departure"].tolist() == result["truth"].tolist()


def test_zeros_that_are_set_apart_are_no_pile(numbers):
    x = np.r_[np.zeros(150), ideal(stats.gamma(2, scale=3)).round(), 200]
    assert label(x, resolution=1, test="hazard") == "pile"
    assert numbers(x, "gamma", resolution=1, zeros="apart").high == (1, 200, 200)


def test_weights_may_stand_for_billions_of_units():
    x = np.arange(100.0)
    units = (1e10 * (stats.norm.pdf(x, 30, 6) + stats.norm.pdf(x, 70, 6))).round()
    assert label(x, weights=units, resolution=1) == "two modes"


def test_heaps_on_round_numbers_are_not_modes():
    x = ideal(stats.norm(72, 12), 3000)
    step = np.resize([10, 10, 10, 5, 1], len(x))
    assert label((x / step).round() * step) is None


def test_the_end_of_a_long_tail_is_no_outlier():
    assert label(ideal(stats.lognorm(1), 40)) == "skewed right"
    assert label(np.r_[SAMPLES["skewed right"], 1000]) == "skewed right"  # The rest do not pass.
    assert label(np.r_[NORMAL, 100 + np.arange(11)]) != "outliers"  # They are over 5%.


def test_a_count_that_the_family_expects_often_is_no_pile():
    rare = np.repeat([0, 1, 2], [800, 199, 1])
    assert label(rare, "poisson", "hazard") == "skewed left"  # There are too few twos.


def test_a_pile_at_an_end_need_only_dwarf_its_neighbours():
    assert label(np.r_[np.zeros(60), ideal(stats.poisson(8))], "poisson", "hazard") == "pile"


@pytest.mark.parametrize(
    ("dist", "expected"),
    [
        (stats.norm(47, 5), "skewed right"),
        (stats.norm(50, 3), "long tails"),
        (stats.norm(50, 8), "short tails"),
        ("exponential", "short tails"),
    ],
)
def test_a_fit_that_cannot_adapt_is_compared_as_it_stands(dist, expected):
    assert label(NORMAL, dist) == expected


@pytest.mark.parametrize("name", ["outliers", "two modes", "skewed right"])
def test_with_regressors_it_is_of_the_residuals(name):
    load = np.resize([0.0, 1, 2, 2, 1, 0], len(SAMPLES[name]))
    assert label(SAMPLES[name] + 100 * load, test="hazard", covariates=load) == name


def test_incomplete_samples_show_what_their_own_cdf_reaches(numbers):
    modes, skewed, far = (SAMPLES[name] for name in ("two modes", "skewed right", "outliers"))
    for x, arguments in [
        (modes.clip(max=51), {"event": modes < 51}),
        (modes.clip(min=18), {"below": modes < 18}),
        (modes // 2 * 2, {"upper": modes // 2 * 2 + 2}),
        (modes, {"entry": 5}),
        (modes, {"cutoff": 70}),
    ]:
        found = numbers(x, test="hazard", **arguments)
        assert 28 < found.value < 42
        assert found.share == pytest.approx(0.35)
    for share, expected in (0.97, "skewed right"), (0.7, None):
        end = np.quantile(skewed, share)
        assert label(skewed.clip(max=end), test="hazard", event=skewed < end) == expected
    assert numbers(far.clip(min=47), below=far < 47).high == (3, 81.5, 96.25)
    # A survivor has no value to name.
    assert label(far, test="hazard", event=far < 95) != "outliers"


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.floats(1e-3, 1e3))
def test_it_depends_on_neither_the_unit_nor_the_order_nor_the_other_samples(seed, unit):
    rng = np.random.default_rng(seed)
    x = rng.standard_t(2, (4, 60)).round(2) + 8 * (rng.random((4, 60)) < [[0], [0], [0.02], [0.4]])
    together = xr.DataArray(x).gof.compare(["normal"], dim="dim_1")["departure"].values.ravel()
    for row, expected in zip(x, together, strict=True):
        alone = gof.compare(unit * rng.permutation(row), ["normal"])["departure"]
        assert alone.fillna("").item() == expected
