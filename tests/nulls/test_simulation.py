import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from gofaccessor._nulls import simulation
from tests.helpers import by_row, margin, one

SCIPY = {
    "exponential": (stats.expon, {"loc": 0}, 1999),
    "weibull": (stats.weibull_min, {"loc": 0}, 399),
    "gamma": (stats.gamma, {"loc": 0}, 1999),
    "normal": (stats.norm, {}, 9999),
    "gumbel_min": (stats.gumbel_l, {}, 1999),
    "gumbel_max": (stats.gumbel_r, {}, 1999),
}


@pytest.mark.parametrize(
    ("dist", "test"), [*((name, "ad") for name in SCIPY), ("normal", "ks"), ("gamma", "cvm")]
)
def test_pvalues_match_scipy(dist, test, rng):
    x, (peer, known, count) = rng.gamma(2.5, size=14), SCIPY[dist]
    theirs = stats.goodness_of_fit(
        peer, x, known_params=known, statistic=test, n_mc_samples=count, random_state=rng
    )
    ours = one(x, dist, test, method="simulate")
    assert ours["statistic"] == pytest.approx(theirs.statistic, 1e-4)
    assert ours["pvalue"] == pytest.approx(theirs.pvalue, abs=margin(ours["pvalue"], count, 9999))


def test_frozen_pvalues_match_the_exact_law(rng):
    x = rng.normal(0.3, size=14)
    exact = stats.kstest(x, "norm").pvalue
    assert one(x, stats.norm(), "ks", method="simulate")["pvalue"] == pytest.approx(
        exact, abs=margin(exact, 9999)
    )


def test_estimation_is_accounted_for():
    assert one([1, 2, 3, 4, 5, 6, 7, 8, 20, 21], "normal", "ks")["pvalue"] == pytest.approx(
        0.02, abs=0.005
    )


@pytest.mark.parametrize("method", ["auto", "simulate"])
def test_the_insulating_fluid(method, fluid):
    expected = np.array([0.025, 0.505, 0.374, 0.0003, 0.046, 0.196, 0.780])
    found = fluid.groupby("voltage_kv").gof.test("exponential", method=method)["pvalue"]
    assert (abs(found - expected) < margin(expected, 9999)).all()


@pytest.mark.parametrize(
    ("dist", "method", "used"),
    [
        ("weibull", "auto", "table"),
        ("weibull", "simulate", "monte-carlo"),
        ("weibull", "bootstrap", "bootstrap"),
        ("gamma", "auto", "table"),
        ("gamma", "simulate", "bootstrap"),
        ("geometric", "auto", "conditional"),
        ("geometric", "bootstrap", "bootstrap"),
        ("geometric", "table", "table"),
        (stats.geom(0.1), "auto", "monte-carlo"),
    ],
)
def test_the_method_used(dist, method, used):
    x = [1, 2, 3, 4, 5, 6, 8, 9, 11, 12, 13, 15, 17, 19, 22, 25, 28, 33, 41, 60]
    assert one(x, dist, method=method, n_sim=99)["method"] == used


def test_failed_replicates_show_in_n_sim():
    # A replicate of all ones has no fit.
    failing = (4 / 6) ** 4
    with pytest.warns(gof.GofWarning, match="20% of the replicates had no fit"):
        row = one([1, 1, 1, 3], "geometric", method="bootstrap")
    assert row["n_sim"] / 9999 == pytest.approx(1 - failing, abs=margin(failing, 9999))


def test_a_combined_test_is_the_smallest_pvalue_recalibrated(kevlar):
    result = kevlar.gof.test("weibull", ["ks", "tiku_singh", "ks+tiku_singh"], method="simulate")
    smallest = result["pvalue"][:2].min()
    assert result["statistic"][2] == smallest
    assert smallest < result["pvalue"][2] <= 2 * smallest + 3e-4


def test_a_null_is_simulated_once_per_size(monkeypatch, rng):
    runs, run = [], simulation.Simulation.run
    monkeypatch.setattr(simulation.Simulation, "run", lambda *args: runs.append(1) or run(*args))
    data = pd.Series(rng.weibull(2, 100)).groupby(np.repeat(range(6), [10, 10, 20, 20, 20, 20]))
    for _ in range(2):
        data.gof.test("weibull", ["ad", "ejg"], method="simulate", seed=123)
    assert len(runs) == 2


def test_the_cache_is_bounded(monkeypatch, kevlar):
    monkeypatch.setattr(simulation, "_CACHE_BYTES", 200_000)
    simulation._cache.clear()
    for seed in range(5):
        kevlar.gof.test("normal", method="simulate", seed=seed)
    assert 0 < simulation._cache.nbytes <= 200_000


def test_seeds(kevlar):
    def critical(seed):
        return one(kevlar, "normal", method="simulate", seed=seed, n_sim=99)["critical_upper"]

    before = np.random.get_state()[1].copy()  # noqa: NPY002
    assert len({critical(seed) for seed in (0, 0, 1, 2**70, None, None)}) == 5
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002


@pytest.mark.parametrize(
    ("dist", "test"), [("discrete_weibull", "ad"), ("weibull", lambda x, u: u[:, 0])]
)
def test_samples_with_their_own_nulls_have_their_own_errors(dist, test, rng):
    """With one random stream for all, their critical values would rise and fall together."""
    x = np.ceil(1000 * rng.weibull(1.5, (200, 10)))
    means = [
        by_row(x, dist, test, n_sim=19, seed=seed)["critical_upper"].pipe(np.log)
        for seed in range(4)
    ]
    spread = np.std(means, axis=1).mean() / np.sqrt(len(x))
    assert np.ptp(np.mean(means, axis=1)) < 6 * spread
