"""Makes the calls that a report rests on, and keeps what they found."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._advice.estimates import about_rounding
from .._engine.census import Census, take_census
from .._engine.records import taken
from .._pipeline import Call
from .._pipeline.arguments import DEFAULTS
from .._pipeline.steps import check_levels, examine_data, notes_on_data
from .._pipeline.variables import variables_of
from .._pipeline.versus import reference_samples
from .._reading import Layout, Samples
from .._request import Request
from .._request.quantities import kinds_asked_for
from .._results.frames import in_sample_order, with_names
from .._results.variable import Variable
from .._runtime import Workers
from .._types import Array
from .answered import Answered
from .defaults import QUANTILES, Defaults, default_test, defaults_for
from .estimates import leading_rows, quotable, requests_for
from .part import Part
from .ratios import leading_ratios
from .settle import settle
from .verdicts import judge

#: With more samples than this, only the worst are shown one by one.
FEW = 12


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
    #: The warnings about the data and the arguments, which may spoil every result.
    cautions: list[str]
    #: With `versus` across groups, the sample that each is divided by.
    references: Array | None

    @property
    def is_asked(self) -> bool:
        """Whether the user asked for any quantity."""
        return bool(kinds_asked_for(DEFAULTS | dict(self.given)))

    @property
    def shows_estimates(self) -> bool:
        return self.is_asked or self.references is not None or len(self.census.n) <= FEW

    @property
    def fits(self) -> pd.DataFrame:
        parts = [each.part for each in self.answers]
        rows = in_sample_order([part.fits for part in parts])
        return with_names(rows, self.layout, [r for part in parts for r in part.requests])

    @cached_property
    def estimate_rows(self) -> pd.DataFrame:
        """Every sample's own rows of `estimate`, under its number."""
        rows = [each.estimates.rows for each in self.answers if each.estimates.findings]
        return in_sample_order(rows) if rows else pd.DataFrame()

    @cached_property
    def ratios(self) -> tuple[pd.DataFrame, list[str]]:
        """The rows with `versus` across groups, and the warnings on them."""
        assert self.references is not None
        answers = [each for each in self.answers if each.estimates.findings]
        if not (rows := [quotable(each.estimates.rows, each.part) for each in answers]):
            return pd.DataFrame(), []
        own = in_sample_order(rows)
        return leading_ratios(own, self.references, self.layout, self.request.given)

    @property
    def leading(self) -> pd.DataFrame:
        """The row to quote for each sample and quantity."""
        rows = self.estimate_rows if self.references is None else self.ratios[0]
        return leading_rows(rows) if len(rows) else pd.DataFrame({"estimate": []})

    @np.errstate(all="ignore")
    def estimates(self) -> pd.DataFrame:
        if not (findings := [f for each in self.answers for f in each.estimates.findings]):
            return pd.DataFrame()
        rows = self.estimate_rows if self.references is None else self.ratios[0]
        return with_names(rows, self.layout, [finding.request for finding in findings])

    @property
    def cautions_on_estimates(self) -> list[str]:
        """The warnings that bear only on the estimates."""
        found = ((each.estimates.findings, each.part.data.name_sample) for each in self.answers)
        rounding = [note for each in found if each[0] for note in about_rounding(*each)]
        return rounding + [note for each in self.answers for note in each.checks.cautions]

    @property
    def notes(self) -> list[str]:
        """The warnings on the results that are shown."""
        notes = [note for each in self.answers for note in each.notes_on_tests]
        if self.shows_estimates:
            notes += [note for each in self.answers for note in each.notes_on_estimates]
        return notes + (self.ratios[1] if self.references is not None else [])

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
    if first.tests[0].null:
        raise ValueError(f"test: {first.names[0]} does not judge the family; pass it to .gof.test")
    if not kinds_asked_for(wanted):
        wanted = wanted | {"quantile": QUANTILES}
        # Those may be estimated only when they are read, and the user's data may change by then.
        samples = samples._replace(columns=deepcopy(samples.columns))
    settings = call.settings | {"companions": list(samples.companions)}
    settings["from_text"] = first.given.from_text
    with Workers.from_options() as workers, samples.naming_errors():
        census = take_census(first, samples.columns, workers)
    test = default_test(census, requests) if given["test"] is None else given["test"]
    call = replace(call, settings=settings, wanted=wanted, tests=test)

    check_levels(call, samples.companions)
    answers = []
    for defaults, numbers in _by_defaults(samples, census, first, wanted, given["dists"]).items():
        tried = replace(call, candidates=defaults.candidates or call.candidates)
        # Every request is made before any is answered, so that a wrong argument raises at once.
        requests_for(tried, requests := tried.requests())
        among = len(numbers) if defaults.threshold is None else samples.total
        whole = Part.compared(tried, samples, census, numbers, defaults.families, among)
        answers += [Answered(part, judge(part)) for part in settle(whole, given["test"])]

    on_data = examine_data(replace(call, purpose="report"), requests, samples)
    cautions = notes + notes_on_data(call, [on_data], samples.total)
    variables = variables_of(first, samples, given.get("upper"))
    variables = [variable.in_unit(given["unit"]) for variable in variables]
    references = reference_samples(call, layout)
    return Study(
        given, requests[0], samples, layout, variables, census, answers, cautions, references
    )


def _by_defaults(
    samples: Samples, census: Census, request: Request, wanted: Mapping[str, Any], dists: Any
) -> dict[Defaults, Array]:
    """The numbers of the samples that begin with each choice of families."""
    if dists is not None:
        return {Defaults(): np.arange(samples.total)}
    found: dict[Defaults, list[Array]] = {}
    for position, column in enumerate(samples.columns):
        own = np.arange(position, samples.total, len(samples.columns))
        usual = defaults_for(column, taken(census, own), request, wanted)
        if usual.threshold is None:
            found.setdefault(usual, []).append(own)
            continue
        # Each gauge has a threshold of its own.
        for number, group in zip(own[:, None], column.by_group(), strict=True):
            usual = defaults_for(group, taken(census, number), request, wanted)
            found.setdefault(usual, []).append(number)
    return {defaults: np.sort(np.concatenate(numbers)) for defaults, numbers in found.items()}
