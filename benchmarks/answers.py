"""Sections on what gaps, warnings, other quantities and reports add to the calls beneath them."""

from functools import partial
from unittest import mock

import numpy as np
from timing import RNG, censored_frame, in_turn, within

import gofaccessor as gof

CENSORED = {"columns": "x", "event": "failed"}


def without(step, stand_in, work):
    """The same work, with one private step of the library left out."""

    def run():
        with mock.patch(f"gofaccessor.{step}", stand_in):
            work()

    return run


def censored_data():
    yield "20,000 groups of 50", censored_frame([50] * 20_000).groupby("g").gof
    yield "a million rows", censored_frame([1_000_000]).gof


def gaps():
    """Censored compare with hazard, against the same without its gaps"""
    for name, data in censored_data():
        for label, dists in (("five families", None), ("the Weibull", ["weibull"])):
            work = partial(data.compare, dists, "hazard", **CENSORED)
            plain = without("_pipeline.steps.fill_gaps", lambda *_: None, work)
            within(f"{name}, {label}", *in_turn(work, plain, repeat=2), 1.5)


def misfit():
    """A censored Weibull B10, against the same without the check that warns of a plain rejection"""
    fans = gof.datasets.load("generator_fans").rename(columns={"hours": "x"})
    for name, data in (*censored_data(), ("the fans", fans.gof)):
        work = partial(data.estimate, "weibull", quantile=0.1, **CENSORED)
        plain = without("_engine.estimate.run.small_pvalues", lambda *_: np.nan, work)
        within(name, *in_turn(work, plain), 1.33)


def quantities():
    """Other quantities of a censored Weibull, against its B10 on the same data"""
    levels = {"factors": "lot", "at": {"lot": 1}}
    for name, sizes in (("2,000 groups of 50", [50] * 2000), ("100,000 rows", [100_000])):
        frame = censored_frame(sizes)
        frame["lot"] = RNG.integers(0, 2, len(frame))
        estimate = partial(frame.groupby("g").gof.estimate, "weibull", **CENSORED)
        for label, asked, shared, must in [
            ("sf", {"sf": 2}, {}, 2),
            ("return_period", {"return_period": 100}, {}, 2),
            ("survived", {"cdf": 1, "survived": 0.5}, {}, 2),
            ("mean, survived", {"mean": True, "survived": 0.5}, {}, 2),
            ("versus", {"quantile": 0.1, "versus": {"lot": 0}}, levels, 2),
        ]:
            peer = partial(estimate, quantile=0.1, **shared)
            within(f"{name}, {label}", *in_turn(partial(estimate, **asked, **shared), peer), must)


def report():
    """The fans' report as text, against the compare and estimate that it makes"""
    fans = gof.datasets.load("generator_fans").gof
    families = ["exponential", "weibull", "lognormal", "gamma", "loglogistic"]
    wanted = {"quantile": [0.1, 0.5, 0.9], "combine": True}

    def calls():
        fans.compare(families, "hazard", event="failed")
        fans.estimate([*families, "empirical"], event="failed", **wanted)

    within("warm", *in_turn(lambda: str(fans.report(event="failed")), calls, repeat=20), 1.5)
