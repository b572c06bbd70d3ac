"""The facts of one sample, each found only when asked for. Only this file reads its rows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from io import BytesIO
from typing import Any

import numpy as np

from .._engine.census import Values, examine_values
from .._engine.records import taken
from .._families.no_family import EMPIRICAL
from .._pipeline import Call
from .._pipeline.arguments import DEFAULTS, OF_ESTIMATES
from .._pipeline.call import Candidate
from .._pipeline.steps import findings_of
from .._pipeline.variables import label_of
from .._reading import Layout, Samples, name_sources
from .numbers import NO_BREAK, number
from .study import Study

Row = dict[Any, Any]


class Sample:
    def __init__(self, study: Study, index: int) -> None:
        self.study, self._index, self.is_first = study, index, index == 0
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
        rows = frame.iloc[slice(*np.searchsorted(frame.index, [self._index, self._index + 1]))]
        return [dict(zip(rows.columns, row, strict=True)) for row in rows.to_numpy(object)]

    @property
    def name(self) -> str:
        layout = self.study.layout
        group = layout.group(self._index).replace("=nan", "=missing")
        column = str(layout.label(self._index)) if len(layout.labels) > 1 or not group else ""
        return ", ".join(filter(None, [group, column]))

    @cached_property
    def _data(self) -> tuple[Samples, Layout]:
        """A copy of this sample's own rows, as the only sample of a call."""
        layout, samples = self.study.layout, self.part.data.take(np.array([self._place]))
        group, position = divmod(self._index, len(layout.labels))
        layout = Layout(layout.keys.iloc[[group]], [layout.labels[position]])
        in_seconds = [self.study.samples.in_seconds[position]]
        columns = list(samples.columns[0].by_group())
        return Samples(columns, layout.labels, layout.describe, str, None, in_seconds), layout

    @cached_property
    def values(self) -> Values:
        (column,) = self._data[0].columns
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
        (finding,) = findings_of(call.requests(), self._data[0])
        return finding.outcome.results.upper.item()

    def drawing(self, places: list[int], kind: str) -> Callable[[], bytes]:
        """A function that draws the families at these places, and gives a PNG file."""
        call, given = self.part.call, self.study.given
        # Only these columns' labels are needed, so the report holds no more of the user's data.
        labels = {"factors": label_of(name_sources(given).get("factors[0]")) or None}
        labels["upper"] = None if given.get("upper") is None else label_of(given["upper"])
        candidates = [call.candidates[place] for place in places]
        settings = call.settings | {"adjust": None}
        # The test of the family that was tried last suits the earlier ones too.
        test = self.part.requests[max(places)].tests[0].name if self.part.defaults else call.tests
        own = replace(call, purpose="plot", candidates=candidates, tests=test, settings=settings)
        return partial(_png, own, *self._data, kind, labels)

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

    def with_unit(self, text: str) -> str:
        return f"{text}{NO_BREAK}{self.variable.unit}" if self.variable.unit else text


@np.errstate(all="ignore")
def _png(
    call: Call, samples: Samples, layout: Layout, kind: str, labels: Mapping[str, Any]
) -> bytes:
    from .._pipeline.plots import checked_style, draw_samples
    from .._plots.figure import standard_figure

    with standard_figure(5.4, 4.3) as figure:
        band = None if kind == "cdf" else "test"
        style = checked_style(call, kind, band, False, figure.add_subplot())
        draw_samples(call, call.requests(), samples, layout, style, labels)
        figure.savefig(content := BytesIO(), format="png", dpi=130, metadata={"Software": None})
    return content.getvalue()
