"""Samples that share a block, across columns or across sizes, get what each would alone."""

import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import gofaccessor as gof
from gofaccessor._engine import Column
from gofaccessor._engine.describe import take_samples
from gofaccessor._samples import Block
from tests.helpers import quietly

STACKS = sys.modules[take_samples.__module__]


@pytest.fixture(params=[2**19, 100], ids=["one stack", "several stacks"])
def _stacked(request, monkeypatch):
    monkeypatch.setattr(STACKS, "_MOST_VALUES", request.param)


@pytest.fixture
def wide(rng):
    dtypes = ["float64", "float32", "int64", "Float64"] * 2
    frame = pd.DataFrame(1 + 1e4 * rng.weibull(1.5, (40, 8)), columns=list("abcdefgh")).round()
    frame = frame.astype(dict(zip(frame, dtypes, strict=True)))
    frame.loc[3, ["a", "h"]] = np.nan
    return frame


def assert_alike(together, alone):
    pd.testing.assert_frame_equal(together, alone.reset_index(drop=True), rtol=1e-9)


@pytest.mark.usefixtures("_stacked")
@pytest.mark.parametrize("method", ["test", "compare", "estimate"])
def test_grouped_columns_get_what_each_would_alone(method, wide):
    keys = pd.Series(["p", "q", "p", "q", None] * 8, name="lot")
    call = getattr(wide.groupby(keys).gof, method)
    with quietly():
        together, alone = call("normal"), pd.concat([call("normal", columns=c) for c in wide])
    assert_alike(together, alone.sort_values("lot", kind="stable"))


@pytest.mark.usefixtures("_stacked")
def test_each_column_of_an_array_keeps_its_own_events(rng):
    x, event = rng.exponential(size=(40, 5)), rng.random((40, 5)) < 0.8
    together = gof.estimate(x, "exponential", event=event, mean=True)
    np.testing.assert_allclose(together["estimate"], x.sum(axis=0) / event.sum(axis=0))


def test_variables_of_any_dtype_and_order_of_dimensions_keep_their_own_values(rng):
    x = rng.integers(1, 10**6, (4, 3, 20))
    dims = "site", "day"
    data = xr.Dataset({"a": (dims, x[0]), "b": (dims, x[1] / 1), "c": (dims[::-1], x[2].T)})
    result = data.assign(d=(dims, x[3] / 1)).gof.test("exponential", dim="day")
    np.testing.assert_allclose(result["est_scale"].squeeze().T, x.mean(axis=2))


def test_columns_take_as_few_blocks_as_groups(rng, monkeypatch):
    fit_once, blocks = Block.fit_once, set()
    monkeypatch.setattr(Block, "fit_once", lambda block: blocks.add(block) or fit_once(block))
    gof.test(rng.normal(size=(30, 50)), "normal")
    assert len(blocks) == 1


@pytest.mark.usefixtures("_stacked")
def test_errors_name_their_column_and_row(rng):
    x = 2 + rng.random((40, 7))
    event, early = np.ones(x.shape), x.copy()
    event[17, 5], early[17, 5] = 3, 0.5
    with pytest.raises(ValueError, match=r"event column 5 must be 1.*Found in row 17\."):
        gof.test(x, "weibull", event=event)
    with pytest.raises(ValueError, match=r"the value, 0\.5.*Found in row 17 of column 5\."):
        gof.test(early, "weibull", entry=1)
    data = xr.Dataset({f"v{i}": ("day", own) for i, own in enumerate(early.T)})
    with pytest.raises(ValueError, match=r"\(day=17\) of column 'v5'"):
        data.gof.test("weibull", entry=1, dim="day")
    ordered = np.sort(x, axis=0)
    ordered[0, 4] = 9
    with pytest.raises(ValueError, match=r"lower value.*Found in column 4\."):
        gof.test(ordered, "weibull", rank=np.arange(1, 41), size=50)


@pytest.mark.usefixtures("_stacked")
def test_lost_survivors_are_laid_to_their_own_column(rng):
    x, event = rng.exponential(size=(40, 5)), np.arange(40) >= 10
    x[:10, 3] = np.nan
    with pytest.warns(gof.GofWarning, match="10 of the 10 censored rows have no time in column 3 "):
        gof.estimate(x, "exponential", event=event)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sets(st.integers(0, 11)), st.lists(st.integers(-1, 2), max_size=12))
def test_any_samples_can_be_taken(wanted, codes):
    codes, numbers = np.array(codes, int), np.array(sorted(wanted), int)
    values = np.arange(4.0 * len(codes)).reshape(4, -1)
    taken = take_samples([Column(x, codes, 3, {"upper": x + 1}) for x in values], numbers)
    expected = [values[number % 4, codes == number // 4].tolist() for number in numbers]
    assert [each.values.tolist() for each in taken.by_group()] == expected
    np.testing.assert_array_equal(taken.companions["upper"], taken.values + 1)


@pytest.mark.parametrize(
    ("dist", "test"), [("weibull", "ad"), ("gamma", "ks"), ("gumbel_max", "tiku_singh")]
)
def test_groups_of_many_sizes_get_what_each_would_alone(dist, test, rng):
    # All but the first two are padded to one width.
    sizes = [2, 16, 72, 65, 70, 65, 66, 67, 68, 69, 71]
    samples = [rng.weibull(1.5, size) for size in sizes]
    samples[3][7], samples[4][0], samples[6][:] = np.inf, -1, 2
    samples[7], samples[8][5] = samples[7].round(1) + 1, np.nan
    by = np.repeat(np.arange(len(sizes)), sizes)
    with quietly():
        together = gof.compare(np.concatenate(samples), [dist], test, by=by, n_sim=99)
        alone = [gof.compare(x, [dist], test, n_sim=99) for x in samples]
    assert {"ok", "too_few", "not_finite", "constant"} <= set(together["status"])
    assert_alike(together.drop(columns="group"), pd.concat(alone))
