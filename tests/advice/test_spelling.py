"""Warnings are errors in this suite, so each call outside `pytest.warns` shows a quiet one."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gofaccessor as gof
from tests.advice.containers import container, estimates, every_container

PAIR = r"\(('Acme', ' ACME'|' ACME', 'Acme')\)"


@pytest.fixture
def parts(rng):
    return pd.DataFrame({"x": rng.weibull(2, 90), "maker": ["Acme", " ACME", "Bolt"] * 30})


GROUPINGS = {
    "pandas": lambda f: gof.estimate(f, "exponential", by="maker"),
    "two keys": lambda f: gof.estimate(f.assign(k=1), "exponential", by=["k", "maker"]),
    "categories": lambda f: gof.estimate(
        f.astype({"maker": "category"}), "exponential", by="maker"
    ),
    "objects": lambda f: gof.estimate(f.astype({"maker": object}), "exponential", by="maker"),
    "lists": lambda f: gof.estimate(f["x"].tolist(), "exponential", by=f["maker"].tolist()),
    "dask": lambda f: gof.estimate(dd.from_pandas(f, 5), "exponential", by="maker").compute(),
    "xarray": lambda f: gof.estimate(f.to_xarray(), "exponential", by="maker"),
}


@pytest.mark.parametrize("grouping", GROUPINGS)
def test_keys_that_split_a_group(grouping, parts):
    with pytest.warns(gof.GofWarning, match=rf"different groups: {PAIR}.*str.strip\(\).str.lower"):
        GROUPINGS[grouping](parts)
    cleaned = parts.assign(maker=parts["maker"].str.strip().str.lower())
    assert np.ravel(GROUPINGS[grouping](cleaned)["n"]).tolist() == [60, 30]


def test_the_labels_of_a_grid(rng):
    grid = xr.DataArray(rng.weibull(2, (2, 30)), {"maker": ["Acme", " ACME"]}, ["maker", "unit"])
    for data in (grid, grid.chunk(maker=1)):
        with pytest.warns(gof.GofWarning, match=PAIR):
            data.gof.estimate("exponential", dim="unit")
    grid.expand_dims(site=["a"]).stack(cell=["site", "maker"])[:, :1].gof.test(
        "weibull", dim="unit"
    )


@every_container
def test_levels_of_a_factor(form, parts):
    with pytest.warns(gof.GofWarning, match=f"'maker'.* different levels: {PAIR}"):
        estimates(form, container(form, parts), "exponential", factors="maker")


def test_keys_that_are_missing_or_not_text(parts):
    keys = pd.Series(["a", 1, None] * 30, dtype=object)
    assert len(parts.groupby(keys, dropna=False).gof.estimate("exponential")) == 3


@pytest.mark.parametrize("dtype", [object, "string", "category", "string[pyarrow]"])
@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "  "])
def test_keys_that_differ_in_an_inner_space(space, dtype, parts):
    makers = pd.Series(["Acme Ltd", f"Acme{space}Ltd", "Bolt"] * 30, dtype=dtype)
    with pytest.warns(gof.GofWarning, match="or spaces were taken as different groups") as caught:
        parts.groupby(makers, observed=True).gof.estimate("exponential")
    advice = str(caught[0].message).partition("first with ")[2].removesuffix(".")
    cleaned = eval(f"makers{advice}")
    assert parts.groupby(cleaned).gof.estimate("exponential")["n"].tolist() == [60, 30]
