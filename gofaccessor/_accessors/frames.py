"""Builds the tidy result frame."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from .._engine.outcome import METHODS_USED, Outcome, Status
from .._engine.request import Request
from .._engine.variables import variables
from .._math.jit import Array
from .columns import Layout


def result_rows(request: Request, outcome: Outcome, layout: Layout) -> pd.DataFrame:
    """One row per sample and test, without the group keys."""
    samples, tests = outcome.status.shape
    data = {
        name: values.ravel() if values.ndim == 2 else np.repeat(values, tests)
        for name, values in variables(request, outcome).items()
    }
    labels = np.fromiter(layout.labels, object, len(layout.labels))
    names = {
        "column": pd.Series(np.tile(np.repeat(labels, tests), len(layout.keys)), dtype=object),
        "dist": _text([request.family.name], np.zeros(samples * tests, int)),
        "test": _text([test.name for test in outcome.tests], np.tile(np.arange(tests), samples)),
    }
    decoded = {
        "reject": pd.arrays.BooleanArray(data["reject"], np.isnan(data["pvalue"])),
        "method": _text(METHODS_USED, data["method"]),
        "status": _text([status.name for status in Status], data["status"]),
    }
    return pd.DataFrame(names | data | decoded, copy=False)


def with_keys(rows: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """Put the group keys in front of rows that run group by group."""
    each = len(rows) // max(len(keys), 1)
    front = keys.take(np.repeat(np.arange(len(keys)), each)).reset_index(drop=True)
    names = _distinct(list(keys.columns), {*rows.columns, "pvalue_adj"})
    result = pd.concat([front, rows.reset_index(drop=True)], axis=1, ignore_index=True)
    return result.set_axis(pd.Index([*names, *rows.columns], tupleize_cols=False), axis=1)


def _distinct(names: list, taken: Collection) -> list:
    used = set(taken)
    for i, name in enumerate(names):
        while name in used:
            name = f"{name}_group"
        used.add(name)
        names[i] = name
    return names


def _text(labels: Sequence[str], codes: Array) -> pd.api.extensions.ExtensionArray:
    """Labels by code, missing at −1, in whichever dtype this pandas gives to text."""
    return pd.Series([*labels, ""]).array.take(codes.astype(np.intp), allow_fill=True)
