"""Some of a report's samples, compared with the same families under the same arguments."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from .._engine import Finding
from .._engine.census import Census
from .._engine.records import taken
from .._pipeline import Call
from .._pipeline.steps import findings_of
from .._reading import Samples
from .._request import Request
from .._results.frames import joined_comparisons, sample_rows
from .._types import Array


@dataclass(frozen=True)
class Part:
    #: The samples' numbers within the whole report, in order, and then their data and census.
    samples: Array
    data: Samples
    census: Census
    #: The call of `compare`, with whatever the report has settled for these samples.
    call: Call
    findings: list[Finding]
    #: The rows of `compare`. Their index has the samples' numbers.
    fits: pd.DataFrame
    #: The default families that were tried first, or none if the user named the families.
    defaults: tuple[str, ...]
    #: The number of samples that began with these families, which `adjust` must allow for.
    among: int
    #: Whether it is the report, and not the user, that takes the values as rounded.
    assumes_rounding: bool = False

    @classmethod
    def compared(
        cls,
        call: Call,
        data: Samples,
        census: Census,
        samples: Array,
        defaults: tuple[str, ...],
        among: int,
    ) -> Self:
        """The part of these samples. `data` and `census` are those of the whole report."""
        own = data.take(samples)
        part = cls(samples, own, taken(census, samples), call, [], pd.DataFrame(), defaults, among)
        return part.compared_by(call)

    def compared_by(self, call: Call) -> Self:
        """The same samples under another call."""
        others = self.among - len(self.samples)
        requests = [replace(request, other_samples=others) for request in call.requests()]
        findings = findings_of(requests, self.data)
        fits = sample_rows(findings)
        return replace(
            self, call=call, findings=findings, fits=fits.set_axis(self.samples[fits.index])
        )

    def with_more_families(self, call: Call) -> Self:
        """The part with this call's families after its own."""
        more = self.compared_by(call)
        both = replace(self.call, candidates=self.call.candidates + call.candidates)
        fits = joined_comparisons([self.fits, more.fits], len(self.samples))
        return replace(self, call=both, findings=self.findings + more.findings, fits=fits)

    def take(self, is_wanted: Array) -> Self:
        if is_wanted.all():
            return self
        rows = np.flatnonzero(is_wanted)
        findings = [
            Finding(replace(request, other_samples=self.among - len(rows)), taken(outcome, rows))
            for request, outcome in self.findings
        ]
        fits = self.fits[is_wanted.repeat(len(findings))]
        data, census = self.data.take(rows), taken(self.census, rows)
        return replace(
            self, samples=self.samples[rows], data=data, census=census, findings=findings, fits=fits
        )

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def requests(self) -> list[Request]:
        return [finding.request for finding in self.findings]

    @property
    def first_round(self) -> slice:
        """The places of the families that were tried first, which are all that the user named."""
        return slice(len(self.defaults) or None)

    @property
    def is_second_round(self) -> Array:
        """Which of the families were tried only because no default one would do."""
        return (np.arange(len(self.findings)) >= len(self.defaults)) & bool(self.defaults)
