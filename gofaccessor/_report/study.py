"""Makes the calls that a report rests on, and keeps what they found."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._engine.census import Census, take_census
from .._engine.records import taken
from .._pipeline import Call
from .._pipeline.call import Candidate
from .._pipeline.steps import check_levels, examine_data, notes_on_data, notes_on_findings
from .._pipeline.variables import variables_of
from .._reading import Layout, Samples
from .._request import Request
from .._request.quantities import kinds_asked_for
from .._results.frames import in_sample_order, with_names
from .._results.variable import Variable
from .._runtime import Workers
from .._types import Array
from .defaults import QUANTILES, default_families, default_test
from .estimates import Estimates, estimate_part, requests_for
from .part import Part
from .settle import settle
from .verdicts import Verdicts, judge


class Answered(NamedTuple):
    part: Part
    verdicts: Verdicts
    estimates: Estimates

    @property
    def notes(self) -> list[str]:
        """The warnings on its results. Of a second round's families, only the likely ones count."""
        part, name_sample = self.part, self.part.data.name_sample
        first = [
            f
            for f, is_second in zip(part.findings, part.is_second_round, strict=True)
            if not is_second
        ]
        both = filter(None, [first, self.estimates.findings])
        return [
            note for each in both for note in notes_on_findings(each, name_sample, part.call.quiet)
        ]


@dataclass(frozen=True)
class Study:
    #: The arguments as the user gave them, and one request for the settings that they make.
    given: Mapping[str, Any]
    request: Request
    samples: Samples
    layout: Layout
    variables: list[Variable]
    census: Census
    answers: list[Answered]
    notes: list[str]

    @property
    def fits(self) -> pd.DataFrame:
        rows = in_sample_order([part.fits for part, *_ in self.answers])
        return with_names(
            rows, self.layout, [r for part, *_ in self.answers for r in part.requests]
        )

    @property
    def estimates(self) -> pd.DataFrame:
        estimates = [each.estimates for each in self.answers if each.estimates.findings]
        if not estimates:
            return pd.DataFrame()
        requests = [finding.request for each in estimates for finding in each.findings]
        return with_names(in_sample_order([each.rows for each in estimates]), self.layout, requests)

    @property
    def is_blank(self) -> Array:
        """Which columns have no value in any group, provided that some other column has."""
        is_blank = self.census.n.reshape(-1, len(self.layout.labels)).sum(axis=0) == 0
        return is_blank & ~is_blank.all()

    @property
    def totals(self) -> Census:
        """The census summed over the samples, apart from those of blank columns."""
        counts = np.tile(~self.is_blank, len(self.layout.keys))
        return Census._make(field[counts].sum() for field in self.census)

    @property
    def ungrouped(self) -> int:
        """The number of rows that are in no group."""
        return int((self.samples.columns[0].codes < 0).sum())


def carry_out(
    call: Call,
    requests: list[Request],
    samples: Samples,
    layout: Layout,
    notes: list[str],
    given: Mapping[str, Any],
) -> Study:
    first, wanted = requests[0], call.wanted
    if not kinds_asked_for(wanted):
        wanted = wanted | {"quantile": QUANTILES}
    settings = call.settings | {"companions": list(samples.companions)}
    with Workers.from_options() as workers, samples.naming_errors():
        census = take_census(first, samples.columns, workers)
    test = default_test(census, requests) if given["test"] is None else given["test"]
    call = replace(call, settings=settings, wanted=wanted, tests=test)

    numbers = np.arange(samples.total).reshape(-1, len(samples.labels))
    by_families: dict[tuple[str, ...], list[int]] = {}
    for position, own in enumerate(numbers.T):
        families = default_families(taken(census, own), first.given, wanted)
        by_families.setdefault(families if given["dists"] is None else (), []).append(position)
    check_levels(call, samples.companions)
    answers = []
    for families, positions in by_families.items():
        candidates = [Candidate(name, None) for name in families] or call.candidates
        tried = replace(call, candidates=candidates)
        # Every request is made before any is answered, so that a wrong argument raises at once.
        requests_for(tried, requests := tried.requests())
        whole = Part.compared(tried, samples, census, numbers[:, positions].ravel(), families)
        for part in settle(whole, given["test"]):
            answers.append(Answered(part, verdicts := judge(part), estimate_part(part, verdicts)))

    on_data = examine_data(replace(call, purpose="report"), requests, samples)
    notes = notes + notes_on_data(call, [on_data], samples.total)
    notes += [note for answered in answers for note in answered.notes]
    variables = variables_of(first, samples, given.get("upper"))
    return Study(given, requests[0], samples, layout, variables, census, answers, notes)
