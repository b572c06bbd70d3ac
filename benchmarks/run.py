"""Time gofaccessor beside its peers: `python benchmarks/run.py [section ...]`.

Every figure is a ratio of times taken in this run, each the best of several. Use a quiet machine.
"""

import itertools
import os
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from answers import gaps, misfit, quantities, report
from corners import limits, lots, modes, scipy_families, slow_replicates
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad
from timing import (
    RNG,
    SEEDS,
    censored_frame,
    faster,
    frame,
    in_turn,
    per_replicate,
    seconds,
    within,
)

import gofaccessor as gof


def replicates():
    """Simulation: ad at n = 50, per replicate, against scipy.stats.goodness_of_fit"""
    x = pd.Series(RNG.weibull(1.5, 50))
    for dist, peer, known, count, must in [
        ("weibull", stats.weibull_min, {"loc": 0}, 299, 3500),
        ("exponential", stats.expon, {"loc": 0}, 9999, 28),
        ("gamma", stats.gamma, {"loc": 0}, 4999, 40),
        ("normal", stats.norm, {}, 9999, 8),
    ]:
        theirs = seconds(
            stats.goodness_of_fit, peer, x, known_params=known, n_mc_samples=count, repeat=3
        )
        faster(dist, per_replicate(x, dist), theirs / count, must, "us")


def special():
    """Simulation: harder samples, per replicate, against a complete Weibull ad at n = 50"""
    x, limit = pd.Series(RNG.weibull(1.5, 50)), RNG.uniform(0, 2.2, 50)
    complete = per_replicate(x, "weibull")
    censored = per_replicate(x.clip(upper=limit), "weibull", event=x <= limit)
    within("randomly censored Weibull ad", censored, complete, 10, "us")
    counts = pd.Series(RNG.geometric(1e-4, 100))
    for test in ("bh", "rpo", "ad"):
        each = per_replicate(counts, "geometric", test, n_sim=9999)
        name = f"geometric {test}, mean 10,000, n = 100"
        print(f"  {name:44}{each / complete:9.1f}x its time; 9,999 take {9999 * each:.2f} s")


def by_group(data, dist):
    result = data.groupby("g").gof.test(dist)
    assert (result["method"] == "table").all()


def groups():
    """Tables: ad with p-values on shuffled groups"""
    even, uneven = frame([30] * 100_000), frame(RNG.integers(5, 501, 12_000))
    weibull = seconds(by_group, even, "weibull")
    within(
        "100,000 of 30, against groupby.median",
        weibull,
        seconds(lambda: even.groupby("g").median()),
        3,
    )
    ours = seconds(by_group, uneven, "weibull")
    within(
        "12,000 of 5 to 500, against groupby.median",
        ours,
        seconds(lambda: uneven.groupby("g").median()),
        2,
    )
    normal = frame([30] * 10_000, lambda count: RNG.normal(size=count))
    theirs = seconds(lambda: normal.groupby("g")["x"].apply(normal_ad), repeat=2)
    faster("10,000 normal, against statsmodels", seconds(by_group, normal, "normal"), theirs, 25)
    for dist in ("gamma", "akash"):
        within(f"100,000 {dist}, against our Weibull", seconds(by_group, even, dist), weibull, 5)


def hazard():
    """Censored hazard, against ad on the same column as complete, and against lifelines' fit"""
    try:
        from lifelines import WeibullFitter
    except ImportError:  # it needs an older pandas than ours may be
        WeibullFitter = None
    for name, sizes, must, must_beat in [
        ("20,000 groups of 50", [50] * 20_000, 15, 500),
        ("a million rows", [1_000_000], 8, 4),
    ]:
        data = censored_frame(sizes)
        accessor = (data.groupby("g") if len(sizes) > 1 else data).gof
        ours = seconds(accessor.test, "weibull", "hazard", columns="x", event="failed")
        within(name, ours, seconds(accessor.test, "weibull", columns="x"), must)
        if WeibullFitter:
            some = [group for _, group in itertools.islice(data.groupby("g"), 30)]
            each = np.mean([seconds(WeibullFitter().fit, g.x, g.failed, repeat=1) for g in some])
            faster(f"{name}, against lifelines", ours, each * len(sizes), must_beat)


def large():
    """One sample of 200,000, against plain ad on as many"""
    x = pd.Series(10 * RNG.weibull(1.5, 200_000))
    plain, rounded = seconds(x.gof.test, "weibull"), x.round()
    ours = seconds(lambda: rounded.gof.test("weibull", resolution=1, n_sim=999, seed=next(SEEDS)))
    within(f"ad in {rounded.nunique()} cells, 999 replicates", ours, plain, 25)
    within("Weibull recommended", seconds(x.gof.test, "weibull", "recommended"), plain, 25)


def adaptive():
    """Censored ad on 200 true-null groups of 50: n_sim="adaptive", against the default"""
    test = partial(censored_frame([50] * 200).groupby("g").gof.test, "weibull", event="failed")
    faster("adaptive", seconds(test, n_sim="adaptive"), seconds(test, repeat=2), 8)


