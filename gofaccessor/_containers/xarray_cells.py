"""Turns the cells of a grid into the pipeline's samples, and its findings back into cells."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from .._engine import Column, Finding, for_any_sample
from .._pipeline import Call, run_engine
from .._reading import Samples, as_companion, as_float, check_units, naming_errors
from .._reading.alike import read_alike
from .._reading.companions import label_numbers
from .._reading.grids import Grid
from .._reading.precision import StatedNumbers
from .._results.datasets import COLUMN, group_dims, item_dims
from .._results.variables import variables
from .._runtime import Workers
from .._types import Array

#: The labels along each of some dimensions.
_Axes = dict[Hashable, Array]


@dataclass(frozen=True)
class Cells:
    """A grid's samples, ordered by cell, group and array. It can be sent to another process."""

    call: Call
    stated: StatedNumbers
    cells: _Axes
    groups: _Axes
    #: The dimensions that each sample runs along.
    within: _Axes
    labels: list[Hashable]
    #: The working names of the dimensions that tell the samples apart.
    dims: list[Hashable]

    @classmethod
    def of(cls, call: Call, stated: StatedNumbers, grid: Grid) -> Self:
        return cls(
            call,
            stated,
            cells={dim: grid.first[dim].values for dim in grid.cell_dims},
            groups={name: labels.to_numpy() for name, labels in grid.groups.items()},
            within={dim: grid.first[dim].values for dim in grid.dims},
            labels=list(grid.arrays),
            dims=[*grid.cell_dims, *group_dims(grid), COLUMN],
        )

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one cell's samples."""
        return *map(len, self.groups.values()), len(self.labels)

    def samples(self, numbers: Array, groups: Array, *arrays: Array) -> Samples:
        """The samples of the cells with these `numbers`. The last axes run within a cell."""
        shape = numbers.shape + tuple(map(len, self.within.values()))
        name_sample = partial(self._name_sample, numbers)
        name_row = partial(self._name_row, numbers)

        def flat(array: Array) -> pd.Series:
            return pd.Series(np.broadcast_to(array, shape).ravel(), copy=False)

        given = dict(zip(self.call.companions, arrays[len(self.labels) :], strict=True))
        # Labels are slow to number, so that is done before they are repeated for each cell.
        if (labels := given.get("clusters")) is not None:
            given["clusters"] = label_numbers(labels.ravel()).reshape(labels.shape)
        series, groups = {name: flat(array) for name, array in given.items()}, groups.ravel()
        codes = np.arange(numbers.size)[:, None] * _size(self.groups) + groups
        codes[:, groups < 0] = -1
        count = numbers.size * _size(self.groups)

        def read(places: list[int]) -> Column:
            own = [arrays[place] for place in places]
            values = pd.Series((np.array(own) if len(own) > 1 else own[0]).ravel(), copy=False)
            name = array_name(self.labels[places[0]])
            column = Column(as_float(values, name), codes.ravel(), count, companions)
            check_units(values, name, series)
            return self.stated.matched(column, values.dtype, series)

        with naming_errors([], name_sample, name_row):
            companions = {name: as_companion(name, column, name) for name, column in series.items()}
            dtypes = [array.dtype for array in arrays[: len(self.labels)]]
            columns = read_alike(read, dtypes, codes.size)
        return Samples(columns, self.labels, name_sample, name_row, is_grid=True)

    def variables(self, finding: Finding, cells: tuple[int, ...]) -> dict[str, Array]:
        """The result's variables, shaped by cell. Adjusting p-values must wait for every chunk."""
        flat = variables(replace(finding.request, adjust=None), finding.outcome)
        shape, items = cells + self.shape, tuple(item_dims(finding.request).values())
        return {name: v.reshape(shape + items * (v.ndim > 1)) for name, v in flat.items()}

    def answer_chunk(self, index: int, numbers: Array, *arrays: Array) -> tuple[Array, ...]:
        """One request's variables in one chunk. It runs after the call's warning, and adds none."""
        requests = [for_any_sample(request) for request in self.call.requests()]
        request, samples = requests[index], self.samples(numbers, *arrays)
        request = replace(request, parts=_size(self.cells) / max(numbers.size, 1))
        with Workers.serial() as workers:
            outcomes = run_engine(requests if request.is_combined else [request], samples, workers)
        return tuple(self.variables(Finding(request, outcomes[-1]), numbers.shape).values())

    def _name_sample(self, numbers: Array, sample: int) -> str:
        shape = numbers.size, _size(self.groups), len(self.labels)
        cell, group, array = np.unravel_index(sample, shape)
        place = ", ".join(_place(self.cells, numbers.flat[cell]) + _place(self.groups, group))
        name = "the data" if self.labels[array] is None else f"variable {self.labels[array]!r}"
        if not place:
            return name
        return f"cell ({place})" + ("" if self.labels[array] is None else f" of {name}")

    def _name_row(self, numbers: Array, row: int) -> str:
        cell, position = divmod(row, _size(self.within))
        place = _place(self.cells, numbers.flat[cell]) + _place(self.within, position)
        return f"the value at ({', '.join(place)})"


def array_name(label: Hashable) -> str:
    return "the array" if label is None else f"variable {label!r}"


def _size(axes: _Axes) -> int:
    return math.prod(map(len, axes.values()))


def _place(axes: _Axes, number: int | np.integer) -> list[str]:
    indices = np.unravel_index(number, [len(labels) for labels in axes.values()])
    return [f"{dim}={axes[dim][index]}" for dim, index in zip(axes, indices, strict=True)]
