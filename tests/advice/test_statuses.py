import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from gofaccessor._engine import simulate
from tests.helpers import one


def test_a_long_censoring_tail_points_to_hazard(rng):
    lifetimes, limits = 7000 * rng.weibull(0.5, 500), rng.lognormal(2.3, 0.6, 500)
    x, event = np.minimum(lifetimes, limits), pd.Series(lifetimes <= limits)
    with pytest.warns(gof.GofWarning, match="Little power.*tests='hazard'"):
        one(x, "exponential", event=event, n_sim=99)
    assert one(x, "exponential", "hazard", event=event)["status"] == "ok"
    with pytest.warns(gof.GofWarning, match="Use test='hazard'"):  # compare's own keyword
        gof.compare(x, ["exponential"], event=event.to_numpy(), n_sim=99)


def test_a_long_simulation_is_announced_before_it_starts(monkeypatch, rng):
    monkeypatch.setattr(simulate.Simulation, "run", None)  # to start would be an error
    lifetimes, limits = rng.exponential(size=(2, 300_000))
    # Warnings are errors here, so this one ends the call.
    with pytest.raises(gof.GofWarning, match=r"roughly \d+ min\. tests='hazard'"):
        one(np.minimum(lifetimes, limits), "weibull", event=pd.Series(lifetimes <= limits))


def test_a_cause_is_said_once_for_all_families(kevlar):
    with pytest.warns(gof.GofWarning) as caught:
        kevlar.round(-4).clip(lower=5000).gof.compare("all", "hazard")
    message = str(caught[0].message)
    assert message.count("so many values are tied") == 1
    assert "(exponential, weibull, " in message


def test_little_power_is_said_before_a_long_simulation(rng, monkeypatch):
    lives, stops = rng.weibull(1.5, 20_000), np.minimum(0.01 * rng.pareto(1, 20_000), 3)
    monkeypatch.setattr(simulate.Simulation, "run", None)  # to start would be an error
    with pytest.raises(gof.GofWarning, match=r"Little power.*tests='hazard'"):
        gof.test(np.minimum(lives, stops), "weibull", event=lives <= stops)


def advice_for(*args, **arguments):
    with pytest.warns(gof.GofWarning) as caught:
        gof.estimate(*args, **arguments)
    return str(caught[0].message)


def test_counts_that_run_to_the_log_series():
    x = np.array([1, 1, 1, 1, 1, 2, 2, 3, 5, 9, 20, 50])
    advice = advice_for(x, "negative_binomial", entry=0)
    assert "try 'logser', with the same entry=" in advice
    assert "fixed" not in advice
    p = gof.estimate(x, "logser", entry=0)["estimate"].item()
    assert stats.logser(p).mean() == pytest.approx(x.mean(), rel=1e-4)  # the likelihood equation
    counts = [3] * 9 + [4, 90, 5, 3, 1000]
    assert "try 'zipf'" in advice_for(counts, "discrete_weibull", entry=2)
    assert gof.estimate(counts, "zipf", entry=2)["status"].item() == "ok"


def test_losses_above_deductibles_that_differ(rng):
    entry, z = rng.choice([100.0, 500, 1000], 200), rng.normal(size=200)
    losses = entry * (1 + rng.pareto(1.2, 200))
    advice = advice_for(losses, "gamma", entry=entry)
    assert "in place of entry" not in advice
    assert "'pareto' with fixed={'loc': 0, 'scale': the least entry}" in advice
    power = gof.estimate(losses, "pareto", fixed={"loc": 0, "scale": 100}, entry=entry)
    assert power["estimate"].item() == pytest.approx(1 / np.log(losses / entry).mean(), rel=1e-4)

    assert "subtract each row's entry" in advice
    excess = gof.estimate(losses - entry, "gamma", mean=True)
    assert excess["estimate"].item() == pytest.approx((losses - entry).mean())

    assert "'exponential' to np.log(" in advice_for(losses, "gamma", entry=entry, covariates=z)
    scale = gof.estimate(np.log(losses / entry), "exponential", covariates=z).iloc[0]
    assert scale["lower"] < 1 / 1.2 < scale["upper"]


@pytest.mark.parametrize("dist", ["genpareto", "weibull3", "lomax"])
def test_values_under_a_threshold(dist, rng):
    advice = advice_for(rng.exponential(size=80), dist, fixed={"loc": 0.5})
    assert "If 0.5 is a threshold, keep only the values above it" in advice
    assert "zeros" not in advice


def test_dry_days(rng):
    rain = rng.gamma(0.7, 5, 5000) * (rng.random(5000) < 0.4)
    assert "zeros='apart'" in advice_for(rain, "normal")
    assert "zeros='apart'" in advice_for(rain, "gamma")
    level = gof.estimate(rain, "gamma", quantile=0.95, zeros="apart")["estimate"]
    assert level.item() == pytest.approx(stats.gamma(0.7, scale=5).isf(0.05 / 0.4), rel=0.05)
    assert "zeros" not in advice_for([-3, 0, 1, 2, 5], "gamma", resolution=1)


@pytest.mark.parametrize("limits", [[1.0] * 6, [1.0, 2.0] * 3])
def test_a_group_of_non_detects_alone(limits):
    values, sites = limits + [3.0] * 6, ["clean"] * 6 + ["stuck"] * 6
    lines = advice_for(values, "lognormal", by=sites, below=np.arange(12) < 6).splitlines()
    (clean,), (stuck,) = ([line for line in lines if site in line] for site in ("clean", "stuck"))
    assert "every value is a non-detect" in clean
    assert "all values are equal" in stuck


def test_equal_bounds_are_not_equal_values():
    assert "has the same bounds" in advice_for([1] * 6, "weibull", upper=[2] * 6)


def test_a_column_that_drops_every_row():
    advice = advice_for([1, 2, 3, 5], "weibull", cutoff=[np.nan] * 4)
    assert "dropped for a missing value, in the data or in cutoff=. Give np.inf" in advice
    assert "too few values" in advice_for([1, np.nan, np.nan], "weibull")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("logpearson3", "logarithms follow 'pearson3', fit that to np.log"),
        ("Log-Pearson III", "logarithms follow 'pearson3'"),
        ("LP3", "logarithms follow 'pearson3'"),
        ("loggev", "logarithms follow 'gev'"),
        ("log_gumbel", "logarithms follow 'gumbel_max' or 'gumbel_min'"),
        ("log-normal", "Did you mean 'lognormal'"),
        ("logistik", "Did you mean 'logistic'"),
    ],
)
def test_a_family_of_logarithms_is_not_offered_without_them(name, message):
    with pytest.raises(ValueError, match=message):
        gof.estimate([1, 2, 3, 5], name)
