"""Tests the groups of each shuffled partition, and lines the parts up as pandas would."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._advice import doubts
from .._advice.classes import about_printed_classes
from .._advice.statuses import as_lines
from .._engine.outcome import Outcome
from .._engine.status import Status
from .._pipeline.call import Call, Finding
from .._reading.clocks import Clock
from .._reading.groups import Grouped, ungroup
from .._reading.layout import Layout, naming_errors
from .._request import Request
from .._results.frames import result_frame
from .._results.variables import WORDS
from .._runtime import Workers, warn
from .._runtime.checks import GofWarning
from .._types import Array
from .dask_rows import row_name, unflatten


@dataclass(frozen=True)
class Plan:
    """What every task needs, in a form that can be sent to another process."""

    call: Call
    labels: list[Hashable]
    key_names: list[Hashable]
    groupby_settings: dict[str, bool]
    #: A flat partition with no rows.
    meta: pd.DataFrame
    notes: list[str]
    partitions: int

    @property
    def keys(self) -> list[str]:
        return [f"key{i}" for i in range(len(self.key_names))]

    def group(self, flat: pd.DataFrame, **settings: bool) -> tuple[Grouped, Layout]:
        settings = self.groupby_settings | settings
        grouped = ungroup(flat.groupby(self.keys, **settings) if self.keys else flat)
        names = pd.Index(self.key_names, dtype=object, tupleize_cols=False)
        return grouped, Layout(grouped.keys.set_axis(names, axis=1), self.labels)


class PartOutcome(NamedTuple):
    """An `Outcome` without its test records, which cannot be sent to another process."""

    #: The places in the request of the tests that suit every sample here.
    tests: list[int]
    arrays: dict[str, Array]


class Part(NamedTuple):
    #: The keys and position of each group's earliest row.
    firsts: pd.DataFrame
    #: One for each distribution.
    outcomes: list[PartOutcome]
    tally: Array
    #: Notes that hold only if this part is the whole.
    doubts: list[str]
    #: Notes that one part is enough for, by their kind.
    notes: dict[str, list[str]]


def run_partition(flat: pd.DataFrame, plan: Plan) -> Part:
    flat = flat.sort_values("position", ignore_index=True)
    grouped, layout = plan.group(flat, observed=True)
    columns = unflatten(flat, grouped, len(plan.labels), plan.call.companions)
    with (
        Workers.serial() as workers,
        naming_errors(plan.labels, layout.describe, lambda row: row_name(flat["position"][row])),
    ):
        findings = plan.call.run(plan.call.requests(), columns, workers)
    outcomes = [
        PartOutcome([request.tests.index(t) for t in outcome.tests], outcome.arrays())
        for _, request, outcome in findings
    ]
    codes, firsts = np.unique(grouped.codes, return_index=True)
    earliest = flat[[*plan.keys, "position"]].iloc[firsts[codes >= 0]]
    notes = {"classes": about_printed_classes(columns, findings[0].request.family.discrete)}
    if "time" in flat:
        clock = Clock(pd.Index(flat["time"]), "data.index.to_series()", ".dt")
        notes["time"] = plan.call.dependence(columns, clock, layout.describe, plan.partitions)
    return Part(earliest, outcomes, doubts.tally_rows(columns), plan.call.doubts(columns), notes)


def finish(parts: list[Part], plan: Plan) -> pd.DataFrame:
    findings, layout = _line_up([part for part in parts if len(part.firsts)], plan)
    dropped = doubts.about_dropped_rows(np.sum([part.tally for part in parts], axis=0), plan.labels)
    frozen = [note for part in parts for note in part.doubts] if len(layout.keys) == 1 else []
    found = {kind: note for part in parts for kind, notes in part.notes.items() for note in notes}
    statuses = as_lines(plan.call.notes(findings, layout.describe))
    _warn_client([*plan.notes, *dropped, *found.values(), *frozen, *statuses])
    return _result(findings, layout, plan)


def empty_result(plan: Plan) -> pd.DataFrame:
    return _result(*_line_up([], plan), plan).iloc[:0]


def _result(findings: list[Finding], layout: Layout, plan: Plan) -> pd.DataFrame:
    result = result_frame(plan.call, findings, layout)
    # dask cannot write text that is stored as objects, as it is before pandas 3.
    text = [
        name
        for name in ("dist", plan.call.item, *WORDS)
        if name in result.columns[len(plan.keys) :]
    ]
    if all(isinstance(label, str | None) for label in plan.labels):
        text.append("column")
    return result.astype({name: "string" for name in text if result[name].dtype == object})


def _line_up(parts: list[Part], plan: Plan) -> tuple[list[Finding], Layout]:
    """Let pandas order the groups and add the empty ones, then drop each part into its place."""
    firsts = pd.concat([part.firsts for part in parts] or [plan.meta], ignore_index=True)
    for key in plan.keys:  # partitions with categories of their own lose the dtype on the way
        if isinstance(plan.meta[key].dtype, pd.CategoricalDtype):
            firsts[key] = firsts[key].astype("category")
    order = np.argsort(firsts["position"].to_numpy())
    grouped, layout = plan.group(firsts.iloc[order])
    groups = grouped.codes[np.argsort(order)]
    if len(np.unique(groups)) < len(groups):
        split = int(np.bincount(groups).argmax()) * len(plan.labels)
        raise ValueError(
            f"the key of group {layout.group(split)} has different types in different partitions; "
            "give it one dtype with .astype before grouping"
        )
    samples = (groups[:, None] * len(plan.labels) + np.arange(len(plan.labels))).ravel()

    requests = plan.call.requests()
    findings = []
    for i, (label, request) in enumerate(zip(plan.call.labels(requests), requests, strict=True)):
        pieces = [part.outcomes[i] for part in parts]
        findings.append(Finding(label, *_merge(request, pieces, samples, layout)))
    return findings, layout


def _merge(
    request: Request, pieces: list[PartOutcome], samples: Array, layout: Layout
) -> tuple[Request, Outcome]:
    """`samples` says where the pieces' rows go, taken end to end."""
    kept = [i for i in range(len(request.tests)) if all(i in piece.tests for piece in pieces)]
    outcome = Outcome(len(layout.keys) * len(layout.labels), request)
    outcome.status[:] = Status.too_few
    merged, start = outcome.arrays(), 0
    for piece in pieces:
        places = samples[start : start + len(piece.arrays["n"])]
        start += len(places)
        for name, values in piece.arrays.items():
            if values.shape[1:] == merged[name].shape[1:]:
                merged[name][places] = values
            else:  # it runs over tests, and this piece dropped some
                merged[name][places[:, None], piece.tests] = values
    if request.tests:
        outcome.keep(np.isin(np.arange(len(request.tests)), kept))
    return replace(request, tests=tuple(outcome.tests)), outcome


def _warn_client(notes: list[str]) -> None:
    """On a cluster, a plain warning would reach only the worker's log."""
    distributed = sys.modules.get("distributed")
    if notes and distributed and _is_on_a_worker():
        distributed.warn("\n".join(notes), GofWarning)
    else:
        warn(notes)


def _is_on_a_worker() -> bool:
    from distributed import get_worker

    try:
        get_worker()
    except ValueError:
        return False
    return True
