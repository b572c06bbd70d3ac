import numpy as np
import pandas as pd
import pytest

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
