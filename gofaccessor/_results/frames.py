"""Builds the tidy result frame."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._pipeline.call import Call, Finding
from .._reading.layout import Layout
from .._types import Array
from .comparison import aic_ranks, in_order, scores
from .variables import WORDS, variables


def result_frame(call: Call, findings: list[Finding], layout: Layout) -> pd.DataFrame:
    """One row per group, column, distribution and test."""
    if call.comparing:
        rows = _compared(findings, layout)
    elif len(findings) > 1:
        rows = pd.concat([_by_sample(finding, layout) for finding in findings]).sort_index(
            kind="stable"
        )
    else:
        rows = _rows(findings[0], layout)
    result = _with_keys(rows, layout.keys)
    result.attrs = call.attrs([finding.request for finding in findings])
    return result


def _compared(findings: list[Finding], layout: Layout) -> pd.DataFrame:
    scored = [scores(finding.outcome) for finding in findings]
    ranks = aic_ranks(np.column_stack([score["aic"] for score in scored]))
    frames = []
    for finding, score, rank in zip(findings, scored, ranks.T, strict=True):
        rows = _by_sample(finding, layout)
        sample = rows.index.to_numpy()
        rows = rows.assign(**{name: values[sample] for name, values in score.items()})
        rows["fitted_by"] = _text(WORDS["fitted_by"], score["fitted_by"][sample])
        frames.append(rows.assign(aic_rank=pd.array(rank[sample], "Int64")))
    rows = pd.concat(frames)
    return rows[in_order(rows.columns)].sort_index(kind="stable")


def _by_sample(finding: Finding, layout: Layout) -> pd.DataFrame:
    samples, each = finding.outcome.status.shape
    return _rows(finding, layout).set_axis(np.repeat(np.arange(samples), each))


def _rows(finding: Finding, layout: Layout) -> pd.DataFrame:
    """One row per sample and test, without the group keys."""
    label, request, outcome = finding
    samples, tests = outcome.status.shape
    data = {
        name: values.ravel() if values.ndim == 2 else np.repeat(values, tests)
        for name, values in variables(request, outcome).items()
    }
    column = np.tile(np.repeat(np.arange(len(layout.labels)), tests), len(layout.keys))
    names = {
        "column": _labels(layout.labels, column),
        "dist": _text([label], np.zeros(samples * tests, int)),
        "quantity" if request.estimation else "test": _text(
            outcome.names, np.tile(np.arange(tests), samples)
        ),
    }
    decoded = {name: _text(words, data[name]) for name, words in WORDS.items() if name in data}
    if "reject" in data:
        decoded["reject"] = pd.arrays.BooleanArray(data["reject"], np.isnan(data["pvalue"]))
    return pd.DataFrame(names | data | decoded, copy=False)


def _with_keys(rows: pd.DataFrame, keys: pd.DataFrame) -> pd.DataFrame:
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


def _labels(labels: list[Any], codes: Array) -> pd.Series:
    """Column labels by code. Any that are not text keep their type."""
    if all(isinstance(label, str) for label in labels):
        return pd.Series(_text(labels, codes), copy=False)
    return pd.Series(np.fromiter(labels, object, len(labels))[codes], dtype=object)


def _text(labels: Sequence[str], codes: Array) -> pd.api.extensions.ExtensionArray:
    """Labels by code, missing at −1, in whichever dtype this pandas gives to text."""
    return pd.Series([*labels, ""]).array.take(codes.astype(np.intp), allow_fill=True)
