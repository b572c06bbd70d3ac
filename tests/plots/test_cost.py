"""A default call is quick, or says at once that it will not be."""

from itertools import count

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofaccessor as gof
from gofaccessor._engine import simulate
from gofaccessor._nulls import Simulation
from gofaccessor._runtime import Workers, interrupts
from tests.helpers import quietly

TABLE = {"columns": "count", "weights": "words"}


@pytest.fixture
def words(rng):
    counts = pd.Series(stats.zipf(2).rvs(19_000, random_state=rng))
    return counts.value_counts().rename_axis("count").reset_index(name="words")


@pytest.fixture
def replicates(monkeypatch):
    """The number of replicates in each simulation that was run."""
    run, sizes = Simulation.run, []

    def counted(simulation, tests, workers):
        sizes.append(simulation.n_sim)
        return run(simulation, tests, workers)

    monkeypatch.setattr(Simulation, "run", counted)
    return sizes


def test_many_units_of_a_scipy_family_are_plotted_with_no_simulation(words, monkeypatch):
    monkeypatch.setattr(Simulation, "block", None)  # to start would be an error
    (axes,) = words.gof.plot("zipf", **TABLE).axes
    assert "hazard" in axes.get_title()


@pytest.mark.parametrize(
    ("dist", "units", "test"),
    [
        ("negative_binomial", 3000, "hazard"),
        ("normal", 3000, "Anderson"),
        ("normal", 30_000, "hazard"),
    ],
)
def test_units_count_towards_a_simulation_and_rows_do_not(dist, units, test, monkeypatch, rng):
    monkeypatch.setattr(Simulation, "block", None)
    with quietly():
        figure = gof.plot(np.arange(25) ** 2, dist, weights=np.full(25, units))
    assert test in figure.axes[0].get_title()


def test_a_small_sample_of_a_scipy_family_gets_fewer_replicates(replicates, monkeypatch, rng):
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.01).__next__)
    x = stats.logser(0.8).rvs(40, random_state=rng)
    assert gof.plot(x, "logser").axes[0].collections
    gof.plot(x, "logser", band=None, n_sim=1999)
    assert replicates == [1000, 1000, 1999]


@pytest.mark.parametrize(("method", "dist"), [("test", "zipf"), ("compare", ["zipf"])])
def test_a_slow_family_warns_before_its_simulation(method, dist, words, monkeypatch):
    monkeypatch.setattr(Simulation, "run", None)
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.3).__next__)
    # 9,999 replicates of 0.3 s take 25 minutes on two cores.
    with pytest.raises(gof.GofWarning, match=r"roughly 25 min\. tests?='hazard'"):
        getattr(words.gof, method)(dist, **TABLE)


def test_a_scipy_family_that_proves_quick_does_not_warn(monkeypatch, replicates, rng):
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.01).__next__)
    gof.test(stats.logser(0.8).rvs(1000, random_state=rng), "logser")
    assert replicates == [9999]


@pytest.mark.parametrize("shape", [(200,), (200, 2)], ids=["alone", "long"])
def test_an_adaptive_simulation_shows_progress_as_it_goes(shape, monkeypatch, rng):
    steps = []
    monkeypatch.setattr(simulate, "_VALUES_PER_MINUTE", 7e7)  # so that these count as long
    monkeypatch.setattr(Workers, "_advance", lambda workers, work: steps.append((workers, work)))
    # These counts are not from the family, so the simulation runs on through many blocks.
    gof.test(rng.geometric(0.3, shape), "logser", n_sim="adaptive")
    # The call's own workers took the first step, and only they have a bar.
    on_the_bar = [work for workers, work in steps if workers is steps[0][0]]
    assert len(on_the_bar) > 10


def test_a_plot_of_a_small_sample_warns_if_its_replicates_prove_very_slow(monkeypatch, rng):
    monkeypatch.setattr(Simulation, "run", None)
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.6).__next__)
    with pytest.raises(gof.GofWarning, match=r"roughly 5 min\. test='hazard'"):
        gof.plot(rng.standard_t(3, 30), "t", test="ad")


@pytest.mark.parametrize("test", [None, "hazard"])
def test_a_plot_does_without_replicates_that_prove_slow(test, monkeypatch, rng):
    monkeypatch.setattr(Simulation, "run", None)
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.6).__next__)
    x = rng.standard_t(3, 50)
    (axes,) = gof.plot(x, "t", test=test).axes
    pvalue = gof.test(x, "t", "hazard")["pvalue"].item()
    assert f"p = {pvalue:.3g}\nhazard test" in axes.get_title()
    assert not axes.collections


def test_a_trial_that_drags_on_is_given_up(monkeypatch, rng):
    monkeypatch.setattr(Simulation, "run", None)
    monkeypatch.setattr(interrupts, "thread_time", count(step=9).__next__)
    assert "hazard test" in gof.plot(rng.standard_t(3, 50), "t").axes[0].get_title()


def test_a_slow_family_keeps_its_test_and_its_band_if_n_sim_is_given(monkeypatch, rng):
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.6).__next__)
    (axes,) = gof.plot(rng.standard_t(3, 50), "t", n_sim=39).axes
    assert "Anderson" in axes.get_title()
    assert axes.collections


def test_the_few_replicates_of_a_plot_come_in_several_blocks(monkeypatch, rng):
    monkeypatch.setattr(simulate.time, "thread_time", count(step=0.01).__next__)
    block, sizes = Simulation.block, []

    def counted(simulation, tests, index, rows):
        sizes.append(rows)
        return block(simulation, tests, index, rows)

    monkeypatch.setattr(Simulation, "block", counted)
    gof.plot(stats.logser(0.8).rvs(40, random_state=rng), "logser", band=None)
    assert sizes[-4:] == [250] * 4
