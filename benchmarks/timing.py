"""Times work beside a peer, and makes the data that several sections use."""

import itertools
import timeit

import numpy as np
import pandas as pd

from gofaccessor._math.jit import Kernel

# A new process runs uncompiled for its first few seconds. These timings are of what follows.
Kernel.total_seconds = np.inf

RNG = np.random.default_rng(0)
SEEDS = itertools.count(1)  # a new seed each time, so that no null comes from the cache


def seconds(work, *args, repeat=5, **kwargs):
    work(*args, **kwargs)  # compile
    return min(timeit.repeat(lambda: work(*args, **kwargs), number=1, repeat=repeat))


def in_turn(ours, peer, repeat=4):
    """The best time of each. They take turns, so that a slow spell of the machine falls on both."""
    turns = [[timeit.timeit(run, number=1) for run in (ours, peer)] for _ in range(repeat + 1)]
    return np.min(turns[1:], axis=0)


def faster(name, ours, theirs, must, unit="ms"):
    report(
        name,
        ours,
        theirs,
        unit,
        f"{theirs / ours:,.1f}x faster",
        f"{must:,}x",
        theirs / ours >= must,
    )


def within(name, ours, theirs, must, unit="ms"):
    report(
        name,
        ours,
        theirs,
        unit,
        f"{ours / theirs:.2f}x its time",
        f"{must}x",
        ours / theirs <= must,
    )


def report(name, ours, theirs, unit, ratio, target, met):
    scale = {"ms": 1e3, "us": 1e6}[unit]
    times = f"{ours * scale:9.2f} {unit} against {theirs * scale:9.2f} {unit}"
    print(f"  {name:44}{times}  {ratio:>17}  (target {target}: {'met' if met else 'MISSED'})")


def per_replicate(x, dist, test="ad", n_sim=99_999, **arguments):
    def simulate():
        x.gof.test(dist, test, method="simulate", n_sim=n_sim, seed=next(SEEDS), **arguments)

    return seconds(simulate) / n_sim


def frame(sizes, draw=lambda count: RNG.weibull(1.5, count)):
    groups = RNG.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return pd.DataFrame({"g": groups, "x": draw(len(groups))})


def censored_frame(sizes):
    data = frame(sizes)
    limit = RNG.uniform(0, 2.2, len(data))
    return data.assign(x=data["x"].clip(upper=limit), failed=data["x"] <= limit)
