import os
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import gofaccessor as gof
from gofaccessor._nulls import simulation
from gofaccessor._runtime import compiling, current_options
from gofaccessor._runtime import workers as pool
from tests.helpers import one, python


def test_a_bar_appears_only_on_slow_calls(kevlar, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for seconds, progress, shown in [(1e9, True, False), (0, True, True), (0, False, False)]:
        monkeypatch.setattr(pool, "_SECONDS_BEFORE_BAR", seconds)
        with gof.set_options(progress=progress):
            kevlar.gof.test("gamma", method="simulate")
        assert ("%|" in capsys.readouterr().err) == shown


def test_no_bar_in_a_log_or_while_compiling_or_without_standard_error(capsys, monkeypatch):
    def work():
        with gof.set_options(progress=True), pool.Workers.from_options() as workers:
            workers.expect(3)
            workers.map(float, [1, 1, 1], cost=float)
        return capsys.readouterr().err

    monkeypatch.setattr(pool, "_SECONDS_BEFORE_BAR", -1)
    assert not work()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in work()
    with compiling.turn():
        assert not work()
    monkeypatch.setattr(sys, "stderr", None)
    assert not work()


def test_an_interrupt_abandons_the_queue():
    started = []

    def task(item):
        started.append(item)
        if item == 3:
            raise KeyboardInterrupt
        return 1

    with pytest.raises(KeyboardInterrupt), pool.Workers(2, False) as workers:
        workers.map(task, range(10_000), cost=float)
    assert len(started) < 20


def test_an_interrupt_stops_a_search_that_is_under_way(kevlar):
    has_begun, estimates = threading.Event(), []

    def task(item):
        if item == 0:
            has_begun.wait()
            raise KeyboardInterrupt
        for _ in range(2000):
            estimates.append(gof.estimate(kevlar, "gamma"))
            has_begun.set()

    with pytest.raises(KeyboardInterrupt), pool.Workers(2, False) as workers:
        workers.map(task, [0, 1], cost=float)
    assert len(estimates) < 2000


def test_calls_from_several_threads(kevlar):
    def pvalue(seed):
        return one(kevlar, "weibull", method="simulate", seed=seed % 3)["pvalue"]

    simulation._cache.clear()
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(pvalue, range(12)))
    simulation._cache.clear()
    assert together == [pvalue(seed) for seed in range(12)]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_after_a_fork():
    code = """
        import multiprocessing, warnings, gofaccessor as gof
        warnings.simplefilter("ignore", DeprecationWarning)  # Python 3.12, on BLAS's threads
        def pvalue(_):
            return gof.datasets.load("kevlar").gof.test("gamma", method="simulate")["pvalue"].item()
        before = pvalue(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(pvalue, range(2)) == [before] * 2)
    """
    assert python(code) == "True"


def test_memory_does_not_grow_with_replicates_beyond_their_statistics(rng):
    x = rng.normal(size=500)
    one(x, "normal", method="simulate", n_sim=9)
    tracemalloc.start()
    with gof.set_options(threads=2):
        one(x, "normal", method="simulate", n_sim=50_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * 500 * 8 / 5


def test_options_are_restored_and_checked():
    before = current_options()
    with gof.set_options(threads=1):
        assert current_options().threads == 1
    with pytest.raises(ValueError, match="Did you mean 'threads'"):
        gof.set_options(thread=1)
    with pytest.raises(ValueError, match="at least 1"):
        gof.set_options(progress=True, threads=0)
    assert current_options() == before


def test_slow_tasks_are_left_for_the_threads(monkeypatch):
    clock, done = [0.0], []
    monkeypatch.setattr(pool.time, "monotonic", lambda: clock[0])

    def task(seconds):
        clock[0] += seconds
        done.append(seconds)
        return 1

    items = [1e-4] * 50 + [1, 2, 3]
    results = pool.Workers(2, progress=False).map_while_quick(task, items, cost=float)
    assert (done, results) == (items[:51], [1] * 51)
