import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofaccessor._nulls.simulation import Simulation
from tests.helpers import by_row, margin, one

CASES = [
    ("weibull", stats.weibull_min(2), np.r_[3:15], "all"),
    ("gumbel_max", stats.gumbel_r(), np.r_[1:12], "all"),
    ("lognormal", stats.lognorm(2), np.r_[2:7, 11:16], "chen"),
    (stats.weibull_min(2, 5, 3), stats.weibull_min(2, 5, 3), np.r_[2:7, 11:16], "chen"),
]


@pytest.mark.parametrize(("dist", "source", "ranks", "tests"), CASES)
def test_level_with_one_null_for_all_groups(dist, source, ranks, tests, rng, monkeypatch):
    runs, run = [], Simulation.run
    monkeypatch.setattr(Simulation, "run", lambda *args: runs.append(1) or run(*args))
    x = np.sort(source.rvs((5000, 20), random_state=rng))[:, ranks - 1]
    tests = ["chen", "msf", "tiku_singh", "los"] if tests == "all" else tests
    result = by_row(x, dist, tests, rank=np.tile(ranks, (5000, 1)), size=20)
    assert_allclose(result["reject"].mean("dim_0"), 0.05, atol=margin(0.05, 5000, 9999))
    assert len(runs) == 1


def test_type_two_by_event_is_the_same_as_by_rank(kevlar):
    by_event = kevlar.clip(upper=kevlar[29]).gof.test("weibull", "all", event=kevlar <= kevlar[29])
    by_rank = kevlar[:30].gof.test("weibull", "all", rank=kevlar.rank(method="first"), size=49)
    assert by_event["test"].tolist()[:3] == ["ks", "cvm", "ad"]
    pd.testing.assert_frame_equal(by_event[3:-1].reset_index(drop=True), by_rank)


def test_all_ranks_are_a_complete_sample(kevlar):
    ranked = one(kevlar, "normal", "chen", rank=kevlar.rank(method="first"), size=49)
    assert ranked.equals(one(kevlar, "normal", "chen"))


def test_a_few_failures_among_very_many_units(rng):
    x = pd.Series(np.sqrt(rng.exponential(size=8).cumsum() / 1e8))
    row = one(x, "weibull", "chen", rank=x.rank(), size=10**8, n_sim=99)
    assert (row["status"], row["n"], row["n_sim"]) == ("ok", 10**8, 99)


@pytest.mark.parametrize(
    ("rank", "size", "test", "message"),
    [
        ([1, 2, 2, 4], 9, "chen", r"repeated.*\(g=a\)"),
        ([1, 2, 3, 10], 9, "chen", "exceeds size"),
        ([1, 3, 2, 4], 9, "chen", "higher rank has a lower value"),
        ([0, 1, 2, 3], 9, "chen", "whole numbers from 1"),
        ([1, 2.5, 3, 4], 9, "chen", "whole numbers from 1"),
        ([1, 2, 3, 4], pd.Series([9, 9, 9, 8]), "chen", "differs between rows"),
        ([1, 2, 3, 4], None, "chen", "rank and size go together"),
        ([1, 2, 3, 4], 9, "ad", "cannot be used with rank=. Use one of chen, msf"),
        ([1, 2, 4, 5], 9, "los", "needs consecutive ranks; this sample can use chen"),
    ],
)
def test_wrong_ranks(rank, size, test, message):
    data = pd.DataFrame({"g": "a", "x": [1.0, 2, 3, 4], "rank": rank})
    with pytest.raises(ValueError, match=message):
        data.groupby("g").gof.test("weibull", test, rank="rank", size=size)
