"""Sections on confidence limits, failure modes and scipy's families."""

import contextlib
import io
import warnings
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats
from timing import RNG, censored_frame, faster, per_replicate, seconds, within

import gofaccessor as gof


def slow_replicates():
    """Simulation: the default test at n = 50, per replicate, against a complete Weibull's"""
    x, limit = pd.Series(RNG.weibull(1.5, 50)), RNG.uniform(0, 2.2, 50)
    censored = x.clip(upper=limit), {"event": x <= limit}
    for name, (values, arguments), must in [
        ("poisson", (RNG.poisson(5, 50), {}), 4),
        ("geometric", (RNG.geometric(0.2, 50), {}), 4),
        ("negative_binomial", (RNG.negative_binomial(2, 0.3, 50), {}), 20),
        ("lognormal", censored, 7),
        ("gamma", censored, 14),
    ]:
        ours = per_replicate(pd.Series(values), name, **arguments)
        within(
            f"censored {name}" if arguments else name, ours, per_replicate(x, "weibull"), must, "us"
        )


def scipy_families():
    """hazard with a scipy family on 100 values, complete and then on intervals, against its fit"""
    x = stats.gamma(4, scale=3).rvs(100, random_state=RNG)
    lower = np.floor(x / 2) * 2
    intervals = stats.CensoredData.interval_censored(lower, lower + 2)
    names = "beta burr12 exponweib genextreme gengamma johnsonsu lognorm pearson3 skewnorm t triang"
    for family in (getattr(stats, name) for name in names.split()):
        test = partial(gof.test, dist=family, tests="hazard")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            within(family.name, seconds(test, x, repeat=3), seconds(family.fit, x, repeat=3), 10)
            ours = seconds(test, lower, upper=lower + 2, repeat=3)
            within("  on intervals", ours, seconds(family.fit, intervals, repeat=1), 10)


def limits():
    """A quantile with its limits, against hazard on the same data, and against SurPyval"""
    described = {"columns": "x", "event": "failed"}
    for name, sizes in [
        ("B10, 20,000 censored groups of 50", [50] * 20_000),
        ("B10, 100,000 censored rows", [100_000]),
        ("B10, a million censored rows", [1_000_000]),
    ]:
        data = censored_frame(sizes)
        accessor = (data.groupby("g") if len(sizes) > 1 else data).gof
        ours = seconds(accessor.estimate, "weibull", quantile=0.1, **described, repeat=3)
        within(name, ours, seconds(accessor.test, "weibull", "hazard", **described), 10)
        with contextlib.suppress(ImportError):
            if len(sizes) > 1:
                some = [data[data["g"] == group] for group in range(10)]
                each = np.mean([seconds(surpyval_limits, group, repeat=1) for group in some])
                faster("The same, against SurPyval", ours, each * len(sizes), 1000)
    lives = np.sort(RNG.weibull(1.5, (20_000, 50)))
    tests, failed = (
        xr.DataArray(np.minimum(lives, lives[:, 19:20])),
        xr.DataArray(lives <= lives[:, 19:20]),
    )
    stopped = {"event": failed, "dim": "dim_1"}
    ours = seconds(tests.gof.estimate, "weibull", quantile=0.1, **stopped)
    within(
        "B10, 20,000 tests stopped at a failure",
        ours,
        seconds(tests.gof.test, "weibull", "hazard", **stopped),
        3,
    )
    cells = xr.DataArray(stats.genextreme(-0.1).rvs((10_000, 60), random_state=RNG)).gof
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gof.GofWarning)
        ours = seconds(cells.estimate, "gev", quantile=0.99, dim="dim_1", repeat=2)
    within(
        "GEV 100-year level, 10,000 cells of 60",
        ours,
        seconds(cells.test, "gev", "hazard", dim="dim_1"),
        20,
    )


def surpyval_limits(group):
    from surpyval import Weibull

    return Weibull.fit(group["x"], c=1 - group["failed"]).quantile_cb(0.1, method="lr")


def modes():
    """Failure modes: a fit and its test on 300 censored units, against reliability's fit alone"""
    early, late, share = 10 * RNG.weibull(1.5, 300), 50 * RNG.weibull(4, 300), RNG.random(300)
    for name, peer, lives in [
        ("weibull_limited", "Fit_Weibull_DS", np.where(share < 0.4, early, np.inf)),
        ("weibull_mixture", "Fit_Weibull_Mixture", np.where(share < 0.4, early, late)),
        ("weibull_competing", "Fit_Weibull_CR", np.minimum(200 * RNG.weibull(0.7, 300), late)),
    ]:
        x, failed = np.minimum(lives, 55), lives <= 55
        ours = seconds(gof.test, x, name, event=failed)
        try:
            from reliability import Fitters
        except ImportError:
            print(f"  {name:44}{1e3 * ours:9.2f} ms")
            continue
        quiet = {"show_probability_plot": False, "print_results": False}
        fit = partial(getattr(Fitters, peer), x[failed], x[~failed], **quiet)
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs, their_loglik = seconds(fit, repeat=2), fit().loglik
        assert gof.compare(x, [name], event=failed)["loglik"].item() > their_loglik - 1e-4
        faster(name, ours, theirs, 10)


def lots():
    """hazard with lots and clusters"""
    data = censored_frame([5] * 20)
    data.loc[data.groupby("g")["x"].idxmin(), "failed"] = True
    ours = seconds(data.gof.test, "weibull", columns="x", event="failed", factors="g")
    print(f"  {'100 censored units in 20 lots':44}{1e3 * ours:9.2f} ms")
    for count in (100_000, 1_000_000):
        test = partial(
            censored_frame([1] * count).gof.test, "weibull", "hazard", columns="x", event="failed"
        )
        within(
            f"{count:,} clusters, against none",
            seconds(test, clusters="g", repeat=3),
            seconds(test),
            10,
        )
