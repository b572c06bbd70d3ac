"""A long simulation is warned of as the call begins. Here a warning is an error, and ends it."""

import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from gofaccessor._engine import simulate


def censored(rng, groups, size):
    lives, limits = rng.exponential(size=(2, groups * size))
    frame = pd.DataFrame({"x": np.minimum(lives, limits), "failed": lives <= limits})
    return frame.groupby(np.arange(len(frame)) // size).gof


def stop(*_):
    raise InterruptedError


def test_many_groups_are_warned_of_before_they_are_fitted(rng, monkeypatch):
    monkeypatch.setattr("gofaccessor._pipeline.steps.run", stop)
    with pytest.raises(gof.GofWarning, match=r"roughly 4 min\. tests='hazard'"):
        censored(rng, 10_000, 30).test("weibull", event="failed")


def test_the_families_of_a_comparison_are_added_up(rng, monkeypatch):
    monkeypatch.setattr("gofaccessor._pipeline.steps.run", stop)
    data, families = censored(rng, 1, 49_000), ["exponential", "weibull", "lognormal"]
    with pytest.raises(gof.GofWarning, match=r"roughly 2 min\. test='hazard'"):
        data.compare(families, event="failed")


def test_samples_that_share_a_null_are_not_warned_of(rng, monkeypatch):
    monkeypatch.setattr("gofaccessor._engine.judge.simulate", stop)
    x = np.sort(rng.exponential(size=(10_000, 30)))
    x[:, 20:] = x[:, 19:20]
    with pytest.raises(InterruptedError):
        gof.test(x.T, "exponential", event=np.arange(30) < 20)


def test_it_is_said_once_for_all_the_families(rng, monkeypatch):
    monkeypatch.setattr(simulate, "_VALUES_PER_MINUTE", 100)
    arguments = {"event": np.arange(30) % 3 > 0, "n_sim": 99}
    with pytest.warns(gof.GofWarning, match="roughly") as caught:
        gof.compare(rng.exponential(size=30), ["exponential", "weibull"], **arguments)
    assert len(caught) == 1
