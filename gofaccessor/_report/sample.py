"""The facts of one sample, each found only when asked for. No section reads its rows."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._engine.census import Values, examine_values
from .._engine.records import taken
from .._families.no_family import EMPIRICAL
from .._pipeline.arguments import DEFAULTS, OF_ESTIMATES
from .._pipeline.call import Candidate
from .._pipeline.steps import findings_of
from .._reading import Layout, Samples
from .numbers import NO_BREAK, number
from .study import Study

Row = dict[Any, Any]


def name_of(layout: Layout, index: int) -> str:
    """What the report calls a sample: its group, and its column if there are several."""
    group = layout.group(index).replace("=nan", "=missing")
    column = str(layout.label(index)) if len(layout.labels) > 1 or not group else ""
    return ", ".join(filter(None, [group, column]))


class Sample:
    def __init__(self, study: Study, index: int) -> None:
        self.study, self.index = study, index
        self._answered = next(each for each in study.answers if index in each.part.samples)
        self.part = self._answered.part
        self._place = int(np.flatnonzero(self.part.samples == index)[0])
        # This is a record of arrays, which for one sample hold single numbers.
        self.census: Any = taken(study.census, index)
        #: The arguments that describe it, with any that the report has settled.
        self.given = self.part.requests[0].given
        self.variable = study.variables[index % len(study.variables)]
        self.confidence: float = self.part.call.wanted["confidence"]

    @cached_property
    def fits(self) -> list[Row]:
        """The rows of `compare`, in the order of the requests."""
        return self._rows(self.part.fits)

    @cached_property
    def estimates(self) -> list[Row]:
        return self._rows(self._answered.estimates.rows)

    def _rows(self, frame: Any) -> list[Row]:
        rows = frame.iloc[slice(*np.searchsorted(frame.index, [self.index, self.index + 1]))]
        return [dict(zip(rows.columns, row, strict=True)) for row in rows.to_numpy(object)]

    @property
    def name(self) -> str:
        return name_of(self.study.layout, self.index)

    @cached_property
    def data(self) -> Samples:
        """A copy of this sample's own rows, as the only sample of a call."""
        layout, samples = self.study.layout, self.part.data.take(np.array([self._place]))
        group, position = divmod(self.index, len(layout.labels))
        layout = Layout(layout.keys.iloc[[group]], [layout.labels[position]])
        in_seconds = [self.study.samples.in_seconds[position]]
        columns = list(samples.columns[0].by_group())
        return Samples(columns, layout.labels, layout.describe, str, None, in_seconds)

    @cached_property
    def values(self) -> Values:
        (column,) = self.data.columns
        return examine_values(self.part.requests[0], column, bool(self.variable.unit))

    def departure(self, place: int) -> Any:
        """The numbers that describe how the data depart from the family at this place."""
        return taken(self.part.findings[place].outcome.fits.departures, self._place)

    def usual_range(self, place: int) -> list[float]:
        """The medians of the least and the greatest of as many values from that family's fit."""
        request, (sizes, fits, _) = self.part.findings[place]
        hazard = np.log(2) / sizes.n[self._place]
        hazards = np.array([[hazard, -np.log(-np.expm1(-hazard))]])
        ends = request.distribution.quantile(hazards, fits.fit.take(np.array([self._place])))
        return (ends[0] - request.shift).tolist()

    def upper_limit(self, **asked: float) -> float:
        """The data's own one-sided limit, which is the end of an interval with twice its tail."""
        wanted = {name: DEFAULTS.get(name) for name in OF_ESTIMATES} | asked
        wanted["confidence"] = max(2 * self.confidence - 1, np.finfo(float).eps)
        candidates = [Candidate(EMPIRICAL, None)]
        call = replace(self.part.call, purpose="estimate", candidates=candidates, wanted=wanted)
        (finding,) = findings_of(call.requests(), self.data)
        return finding.outcome.results.upper.item()

    def value(self, x: float, digits: int = 3) -> str:
        """A value in the reader's unit. Data far from 0 get the digits that tell them apart."""
        spread, size = self.census.most - self.census.least, abs(self.census.least)
        more = int(math.log10(size / spread)) if 0 < spread < size else 0
        return number(x / self.variable.step, digits + more)

    def as_written(self, x: float) -> str:
        """A value from the data or the call, which is not rounded if it has few digits."""
        in_unit = x / self.variable.step
        is_short = math.isclose(float(f"{in_unit:.6g}"), in_unit, rel_tol=1e-12)
        return number(in_unit, 6) if is_short else self.value(x)

    @property
    def unit(self) -> str:
        """The unit that values are written in, which is empty if none is known."""
        return self.variable.unit or self.study.given.get("unit") or ""

    def with_unit(self, text: str) -> str:
        return f"{text}{NO_BREAK}{self.unit}" if self.unit else text
