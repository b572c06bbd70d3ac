"""The steps from samples to findings. A lazy container runs them in separate tasks."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._advice.classes import about_printed_classes
from .._advice.estimates import about_misfit, about_rounding, about_truncation
from .._advice.misdescribed import RowTally, about_dropped_rows, tally_rows
from .._advice.prefitted import about_frozen
from .._advice.regressors import RegressorValues, about_regressors
from .._advice.serial import about_dependence
from .._advice.statuses import about_statuses
from .._engine import Finding, Outcome, estimate, fill_departures, fill_gaps, run
from .._engine.describe.regressors import find_level
from .._engine.foretell import foretell
from .._reading import Samples
from .._request import Request
from .._runtime import Workers, suggest
from .._runtime.checks import MAX_RESULT_ROWS, check_memory, within_limit
from .._types import Array
from .call import Call

# The least memory that a row of a result takes while it is built, in a frame and in a Dataset.
_BYTES_PER_ROW, _BYTES_PER_CELL = 200, 130


def answer(
    call: Call, requests: list[Request], samples: Samples
) -> tuple[list[Finding], list[str]]:
    """The findings on data that are in memory, and the lines of the warning on them."""
    check_levels(call, samples.companions)
    findings, on_data = findings_of(requests, samples), examine_data(call, requests, samples)
    return findings, warning_notes(call, findings, [on_data], samples.name_sample)


def findings_of(requests: list[Request], samples: Samples) -> list[Finding]:
    with Workers.from_options() as workers:
        return list(map(Finding.of, requests, run_engine(requests, samples, workers)))


def check_levels(call: Call, companions: Mapping[str, Array]) -> None:
    """Refuse a level in `at` or `versus` that no unit has, of the factors that are in memory."""
    for argument in ("at", "versus"):
        for key, wanted in call.places(argument).items():
            if key.startswith("factors") and key in companions:
                levels = companions[key]
                _check_level(argument, wanted, pd.unique(levels[pd.notna(levels)]))


def _check_level(argument: str, wanted: list[Any], known: Array) -> None:
    for level in wanted:
        if find_level(known, level) < 0:
            # A float32 is shown by its own shortest digits, and not by those of a Python float.
            shown = known.astype(str).astype(float) if known.dtype == np.float32 else known
            advice = suggest(level, pd.Index(shown).tolist())
            raise ValueError(f"{argument}: no unit has the level {level!r}. {advice}")


def check_result_size(requests: list[Request], samples: int, is_grid: bool = False) -> None:
    """Refuse a result that has too many rows to hold, before the hours that it would take."""
    each = sum(len(request.names) for request in requests)
    kind = "quantities" if requests[0].estimation else "tests"
    what = f"a result of {samples:,} or more samples times {each:,} {kind}"
    within_limit(f"the number of rows in {what}", samples * each, MAX_RESULT_ROWS)
    check_memory(what, samples * each * (_BYTES_PER_CELL if is_grid else _BYTES_PER_ROW))


def run_engine(requests: list[Request], samples: Samples, workers: Workers) -> list[Outcome]:
    check_result_size(requests, samples.total, samples.is_grid)
    with samples.naming_errors():
        if requests[0].estimation:
            return estimate(requests, samples.columns, workers)
        foretell(requests, samples.columns, workers)
        outcomes = [run(request, samples.columns, workers) for request in requests]
        if requests[0].purpose == "compare":
            findings = list(map(Finding, requests, outcomes))
            fill_gaps(findings, samples.columns, workers)
            fill_departures(findings, samples.columns, workers)
        return outcomes


class DataNotes(NamedTuple):
    """What looks wrong with one part of the data, in a form that can be joined with the others."""

    tally: RowTally
    #: The notes that hold if any one part gives rise to them, by their kind.
    by_kind: dict[str, list[str]]
    #: The notes that hold only if the call has just one sample.
    if_alone: list[str]
    regressors: RegressorValues


def examine_data(
    call: Call, requests: list[Request], samples: Samples, parts: int = 1
) -> DataNotes:
    """Any signs of a mistake in the values, which are one of `parts` parts of the data."""
    columns, clock = samples.columns, samples.clock
    by_kind = {"classes": about_printed_classes(columns, requests[0].distribution.discrete)}
    if columns:
        fewest = min(len(r.family.estimated) for r in requests if not r.is_combined)
        by_kind["time"] = about_dependence(
            columns, clock, samples.name_sample, fewest, parts, call.purpose
        )
    tally = RowTally(tally_rows(columns), samples.labels, samples.is_grid)
    if_alone = about_frozen([candidate.dist for candidate in call.candidates], columns)
    return DataNotes(tally, by_kind, if_alone, RegressorValues.of(samples.companions, call.at))


def warning_notes(
    call: Call, findings: list[Finding], parts: list[DataNotes], name_sample: Callable[[int], str]
) -> list[str]:
    """The lines of the call's one warning: on its arguments, on its data, and on its samples."""
    return [
        *notes_on_data(call, parts, len(findings[0].outcome.sizes.n)),
        *about_statuses(findings, name_sample, call.quiet),
        *about_rounding(findings, name_sample),
        *about_truncation(findings),
        *about_misfit(findings, name_sample),
    ]


def notes_on_data(call: Call, parts: list[DataNotes], samples: int) -> list[str]:
    tally = parts[0].tally._replace(counts=np.sum([part.tally.counts for part in parts], axis=0))
    by_kind = {kind: notes[0] for part in parts for kind, notes in part.by_kind.items() if notes}
    regressors = RegressorValues.joined([part.regressors for part in parts])
    return [
        *call.notes,
        *about_regressors(call.regressors, call.at, regressors),
        *about_dropped_rows(tally),
        *by_kind.values(),
        *(note for part in parts if samples == 1 for note in part.if_alone),
    ]
