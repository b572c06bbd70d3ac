"""Time many columns and many groups: `python benchmarks/many.py [section ...]`."""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr
from timing import RNG, SEEDS, frame, in_turn, within

import gofaccessor as gof

CALLS = {
    "test": partial(gof.test, dist="weibull"),
    "estimate": partial(gof.estimate, dist="weibull", quantile=0.1),
    "compare": partial(gof.compare, dists=["weibull", "lognormal"]),
    "report": lambda data, **arguments: str(gof.report(data, "weibull", **arguments)),
}
USUAL = ["exponential", "weibull", "lognormal", "gamma", "loglogistic", "normal"]


def columns():
    """Columns of 30 values, against the same data as groups"""
    for count in (300, 3000):
        array = RNG.weibull(1.5, (30, count))
        wide = pd.DataFrame(array).add_prefix("x")
        long = wide.melt(var_name="g")
        dataset = xr.Dataset({name: ("row", wide[name].to_numpy()) for name in wide})
        grid = xr.DataArray(long["value"].to_numpy(), {"g": ("row", long["g"].to_numpy())}, "row")
        for name, call in CALLS.items():
            groups = partial(call, long, by="g")
            within(f"{name}, {count:,} in a frame", *in_turn(partial(call, wide), groups), 2)
            within(f"{name}, {count:,} in an array", *in_turn(partial(call, array), groups), 2)
            if name in ("test", "estimate"):
                times = in_turn(partial(call, dataset, dim="row"), partial(by_g, call, grid))
                within(f"{name}, {count:,} in a Dataset", *times, 2)


def by_g(call, data):
    return call(data.groupby("g"))


def sizes():
    """12,000 Weibull groups of 5 to 500, against groupby.median"""
    data = frame(RNG.integers(5, 501, 12_000))
    within(
        "ad", *in_turn(partial(by_g, CALLS["test"], data), lambda: data.groupby("g").median()), 1.5
    )


def reports():
    """A printed report on groups of 30 with no quantity asked for, against its compare"""

    def printed(data, dists):
        return str(gof.report(data, dists, by="g"))

    for count, repeat in (10_000, 2), (100_000, 1):
        data = frame([30] * count)
        for name, dists in ("the usual families", None), ("the Weibull", ["weibull"]):
            peer = partial(gof.compare, data, dists or USUAL, "ad", by="g")
            times = in_turn(partial(printed, data, dists), peer, repeat)
            within(f"{count:,} groups, {name}", *times, 2.5)


def holm():
    """100,000 normal groups of 30, one of them far from normal: adjust="holm" against none"""
    x = RNG.normal(size=(100_000, 30))
    x[0] = np.exp(3 * x[0])
    data = pd.DataFrame({"g": np.arange(len(x)).repeat(30), "x": x.ravel()})

    def test(adjust):
        assert gof.test(data, "normal", by="g", adjust=adjust, seed=next(SEEDS))["reject"][0]

    ours, plain = in_turn(partial(test, "holm"), partial(test, None), repeat=1)
    verdict = "met" if ours - plain <= 3 else "MISSED"
    print(f"  {ours:.2f} s against {plain:.2f} s  (target 3 s more: {verdict})")


if __name__ == "__main__":
    gof.set_options(progress=False)
    warnings.simplefilter("ignore", gof.GofWarning)
    sections = {section.__name__: section for section in (columns, sizes, reports, holm)}
    for name in sys.argv[1:] or sections:
        print(sections[name].__doc__, flush=True)
        sections[name]()
