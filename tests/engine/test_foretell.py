"""A long simulation is announced as the call begins, and not by a second warning."""

import sys

import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof
from gofaccessor._engine import simulate
from tests.notices import notice_before_simulating


def censored(rng, groups, size):
    lives, limits = rng.exponential(size=(2, groups * size))
    frame = pd.DataFrame({"x": np.minimum(lives, limits), "failed": lives <= limits})
    return frame.groupby(np.arange(len(frame)) // size).gof


def test_one_long_sample_is_announced(rng):
    data = censored(rng, 1, 140_000)
    notice = notice_before_simulating(lambda: data.test("exponential", event="failed"))
    assert "roughly 2 min. tests='hazard'" in notice


def test_many_groups_are_announced_before_they_are_fitted(rng, monkeypatch, capsys):
    monkeypatch.setattr("gofaccessor._pipeline.steps.run", lambda *_: sys.exit())
    with gof.set_options(progress=True), pytest.raises(SystemExit):
        censored(rng, 10_000, 30).test("weibull", event="failed")
    assert "roughly 4 min. tests='hazard'" in capsys.readouterr().err


def test_the_families_of_a_comparison_are_added_up_and_announced_once(rng):
    data, families = censored(rng, 1, 49_000), ["exponential", "weibull", "lognormal"]
    alone = notice_before_simulating(lambda: data.compare(families[:1], event="failed"))
    assert "roughly" not in alone
    notice = notice_before_simulating(lambda: data.compare(families, event="failed"))
    assert notice.count("roughly 2 min. test='hazard'") == 1


def test_samples_that_share_a_null_are_not_announced(rng):
    x = np.sort(rng.exponential(size=(10_000, 30)))
    x[:, 20:] = x[:, 19:20]
    event = np.arange(30) < 20
    assert not notice_before_simulating(lambda: gof.test(x.T, "exponential", event=event))


def test_little_power_is_said_before_a_long_simulation(rng):
    lives, stops = rng.weibull(1.5, 20_000), np.minimum(0.01 * rng.pareto(1, 20_000), 3)
    x, event = np.minimum(lives, stops), lives <= stops
    assert "Little power" in notice_before_simulating(lambda: gof.test(x, "weibull", event=event))


@pytest.mark.parametrize(
    ("progress", "method", "lines"), [(True, "auto", 1), (False, "auto", 0), (True, "simulate", 0)]
)
def test_the_call_still_has_one_warning(progress, method, lines, rng, monkeypatch, capsys):
    monkeypatch.setattr(simulate, "_VALUES_PER_MINUTE", 100)
    x = rng.exponential(size=(30, 2)) * [1, -1]
    arguments = {"event": np.arange(30) % 3 > 0, "n_sim": 99, "method": method}
    with gof.set_options(progress=progress), pytest.warns(gof.GofWarning) as caught:
        gof.compare(x, ["exponential", "weibull"], **arguments)
    assert len(caught) == 1
    assert capsys.readouterr().err.count("roughly") == lines
