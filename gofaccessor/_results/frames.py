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
    return with_names(sample_rows(findings), layout, [finding.request for finding in findings])


def sample_rows(findings: list[Finding]) -> pd.DataFrame:
    """The result's rows without the names of their samples, whose numbers are the index."""
    frames = [_rows(finding) for finding in findings]
    if findings[0].request.purpose != "compare":
        return in_sample_order(frames)
    aic = np.column_stack([outcome.fits.aic for _, outcome in findings])
    for frame, ranks in zip(frames, aic_ranks(aic).T, strict=True):
        frame["aic_rank"] = pd.array(ranks[frame.index], "Int64")
    return in_sample_order(frames)


def joined_comparisons(frames: list[pd.DataFrame], samples: int) -> pd.DataFrame:
    """The rows of several comparisons of the same samples by one test each, ranked together."""
    rows = in_sample_order(frames)
    ranks = aic_ranks(rows["aic"].to_numpy().reshape(samples, -1))
    return rows.assign(aic_rank=pd.array(ranks.ravel(), "Int64"))


def in_sample_order(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return frames[0] if len(frames) == 1 else pd.concat(frames).sort_index(kind="stable")


def with_names(rows: pd.DataFrame, layout: Layout, requests: list[Request]) -> pd.DataFrame:
    """The rows of `sample_rows` as a result, behind their samples' group keys and column."""
    group, position = np.divmod(rows.index.to_numpy(), max(len(layout.labels), 1))
    rows = (rows[in_order(rows.columns)] if "aic_rank" in rows else rows).reset_index(drop=True)
    rows.insert(0, "column", _labels(layout.labels, position))
    if layout.keys.shape[1]:
        front = layout.keys.take(group).reset_index(drop=True)
        names = [*_distinct(list(front.columns), {*rows.columns, "pvalue_adj"}), *rows.columns]
        rows = pd.concat([front, rows], axis=1, ignore_index=True)
        rows = rows.set_axis(pd.Index(names, tupleize_cols=False), axis=1)
    rows.attrs = attributes(requests)
    return rows


def _rows(finding: Finding) -> pd.DataFrame:
    """One row per sample and test. The index numbers the samples."""
    request, outcome = finding
    samples, tests = len(outcome.sizes.n), len(request.names)
    data = {
        name: values.ravel() if values.ndim == 2 else np.repeat(values, tests)
        for name, values in variables(request, outcome).items()
    }
    names = {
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
