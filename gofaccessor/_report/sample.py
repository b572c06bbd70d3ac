"""All that a report knows of one sample, as plain values."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from .._engine import Column
from .._engine.records import taken
from .._reading import Layout, Samples
from .._types import Array
from .numbers import NO_BREAK, number
from .study import Study
from .ties import common_step

Row = dict[Any, Any]


class Sample:
    def __init__(self, study: Study, index: int) -> None:
        self.study, self._index, self.is_first = study, index, index == 0
        self.part = next(part for part in study.parts if index in part.samples)
        self._place = int(np.flatnonzero(self.part.samples == index)[0])
        # These two are records of arrays, which for one sample hold single numbers.
        self.census: Any = taken(study.census, index)
        self.verdicts: Any = taken(self.part.verdicts, self._place)
        self.verdict, self.given = str(self.verdicts.verdict), study.request.given
        self.variable = study.variables[index % len(study.variables)]
        self.confidence: float = self.part.call.wanted["confidence"]

    @cached_property
    def fits(self) -> list[Row]:
        """The rows of `compare`, in the order of the requests."""
        return self._rows(self.part.fits)

    @cached_property
    def estimates(self) -> list[Row]:
        return self._rows(self.part.estimates)

    def _rows(self, frame: Any) -> list[Row]:
        count, keys = len(frame) // len(self.part.samples), self.study.layout.keys.shape[1]
        rows = frame.iloc[self._place * count : (self._place + 1) * count, keys:]
        return [dict(zip(rows.columns, row, strict=True)) for row in rows.to_numpy(object)]

    @property
    def best(self) -> Row:
        return self.fits[self.verdicts.best]

    @cached_property
    def ranking(self) -> list[int]:
        """The families' places: those that fit, those that pass and the others, each by AIC."""
        aic = np.array([row["aic"] for row in self.fits])
        return np.lexsort((aic, ~self.verdicts.passes, ~self.verdicts.fits)).tolist()

    @property
    def name(self) -> str:
        layout = self.study.layout
        group = layout.group(self._index).replace("=nan", "=missing")
        column = str(layout.label(self._index)) if len(layout.labels) > 1 or not group else ""
        return ", ".join(filter(None, [group, column]))

    @cached_property
    def data(self) -> tuple[Samples, Layout]:
        """A copy of this sample's own rows, as the only sample of a call."""
        samples, layout = self.study.samples, self.study.layout
        group, position = divmod(self._index, len(layout.labels))
        values, codes, _, companions = samples.columns[position]
        rows = np.flatnonzero(codes == group)
        column = Column.of_rows(
            values[rows], 1, len(rows), {n: v[rows] for n, v in companions.items()}
        )
        layout = Layout(layout.keys.iloc[[group]], [layout.labels[position]])
        in_seconds = [samples.in_seconds[position]]
        return Samples([column], layout.labels, layout.describe, str, None, in_seconds), layout

    def values(self, failed: bool = True) -> Array:
        """The values that were measured, or all of them."""
        (column,) = self.data[0].columns
        given = column.companions
        is_kept = np.isfinite(column.values) & (given.get("weights", 1) > 0)
        if failed:
            is_kept &= (given.get("event", 1) == 1) & (given.get("below", 0) == 0)
        return column.values[is_kept]

    @cached_property
    def rounding_step(self) -> float:
        """The `resolution` to advise. It is 0 if there is none, or if the call cannot take one."""
        if self.given.has("resolution", "upper", "rank"):
            return 0.0
        return common_step(self.values(), in_seconds=bool(self.variable.unit))

    @property
    def is_one_sided(self) -> bool:
        """Whether no unit has failed, or no value was detected."""
        census = self.census
        return np.isfinite(census.least) and census.n in (census.above, census.below)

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
