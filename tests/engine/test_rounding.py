import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gofaccessor as gof
from gofaccessor._catalogue import find_test
from gofaccessor._families import FAMILIES, Fit
from gofaccessor._nulls.simulation import Simulation
from gofaccessor._runtime import Workers
from gofaccessor._samples.rounded import CellCounts, Rounded
from tests.helpers import by_row, margin, one

KNOT = 0.514444


def test_converted_units_are_flagged_and_their_own_step_is_accepted(rng):
    knots = (12 * rng.weibull(2, 500)).round()
    converted = (knots * KNOT).round(1)
    with pytest.warns(gof.GofWarning, match="coarser step.*0.514444"):
        assert one(converted, "weibull", resolution=0.1, n_sim=19)["status"] == "ties"
    found = one(converted, "weibull", resolution=KNOT, n_sim=99)
    expected = one(knots, "weibull", resolution=1, n_sim=99)
    columns = ["statistic", "pvalue", "est_shape"]
    assert_allclose(found[columns].tolist(), expected[columns].tolist())


def test_months_in_days(rng):
    months = np.ceil(20 * rng.weibull(2, 300))
    days = (pd.to_datetime({"year": 2001 + months // 12, "month": 1 + months % 12, "day": 1})
            - pd.Timestamp("2001-01-01")).dt.days  # fmt: skip
    with pytest.warns(gof.GofWarning, match="30.4375"):
        one(days, "weibull", "hazard", resolution=1)
    found = one(days, "weibull", "hazard", resolution=30.4375, rounding="up")
    expected = one(months, "weibull", "hazard", resolution=1, rounding="up")
    assert found["pvalue"] == pytest.approx(expected["pvalue"])


def test_a_grid_with_an_offset(rng):
    whole = rng.normal(42, 3, 200).round()
    found = one(whole + 0.5, "normal", resolution=1, n_sim=19)
    expected = one(whole, "normal", resolution=1, n_sim=19)
    assert found["statistic"] == pytest.approx(expected["statistic"])
    assert found["est_mu"] == pytest.approx(expected["est_mu"] + 0.5)


@pytest.mark.parametrize("n", [10, 100, 2000])
@pytest.mark.parametrize("step", [0.001, 0.05, 1, 5])
def test_the_true_step_is_not_taken_for_too_fine_a_one(n, step, rng):
    x = (rng.lognormal(2, 1, (100, n)) / step).round() * step
    flagged = by_row(x, "lognormal", "hazard", resolution=step)["status"] == "ties"
    assert flagged.sum() <= 1


def test_a_fine_step_does_not_spoil_the_fit():
    fine = np.random.default_rng(93).gamma(0.7, 3, 500).round(4)
    row = one(fine, "gamma", resolution=1e-4, n_sim=39)
    assert (row["status"], row["n_sim"]) == ("ok", 39)
    assert row["est_shape"] == pytest.approx(stats.gamma.fit(fine.clip(2e-5), floc=0)[0], 1e-3)
    wide = np.random.default_rng(627).lognormal(5.7, 3.7, 40).round()
    assert one(wide, "lognormal", resolution=1, n_sim=999)[["status", "n_sim"]].tolist() == [
        "ok",
        999,
    ]
    many = np.random.default_rng(0).gamma(0.5, 3, (100, 500)).round(4)
    assert (by_row(many, "gamma", "hazard", resolution=1e-4)["status"] == "ok").all()


def test_counts_over_cells_have_the_null_of_rounded_values():
    family, by_value, point = FAMILIES["weibull"], Rounded(150, 2.0, -1.0), Fit.of(2.3, 0.6)
    by_cell = by_value.quickest(family.distribution, point)
    assert isinstance(by_cell, CellCounts)
    tests = [find_test(family, name) for name in ("ks", "ad", "pearson", "hazard")]
    first, second = (
        Simulation(family, scheme, point, 3000, 0).run(tests, Workers.serial())
        for scheme in (by_value, by_cell)
    )
    for name, null in first.items():
        for level in (0.05, 0.5):
            found = second[name].pvalue(np.array(null.interval(level)[1]))
            assert found == pytest.approx(level, abs=margin(level, 3000, 3000)), name


def test_values_heaped_on_a_step_are_flagged_and_then_taken_at_that_step(rng):
    x = rng.weibull(2, (400, 300))
    heaped = np.where(rng.random(x.shape) < 0.2, np.round(x * 20) / 20, x.round(1))
    with pytest.warns(gof.GofWarning, match="even if a few values lie between"):
        assert gof.test(heaped[0], "weibull", "hazard", resolution=0.05)["status"].item() == "ties"
    result = by_row(heaped, "weibull", "hazard", resolution=0.1)
    assert (result["status"] == "ok").all()
    assert result["reject"].mean() == pytest.approx(0.05, abs=margin(0.05, 400))


def test_converted_values_may_be_shifted():
    converted = (np.arange(119, 200) * 0.254).round(1)
    plain, shifted = (
        gof.test(x, "normal", "hazard", resolution=0.254) for x in (converted, converted - 30)
    )
    assert shifted["statistic"].item() == pytest.approx(plain["statistic"].item(), 1e-6)
    assert shifted["est_mu"].item() == pytest.approx(plain["est_mu"].item() - 30, abs=0.005)
