import numpy as np
import pandas as pd
import pytest
from distribution_free import DESIGNS, drawn, gap_misses
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._empirical import gap
from tests.helpers import compared, dataset, margin, quietly

GAPS = ["gap", "gap_upper"]


def test_reference_values(kevlar, fans):
    assert kevlar.gof.compare().columns[-4:].tolist() == ["fitted_by", *GAPS, "departure"]
    assert_allclose(compared(kevlar, "weibull")[GAPS].tolist(), [0.087689, 0.215167], atol=1e-6)
    row = compared(fans, "weibull", event="failed")
    assert row["gap"] == pytest.approx(0.063446, abs=1e-6)
    assert row["gap_upper"] == pytest.approx(0.330, abs=5e-4)


@pytest.mark.parametrize("n", [7, 300, 30_000])
def test_complete_data_give_the_kolmogorov_distance_and_clopper_pearson_limits(n, rng):
    x = np.sort(rng.gamma(3, size=n))
    for _, row in gof.compare(x, ["normal", "gamma"], "ks", alpha=0.1).iterrows():
        u, rank = gof.fitted(row).cdf(x), np.arange(1, n + 1)
        above = np.nan_to_num(stats.beta.ppf(0.9, rank + 1, n - rank), nan=1) - u
        below = u - np.nan_to_num(stats.beta.ppf(0.1, rank - 1, n - rank + 2))
        assert_allclose(row[GAPS].tolist(), [row["statistic"], max(above.max(), below.max())], 1e-7)


@pytest.mark.parametrize("design", [name for name in DESIGNS if "weights" not in name])
def test_searching_by_stretches_changes_nothing(design, rng, monkeypatch):
    x, described = drawn(design, 6000, 1, rng)

    def gaps():
        with quietly():
            return x.gof.compare(["weibull", "exponential"], "hazard", **described)[GAPS].to_array()

    quick = gaps()
    monkeypatch.setattr(gap, "_WIDEST_WHOLE", np.inf)
    assert_allclose(quick, gaps(), 1e-12)


@pytest.mark.parametrize("design", DESIGNS)
def test_the_true_gap_seldom_exceeds_its_limit(design, rng):
    with quietly():
        assert gap_misses(design, 100, 500, rng, "exponential") < 0.05 + margin(0.05, 500)


def test_cells_are_compared_at_their_ends():
    cracks = dataset("cracks")
    row = compared(cracks, "exponential", upper="by_days", weights="parts")
    distances = cracks["parts"].cumsum() / 167 - gof.fitted(row).cdf(cracks["by_days"])
    assert row["gap"] == pytest.approx(distances.abs().max())


@pytest.mark.parametrize("argument", [{"entry": 1}, {"cutoff": 2}], ids=str)
def test_the_fit_is_conditioned_as_the_data_are(argument, rng):
    x = rng.weibull(2, 600)
    x = x[(x > argument.get("entry", 0)) & (x < argument.get("cutoff", np.inf))]
    row = compared(x, "weibull", **argument)
    cdf = gof.fitted(row).cdf
    low, high = cdf([argument.get("entry", 0), argument.get("cutoff", np.inf)])
    expected = stats.kstest((cdf(x) - low) / (high - low), "uniform").statistic
    assert row["gap"] == pytest.approx(expected)


def test_a_threshold_and_counts_from_zero_move_the_fit_with_the_data(kevlar, rng):
    moved = compared(kevlar + 500, "weibull", fixed={"loc": 500})
    assert moved["gap_upper"] == pytest.approx(0.215167, abs=1e-6)
    x = rng.geometric(0.3, 80)
    from_zero = compared(x - 1, "geometric", options={"start": 0})
    assert_allclose(from_zero[GAPS].tolist(), compared(x, "geometric")[GAPS].tolist())


@pytest.mark.parametrize("link", ["log", "identity"])
def test_with_regressors_the_gap_is_of_the_residuals(link):
    fluid = dataset("insulating_fluid").query("voltage_kv > 31")
    arguments = {"columns": "minutes", "covariates": "log_kv", "options": {"link": link}}
    row = compared(fluid, "exponential", "ks", n_sim=9, **arguments)
    assert row["gap"] == pytest.approx(row["statistic"])
    assert np.isnan(row["gap_upper"])


def test_no_limit_with_clusters_or_overlap_and_no_gap_without_a_fit(rng):
    x = rng.weibull(2, 120)
    for arguments in ({"clusters": np.arange(120) // 4}, {"upper": x + rng.random(120)}):
        assert compared(x, "weibull", **arguments)[GAPS].isna().tolist() == [False, True]
    with quietly():
        result = pd.Series(x - 0.5).gof.compare(["weibull", "normal"])
    assert result["gap"].isna().tolist() == [True, False]


def test_a_sample_s_gap_does_not_depend_on_the_others(rng):
    x, width = rng.weibull(2, 90), np.where(np.arange(90) < 60, rng.random(90), 0)
    data = pd.DataFrame({"x": x, "by": x + width, "g": np.repeat([0, 1, 2], [29, 31, 30])})
    with quietly():
        together = data.groupby("g").gof.compare(["weibull"], upper="by")
        alone = [
            compared(each, "weibull", columns="x", upper="by") for _, each in data.groupby("g")
        ]
    assert_allclose(together[GAPS], [row[GAPS].tolist() for row in alone], 1e-9)


@pytest.mark.parametrize("described", ["entry", "event"])
def test_the_upper_limit_does_not_depend_on_how_the_rows_are_laid_out(described):
    # Units that enter together took several columns, and so did the padding after a survivor.
    x = np.r_[np.linspace(1.1, 2.9, 20), np.full(21, 3.0)]
    weights = np.r_[np.ones(20), 21]

    def limit(values, **more):
        more[described] = values < 3 if described == "event" else 1
        return gof.compare(values, "lognormal", "hazard", **more)["gap_upper"].item()

    with quietly():
        found = [limit(x), limit(x[::-1]), limit(x[20::-1], weights=weights[::-1])]
    assert found == pytest.approx([found[0]] * 3)
