"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import re
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import gofaccessor as gof

N = 200
SWAPPED = str.maketrans(",.", ".,")
# The typical size of the numbers, how they are written, and the settings that read them.
NUMBERS = {
    "decimal": (1200, lambda v: f"{v:.2f}".translate(SWAPPED), {"decimal": ","}),
    "short decimal": (12.25, lambda v: f"{v:g}".translate(SWAPPED), {"decimal": ","}),
    "both": (9000, lambda v: f"{v:,.2f}".translate(SWAPPED), {"decimal": ",", "thousands": "."}),
    "thousands": (9000, "{:,.2f}".format, {"thousands": ","}),
    "some thousands": (1500, "{:,.2f}".format, {"thousands": ","}),
    "millions": (2e7, "{:,.2f}".format, {"thousands": ","}),
}


@pytest.fixture(autouse=True)
def _whatever_the_fit(monkeypatch):
    """The exponential is used only because its scale is the mean."""
    for notes in ("about_misfit", "about_statuses"):
        monkeypatch.setattr(f"gofaccessor._pipeline.steps.{notes}", lambda *_: [])


def mean(data, **arguments):
    return gof.estimate(data, "exponential", **arguments)["estimate"].iloc[0]


@pytest.mark.parametrize("kind", NUMBERS)
def test_numbers_split_at_their_comma(kind, rng):
    size, write, settings = NUMBERS[kind]
    x = np.r_[size, size * rng.lognormal(0, 0.4, N)].round(2)
    rows = "\n".join(map(write, x))
    advice = re.escape(" and ".join(f"{k}={v!r}" for k, v in {"sep": ";", **settings}.items()))
    frame = pd.read_csv(StringIO(f"hours\n{rows}"))
    for data in (frame, frame["hours"], pd.read_csv(StringIO(rows), names=["hours"])):
        with pytest.warns(gof.GofWarning, match=f"two sides of a comma.*{advice}\\."):
            mean(data)
    mended = pd.read_csv(StringIO(f"hours\n{rows}"), sep=";", **settings)
    assert mean(mended) == pytest.approx(x.mean())


@pytest.mark.parametrize("header", ["infer", None])
def test_a_file_with_no_header(header, rng):
    x = rng.lognormal(7, 0.5, N).round(2)
    rows = "\n".join(f"{v:.2f}".translate(SWAPPED) for v in x)
    with pytest.warns(gof.GofWarning, match="sep=';' and decimal=',', and header=None"):
        mean(pd.read_csv(StringIO(rows), header=header))
    mended = pd.read_csv(StringIO(rows), sep=";", decimal=",", header=None)
    assert mean(mended) == pytest.approx(x.mean())


def test_numbers_that_share_their_thousands(rng):
    rows = "\n".join(f"{v:,.0f}" for v in rng.uniform(2100, 2400, 12))
    with pytest.warns(gof.GofWarning, match="decimal=',' or thousands=','"):
        mean(pd.read_csv(StringIO(f"hours\n{rows}")))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("hours", "{x}"),
        ("hours,load", "{x},{load}"),
        ("hours,load", "{x:.0f},{load}"),
        ("id,hours,load", "{i},{x},{load}"),
        ("Unit no.,hours,load", "{i},{x:.0f},{load}"),
        ("name,hours,load", "A{i},{x},{load}"),
    ],
)
def test_rows_that_end_in_a_comma(header, row, rng):
    x = rng.lognormal(6, 0.7, N).round(1)
    rows = (row.format(i=i, x=v, load=i % 7 + 1) for i, v in enumerate(x, 1))
    text = f"{header}\n" + "".join(f"{each},\n" for each in rows)
    with pytest.warns(gof.GofWarning, match="end in a comma.*index_col=False"):
        mean(pd.read_csv(StringIO(text)), columns="hours")
    mended = pd.read_csv(StringIO(text), index_col=False)
    assert mean(mended, columns="hours") == pytest.approx(x.mean(), abs=0.5)


ORDINARY = {
    "years": lambda f: f.set_axis(1800 + np.arange(len(f))),
    "ids from 1": lambda f: f.set_axis(range(1, len(f) + 1)),
    "ids": lambda f: f.set_axis(np.random.default_rng(1).choice(90_000, len(f), False) + 10_000),
    "depths": lambda f: f.set_axis(np.geomspace(0.5, 900, len(f))),
    "whole depths": lambda f: f.set_axis(np.arange(len(f)) ** 2),
    "lots": lambda f: f.set_axis(np.arange(len(f)) % 3 + 1),
    "filtered": lambda f: f[f["x"] > f["x"].median()],
    "sorted": lambda f: f.sort_values("x"),
    "filtered and sorted": lambda f: f[f["load"] > 0.7].sort_values("load"),
    "sampled": lambda f: f.sample(frac=0.3, random_state=0),
    "resampled": lambda f: f.sample(frac=1, replace=True, random_state=0),
    "joined": lambda f: pd.concat([f, f.iloc[:50]]),
    "named": lambda f: f.set_axis(pd.Index(f["load"] ** 4 * 1000 // 1, name="depth")),
}


@pytest.mark.parametrize("index", ORDINARY)
def test_an_ordinary_index(index, rng):
    # The first two could be the digits after a comma.
    for x in (rng.integers(1, 100, 400), rng.uniform(0, 1000, 400), 1 + rng.binomial(8, 0.4, 400)):
        frame = ORDINARY[index](pd.DataFrame({"x": x, "load": rng.random(400), "note": np.nan}))
        for data in (frame, frame[["x"]], frame["x"]):
            assert mean(data, columns="x") == pytest.approx(frame["x"].mean())
