"""The steps from samples to findings. A lazy container runs them in separate tasks."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._advice.classes import about_printed_classes
from .._advice.misdescribed import RowTally, about_dropped_rows, tally_rows
from .._advice.prefitted import about_frozen
from .._advice.serial import about_dependence
from .._advice.statuses import about_statuses
from .._engine import Finding, Outcome, estimate, run
from .._reading import Samples
from .._request import Request
from .._runtime import Workers, suggest, warn
from .call import Call


def answer(
    call: Call, requests: list[Request], samples: Samples, notes: list[str]
) -> list[Finding]:
    """Run every step on data that are in memory. `notes` are those from reading the data."""
    check_levels(requests[0], samples)
    with Workers.from_options() as workers:
        findings = list(map(Finding.of, requests, run_engine(requests, samples, workers)))
    on_data = examine_data(call, requests, samples)
    warn(notes + warning_notes(call, findings, [on_data], samples.name_sample))
    return findings


def check_levels(request: Request, samples: Samples) -> None:
    """Refuse a level in `at` that no unit has. This check needs all the data at once."""
    for name, level in request.estimation.at.items() if request.estimation else ():
        if name.startswith("factors") and samples.columns:
            levels = pd.Index(pd.unique(samples.columns[0].companions[name]))
            if level not in levels:
                advice = suggest(level, levels.dropna().tolist())
                raise ValueError(f"at: no unit has the level {level!r}. {advice}")


def run_engine(requests: list[Request], samples: Samples, workers: Workers) -> list[Outcome]:
    with samples.naming_errors():
        engine = estimate if requests[0].estimation else run
        return [engine(request, samples.columns, workers) for request in requests]


class DataNotes(NamedTuple):
    """What looks wrong with one part of the data, in a form that can be joined with the others."""

    tally: RowTally
    #: The notes that hold if any one part gives rise to them, by their kind.
    by_kind: dict[str, list[str]]
    #: The notes that hold only if the call has just one sample.
    if_alone: list[str]


def examine_data(
    call: Call, requests: list[Request], samples: Samples, parts: int = 1
) -> DataNotes:
    """Look for signs of a mistake in the values, which are one of `parts` parts of the data."""
    columns, clock = samples.columns, samples.clock
    by_kind = {"classes": about_printed_classes(columns, requests[0].distribution.discrete)}
    if clock is not None and columns:
        fewest = min(len(request.family.estimated) for request in requests)
        by_kind["time"] = about_dependence(
            columns, clock, samples.name_sample, fewest, parts, call.purpose
        )
    tally = RowTally(tally_rows(columns), samples.labels, samples.is_grid)
    return DataNotes(tally, by_kind, about_frozen([c.dist for c in call.candidates], columns))


def warning_notes(
    call: Call, findings: list[Finding], parts: list[DataNotes], name_sample: Callable[[int], str]
) -> list[str]:
    """The lines of the call's one warning: on its arguments, on its data, and on its samples."""
    tally = parts[0].tally._replace(counts=np.sum([part.tally.counts for part in parts], axis=0))
    by_kind = {kind: notes[0] for part in parts for kind, notes in part.by_kind.items() if notes}
    is_alone = len(findings[0].outcome.sizes.n) == 1
    return [
        *call.notes,
        *about_dropped_rows(tally),
        *by_kind.values(),
        *(note for part in parts if is_alone for note in part.if_alone),
        *about_statuses(findings, name_sample, call.quiet),
    ]
