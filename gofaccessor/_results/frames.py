"""Builds the tidy result frame."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._engine import Finding
from .._reading import Layout
from .._request import Request
from .._types import Array
from .comparison import aic_ranks, in_order
from .variables import CODE_LABELS, attributes, item_name, variables


def result_frame(findings: list[Finding], layout: Layout) -> pd.DataFrame:
    """The result, with one row per group, column, distribution and test."""
    requests = [finding.request for finding in findings]
    frames = [_rows(finding, layout) for finding in findings]
    if is_comparison := requests[0].purpose == "compare":
        aic = np.column_stack([outcome.fits.aic for _, outcome in findings])
        for frame, ranks in zip(frames, aic_ranks(aic).T, strict=True):
            frame["aic_rank"] = pd.array(ranks[frame.index], "Int64")
    rows = frames[0] if len(frames) == 1 else pd.concat(frames).sort_index(kind="stable")
    result = _with_keys(rows[in_order(rows.columns)] if is_comparison else rows, layout.keys)
    result.attrs = attributes(requests)
    return result


def _rows(finding: Finding, layout: Layout) -> pd.DataFrame:
    """One row per sample and test, without the group keys. The index numbers the samples."""
    request, outcome = finding
    samples, tests = len(outcome.sizes.n), len(request.names)
    data = {
        name: values.ravel() if values.ndim == 2 else np.repeat(values, tests)
        for name, values in variables(request, outcome).items()
    }
    column = np.tile(np.repeat(np.arange(len(layout.labels)), tests), len(layout.keys))
    names = {
        "column": _labels(layout.labels, column),
        "dist": _text([request.label], np.zeros(samples * tests, int)),
        item_name(request): _text(request.names, np.tile(np.arange(tests), samples)),
    }
    decoded = {name: _text(CODE_LABELS[name], data[name]) for name in CODE_LABELS if name in data}
    if "reject" in data:
        decoded["reject"] = pd.arrays.BooleanArray(data["reject"], np.isnan(data["pvalue"]))
    rows = pd.DataFrame(names | data | decoded | _places(request, samples), copy=False)
    rows.index = np.repeat(np.arange(samples), tests)
    return rows


def _places(request: Request, samples: int) -> dict[str, Any]:
    """The columns that record `at`."""
    if request.estimation is None:
        return {}
    quantities, places = request.estimation.quantities, request.estimation.places
    place = np.tile(np.repeat(np.arange(len(places.at)), len(quantities)), samples)
    return {name: pd.Series(values).array.take(place) for name, values in places.columns.items()}


def _with_keys(rows: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
    """Put the group keys in front of rows that run group by group."""
    if not keys.shape[1]:
        return rows.reset_index(drop=True)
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


def _labels(labels: list[Any], codes: Array) -> pd.Series:
    """The column label for each code. Labels that are not text keep their type."""
    if all(isinstance(label, str) for label in labels):
        return pd.Series(_text(labels, codes), copy=False)
    return pd.Series(np.fromiter(labels, object, len(labels))[codes], dtype=object)


def _text(labels: Sequence[str], codes: Array) -> pd.api.extensions.ExtensionArray:
    """The label for each code, missing at −1, in whichever dtype this pandas gives to text."""
    return pd.Series([*labels, ""]).array.take(codes.astype(np.intp), allow_fill=True)