def families():
    """Other families and tests, against scipy"""
    cells = stats.genextreme(-0.1).rvs((10_000, 60), random_state=RNG)
    ours = seconds(xr.DataArray(cells).gof.test, "gev", dim="dim_1")
    theirs = 100 * seconds(lambda: [stats.genextreme.fit(x) for x in cells[:100]], repeat=1)
    faster("GEV test of 10,000 cells of 60, against fit", ours, theirs, 200)

    x = pd.Series(stats.fatiguelife(0.5).rvs(50, random_state=RNG))
    peer = partial(stats.goodness_of_fit, stats.fatiguelife, x, known_params={"loc": 0})
    ours = x.gof.test(stats.fatiguelife, fixed={"loc": 0}, n_sim=9)["statistic"].item()
    assert np.isclose(ours, peer(n_mc_samples=9).statistic, rtol=1e-3)
    ours = per_replicate(x, stats.fatiguelife, n_sim=9999, fixed={"loc": 0})
    faster(
        "scipy's fatiguelife, per replicate", ours, seconds(peer, n_mc_samples=199) / 199, 10, "us"
    )

    normal = frame([30] * 10_000, lambda count: RNG.normal(size=count)).groupby("g")
    theirs = seconds(lambda: normal["x"].apply(stats.shapiro), repeat=2)
    faster(
        "shapiro, 10,000 groups of 30", seconds(normal.gof.test, "normal", "shapiro"), theirs, 25
    )


def startup():
    """A new process with nothing cached, against `import pandas, numba, xarray`"""

    def python(code):
        with tempfile.TemporaryDirectory() as empty:
            # pip wrote the peers' bytecode. A checkout has to be allowed to write its own.
            settings = {"NUMBA_CACHE_DIR": empty, "XDG_CACHE_HOME": empty}
            settings["PYTHONDONTWRITEBYTECODE"] = ""
            subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | settings)

    load = "import gofaccessor as gof; gof.set_options(progress=False); gof.datasets.load"
    fluid, fans = "('insulating_fluid').groupby('voltage_kv').gof", "('generator_fans').gof"
    for name, work, must in [
        ("One test of the fluid's seven groups", f"{fluid}.test('weibull')", 1.5),
        ("compare('all') on one sample", "('kevlar').gof.compare('all')", 3),
        ("compare on cracks", "('cracks').gof.compare(upper='by_days', weights='parts')", 2.5),
        ("A censored B10", f"{fans}.estimate('weibull', quantile=0.1, event='failed')", 2.5),
        ("A printed report of the fans", f"{fans}.report(event='failed').__repr__()", 5),
        ("A censored ad, which simulates", f"{fans}.test('weibull', event='failed')", 10),
    ]:
        runs = [partial(python, code) for code in (load + work, "import pandas, numba, xarray")]
        within(name, *in_turn(*runs, repeat=3), must)


def peak_bytes(work, *args, **kwargs):
    tracemalloc.start()
    work(*args, **kwargs)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def per_value(name, data, work, peer):
    ours, theirs = (seconds(f, data, repeat=3) / len(data) * 1e9 for f in (work, peer))
    memory = peak_bytes(work, data) / np.sum(data.memory_usage(index=False))
    times = f"{ours:9.0f} ns against {theirs:9.0f} ns per value"
    print(f"  {name:44}{times}, memory {memory:.1f}x the input")


def field_data(n):
    """Each kind of data, as its columns and arguments."""
    x, other = RNG.weibull(1.5, (2, n))
    censored = {"x": np.minimum(x, other), "failed": (x <= other).astype(int)}
    yield "censored", censored, {"event": "failed"}
    counted = censored | {"units": RNG.integers(1, 4, n)}
    yield "with counts", counted, {"event": "failed", "weights": "units"}
    bounds = {"x": x - other * RNG.random(n), "by": x + other * RNG.random(n)}
    yield "distinct intervals", bounds, {"upper": "by"}
    yield "non-detects", {"x": np.maximum(x, other), "nd": (x < other).astype(int)}, {"below": "nd"}
    yield "late entry", {"x": (x**1.5 + other**1.5) ** (1 / 1.5), "from": other}, {"entry": "from"}
    rounded = censored | {"x": censored["x"].round(2)}
    yield "rounded and censored", rounded, {"event": "failed", "resolution": 0.01}
    stressed = censored | {"x": censored["x"] * np.exp(z := RNG.random(n)), "z": z}
    yield "a covariate, censored", stressed, {"event": "failed", "covariates": "z"}


def kinds():
    """Weibull hazard on each kind of data at ten times the size, against np.sort of the values"""
    for n in (100_000, 1_000_000):
        for name, columns, arguments in field_data(n):
            work = partial(gof.test, dist="weibull", tests="hazard", columns="x", **arguments)
            per_value(f"{n:,} {name}", pd.DataFrame(columns), work, lambda d: np.sort(d["x"]))


def scaling():
    """Weibull ad at ten times the size. Memory is the peak beyond the input"""

    for count in (100_000, 1_000_000):
        per_value(
            f"{count:,} groups of 10, against median",
            frame([10] * count),
            lambda data: by_group(data, "weibull"),
            lambda data: data.groupby("g").median(),
        )
    for count in (1_000_000, 10_000_000):
        x = pd.Series(RNG.weibull(1.5, count))
        name = f"one column of {count:,}, against np.sort"
        per_value(name, x, lambda x: x.gof.test("weibull"), np.sort)
    for n_sim in (1_000_000, 10_000_000):
        peak = peak_bytes(x.head(50).gof.test, "weibull", method="simulate", n_sim=n_sim)
        print(f"  {f'{n_sim:,} replicates of n = 50':44}{peak / n_sim:9.0f} bytes per replicate")


EVERY = (
    replicates, special, slow_replicates, groups, hazard, lots, limits, large, adaptive, families,
    scipy_families, modes, gaps, misfit, quantities, report, startup, kinds, scaling,
)  # fmt: skip

if __name__ == "__main__":
    gof.set_options(progress=False)
    sections = {s.__name__: s for s in EVERY}
    for name in sys.argv[1:] or sections:
        print(sections[name].__doc__, flush=True)
        sections[name]()
