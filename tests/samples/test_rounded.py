import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.helpers import by_row, margin, one, quietly


def test_level_and_power(rng):
    def rejected(source, samples):
        x = source.rvs((samples, 200), random_state=rng).round()
        return by_row(x, "weibull", resolution=1, n_sim=39)["reject"].mean().item()

    assert rejected(stats.weibull_min(1.5, scale=10), 1500) == pytest.approx(
        0.05, abs=margin(0.05, 1500)
    )
    assert rejected(stats.lognorm(0.8, scale=7.5), 100) > 0.8


def test_heavy_ties_are_flagged_and_one_tie_is_not(rng, kevlar):
    x = np.ceil(10 * rng.weibull(1.5, 200))
    with pytest.warns(UserWarning, match="ties.*resolution="):
        row = one(x, "weibull")
    assert row["status"] == "ties"
    assert 0 < row["pvalue"] < 1
    assert set(kevlar.gof.test("weibull", ["ks", "ad", "chen", "tiku_singh"])["status"]) == {"ok"}


def test_a_tie_that_makes_a_statistic_infinite_is_flagged(kevlar):
    with pytest.warns(UserWarning, match="ties"):
        assert one(kevlar, "weibull", "los")["statistic"] == np.inf


def test_zero_is_valid_only_when_rounded():
    x = [0, 1, 1, 2, 3, 5]
    assert one(x, "weibull", resolution=1, n_sim=99)["status"] == "ok"
    with pytest.warns(UserWarning, match="out_of_support.*resolution="):
        one(x, "weibull")
    with quietly():
        assert one([-1, *x], "weibull", resolution=1)["status"] == "out_of_support"


def test_two_neighbouring_cells_cannot_fix_two_parameters():
    with quietly():
        assert one([4, 4, 5, 5, 5], "normal", resolution=1)["status"] == "no_fit"


def test_the_step_has_the_unit_of_the_data():
    minutes = pd.Series([3, 7, 7, 12, 15, 22, 41])
    expected = one(minutes, "gamma", resolution=1, n_sim=199)
    found = one(
        pd.to_timedelta(minutes, "min"), "gamma", resolution=pd.Timedelta("1min"), n_sim=199
    )
    assert found["pvalue"] == expected["pvalue"]
    with pytest.raises(ValueError, match=r"3\.0 is not a multiple of 2"):
        one(minutes, "gamma", resolution=2)


def test_too_fine_a_step_does_not_hide_the_ties(kevlar):
    with pytest.warns(UserWarning, match="coarser step than resolution=1"):
        one((kevlar / 4000).round() * 4000, "weibull", resolution=1, n_sim=19)
