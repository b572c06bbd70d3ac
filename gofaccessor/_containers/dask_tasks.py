"""Tests the groups of each shuffled partition, and lines the parts up as pandas would."""

import sys
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._advice.regressors import RegressorValues
from .._advice.spelling import about_keys
from .._engine import Finding, Outcome
from .._engine.records import filled
from .._pipeline import Call, DataNotes, examine_data, run_engine, warning_notes
from .._pipeline.frames import with_flags
from .._pipeline.steps import check_levels, check_result_size
from .._reading import Clock, Grouped, Layout, Samples, holds_times, implied_flags, ungroup
from .._results.frames import result_frame
from .._results.variables import CODE_LABELS
from .._runtime import Workers, warn
from .._runtime.checks import GofWarning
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


class Part(NamedTuple):
    #: The keys and position of each group's earliest row.
    firsts: pd.DataFrame
    #: The outcome for each distribution.
    outcomes: list[Outcome]
    notes: DataNotes
    #: The notes on the arguments, from the partitions whose first rows the shuffle sent here.
    on_arguments: list[str]


def flags_in(texts: pd.Series | pd.DataFrame) -> list[str]:
    """The companions that a partition's columns of text supply."""
    frame = pd.DataFrame(texts)
    return implied_flags(frame, range(frame.shape[1]), sources=())


def settled(plan: Plan, flags: list[list[str]]) -> Plan:
    """The plan, with the companions that any partition's text supplies."""
    return replace(plan, call=with_flags(plan.call, max(flags, key=len)))


def run_partition(flat: pd.DataFrame, plan: Plan) -> Part:
    flat, requests = flat.sort_values("position", ignore_index=True), plan.call.requests()
    grouped, layout = plan.group(flat, observed=True)
    check_result_size(requests, _fewest_groups(len(grouped.keys), plan) * len(plan.labels))
    columns = unflatten(flat, grouped, len(plan.labels), plan.call.companions)
    positions = flat["position"]
    samples = Samples(columns, plan.labels, layout.describe, lambda row: row_name(positions[row]))
    if "time" in flat and holds_times(times := pd.Index(flat["time"])):
        clock = Clock(times, "data.index.to_series()", ".dt", is_lazy=True)
        samples = samples._replace(clock=clock)
    parts = _most_groups(len(grouped.keys), plan) / max(len(grouped.keys), 1)
    with Workers.serial() as workers:
        outcomes = run_engine([replace(each, parts=parts) for each in requests], samples, workers)
    codes, firsts = np.unique(grouped.codes, return_index=True)
    earliest = flat[[*plan.keys, "position"]].iloc[firsts[codes >= 0]]
    on_data = examine_data(plan.call, requests, samples, plan.partitions)
    carried = flat["notes"].dropna() if "notes" in flat else []
    return Part(earliest, outcomes, on_data, "\n".join(carried).splitlines())


def _fewest_groups(here: int, plan: Plan) -> int:
    """The groups in all partitions, at the least. Hashing gives each one a Poisson share."""
    return max(here, int(here - 5 * here**0.5) * plan.partitions)


def _most_groups(here: int, plan: Plan) -> float:
    """The groups in all partitions, at the most."""
    return here + (here + 3 * here**0.5 + 9) * (plan.partitions - 1)


def finish(parts: list[Part], plan: Plan) -> pd.DataFrame:
    on_data = [part.notes for part in parts]
    check_levels(plan.call, RegressorValues.joined([notes.regressors for notes in on_data]).levels)
    findings, layout = _line_up([part for part in parts if len(part.firsts)], plan)
    plan.call.check_samples(len(layout.keys) * len(plan.labels))
    notes = [
        *plan.notes,
        *dict.fromkeys(note for part in parts for note in part.on_arguments if note),
    ]
    notes += about_keys(layout.keys.items())
    _warn_client(notes + warning_notes(plan.call, findings, on_data, layout.describe))
    return _result(findings, layout, plan)


def empty_result(plan: Plan) -> pd.DataFrame:
    return _result(*_line_up([], plan), plan).iloc[:0]


def _result(findings: list[Finding], layout: Layout, plan: Plan) -> pd.DataFrame:
    result = result_frame(findings, layout)
    # dask cannot write text that is stored as objects, as it is before pandas 3.
    own = result.columns[len(plan.keys) :]
    text = [name for name in ("dist", "test", "quantity", *CODE_LABELS) if name in own]
    levels = (name for name in own if str(name).startswith("at_"))
    text += [name for name in levels if pd.api.types.infer_dtype(result[name]) == "string"]
    if all(isinstance(label, str | None) for label in plan.labels):
        text.append("column")
    return result.astype({name: "string" for name in text if result[name].dtype == object})


def _line_up(parts: list[Part], plan: Plan) -> tuple[list[Finding], Layout]:
    """The parts' findings and their layout, in pandas' order and with its empty groups."""
    firsts = pd.concat([part.firsts for part in parts] or [plan.meta], ignore_index=True)
    for key in plan.keys:  # Concatenation loses the dtype if the categories vary by partition.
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

    ends = np.cumsum([len(part.firsts) * len(plan.labels) for part in parts], dtype=int)
    places, findings, requests = np.split(samples, ends), [], plan.call.requests()
    check_result_size(requests, len(layout.keys) * len(plan.labels))
    for index, request in enumerate(requests):
        blank = Outcome.blank(request, len(layout.keys) * len(plan.labels))
        pieces = zip(places, (part.outcomes[index] for part in parts), strict=False)
        findings.append(Finding.of(request, filled(blank, pieces)))
    return findings, layout


def _warn_client(notes: list[str]) -> None:
    """Send the warning to the client, as on a cluster a plain one reaches only the worker's log."""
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
