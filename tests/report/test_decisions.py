"""The engine finds the facts, `verdicts.py` decides, and the sections only word things."""

import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import gofaccessor as gof
from gofaccessor._report import sample, sections
from tests.report.test_text import said

#: Each takes a table of lognormal values `x` and flags, and gives the table and its arguments.
KINDS = {
    "complete": lambda t: (t, {}),
    "ties": lambda t: (t.assign(x=np.ceil(4 * t.x) / 4), {}),
    # A second round's free thresholds have several maxima on a pile, so the families are named.
    "piles": lambda t: (t.assign(x=t.x.round(2).clip(lower=0.7)), {"dists": ["gamma", "normal"]}),
    # A normal cut off at the zeros is so flat in likelihood that rounding decides its status.
    "zeros": lambda t: (t.assign(x=t.x.round(1) * t.flag), {"dists": ["gamma", "lognormal"]}),
    "counts": lambda t: (t.assign(x=np.floor(3 * t.x)), {}),
    "durations": lambda t: (t.assign(x=pd.to_timedelta(3 * t.x, "D")), {}),
    "survivors": lambda t: (t, {"event": "flag"}),
    "no failures": lambda t: (t.assign(flag=False), {"event": "flag"}),
    "non-detects": lambda t: (t.assign(x=t.x.clip(lower=0.7), flag=t.x < 0.7), {"below": "flag"}),
    "no detects": lambda t: (t.assign(flag=True), {"below": "flag"}),
    "missing values": lambda t: (t.assign(x=t.x.where(t.flag)), {}),
    "missing flags": lambda t: (t.assign(flag=np.where(t.index < 1, np.nan, 0)), {"event": "flag"}),
}


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=3, phases=[Phase.generate])  # Shrinking would take many minutes.
@given(seed=st.integers(0, 2**32 - 1), most=st.sampled_from([3, 2, 9]))
def test_weights_and_repeated_rows_give_the_same_report(kind, seed, most):
    rng, rows = np.random.default_rng(seed), 30
    table = pd.DataFrame({"x": rng.lognormal(size=rows), "flag": rng.random(rows) < 0.8})
    table, arguments = KINDS[kind](table)
    weights = rng.integers(0, most + 1, rows)
    arguments |= {"columns": "x", "quantile": 0.5}
    weighted = table.assign(w=weights).gof.report(weights="w", **arguments)
    repeated = table.loc[rng.permutation(table.index.repeat(weights))].gof.report(**arguments)

    text = said(weighted).replace(" Each row stands for as many units as its weight.", "")
    text = re.sub(r", weights='w'|weights='w', ", "", text)
    # It would be untrue to call the units that a weighted row stands for rows.
    assert re.sub(r"unit(s? with a missing)", r"row\1", text) == said(repeated)
    assert_frame_equal(weighted.summary, repeated.summary, rtol=1e-4)


def test_the_bound_with_no_failure_counts_the_weights():
    text = said(gof.report([100, 200, 5000], event=[0, 0, 0], weights=[1, 1, 998]))
    assert f"fails by 5,000 is at most {100 * (1 - 0.05 ** (1 / 998)):.1f}%" in text


@pytest.mark.parametrize(
    ("weight", "resolution", "test"),
    [(2, None, "ad"), (10**9, None, "smooth"), (10**9, 1, "hazard")],
)
def test_weights_too_large_to_repeat_get_a_test_that_takes_them(weight, resolution, test, kevlar):
    report = gof.report(list(kevlar), "weibull", weights=[weight] * 49, resolution=resolution)
    assert report.fits["test"].item() == test


def test_the_unit_of_time_counts_the_weights():
    ages = pd.Series(pd.to_timedelta([5, 10, 300_000], "min"))
    assert "208 days" in said(ages.gof.report(weights=pd.Series([1, 1, 98])))


def test_a_dropped_row_does_not_move_the_bound():
    text = said(gof.report([100, 200, 300, 9000, 9000], event=[0, 0, 0, np.nan, np.nan]))
    assert "fails by 200 is" in text


@pytest.mark.parametrize(
    "arguments", [{"event": [0] * 4, "cutoff": 9}, {"below": [1] * 4, "entry": 0.5}]
)
def test_a_truncated_sample_is_one_sided_where_the_engine_says_so(arguments):
    text = said(gof.report([1, 2, 3, 4], **arguments))
    assert re.search("fits: (no unit has failed|every value is below a limit)", text)


def test_notes_that_compare_and_estimate_word_differently_are_given_once():
    assert said(gof.report([1.0] * 9)).count("- constant") == 1
    assert said(gof.report([1, 2, 3], "weibull", event=[0] * 3)).count("- no_fit") == 1


@pytest.mark.parametrize(
    "path", sorted(Path(sections.__file__).parent.glob("*.py")), ids=lambda p: p.name
)
def test_a_section_reads_no_column_and_runs_no_estimate(path):
    nodes = list(ast.walk(ast.parse(path.read_text("utf8"))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    of_the_work = r"_engine|_reading|_limits|_fitting|_plots|_api|_pipeline(?!\.arguments)"
    assert not [module for module in imported if re.match(of_the_work, module or "")]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not used & {"samples", "companions", "codes", "upper_limit"}
    assert not [name for name in used if name.startswith("_")]


def test_only_the_samples_that_are_shown_are_examined(monkeypatch, rng):
    shown, start = [], sample.Sample.__init__

    def counting(self, study, index):
        shown.append(index)
        start(self, study, index)

    monkeypatch.setattr(sample.Sample, "__init__", counting)
    gof.report(rng.normal(size=2000), "normal", by=np.arange(2000) // 20, quantile=0.5)
    assert len(shown) == 10 + 5  # These are at either end of the table, or the worst.
