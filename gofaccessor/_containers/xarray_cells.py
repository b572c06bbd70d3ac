"""Runs the engine over the cells of a grid: all at once, or lazily, chunk by chunk."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from math import prod

import numpy as np
import pandas as pd
import xarray as xr

from .._advice.classes import about_printed_classes
from .._advice.doubts import about_dropped_rows, tally_rows
from .._advice.statuses import Note, as_lines
from .._engine.describe.ragged import Column
from .._engine.outcome import Outcome
from .._pipeline.call import Call
from .._reading.companions import as_companion, check_units, label_numbers
from .._reading.grids import Grid
from .._reading.layout import naming_errors
from .._reading.values import as_float, is_duration
from .._request import Request
from .._results.comparison import scores
from .._results.datasets import COLUMN, TEST, Answer, group_dims
from .._results.variables import variables
from .._runtime import Workers
from .._types import Array


def run_grid(call: Call, requests: list[Request], grid: Grid) -> tuple[list[Answer], list[str]]:
    """An answer for each distribution, and the notes on any cells that were computed."""
    inputs = _inputs(grid)
    is_lazy = any(item.chunks for item in inputs)
    core = {**group_dims(grid), COLUMN: len(grid.arrays)}
    answers: list[Answer] = []
    notes, statuses = [], []
    for candidate, request in zip(call.candidates, requests, strict=True):
        # Adjusting needs every cell's p-value, so it comes after.
        own_call = replace(call, candidates=[candidate]).with_settings(adjust=None)
        # What is doubtful about the data is the same for every distribution.
        inspect = None if is_lazy or answers else partial(_data_notes, call, request, grid)
        tester = _Tester(own_call, _Places.of(grid), is_lazy, inspect)
        request = replace(request, adjust=None).for_any_sample()
        names = (empty := Outcome(0, request)).names
        template = _variables(call, request, empty)
        outputs = xr.apply_ufunc(
            tester.test_cells,
            *inputs,
            input_core_dims=[[], *[grid.dims] * (len(inputs) - 1)],
            output_core_dims=[[*core, TEST][: len(core) + v.ndim - 1] for v in template.values()],
            dask="parallelized",
            output_dtypes=[values.dtype for values in template.values()],
            dask_gufunc_kwargs={"output_sizes": {**core, TEST: len(names)}},
            keep_attrs=False,  # the data's units do not describe a statistic
        )
        answers.append(Answer(names, dict(zip(template, outputs, strict=True))))
        notes += tester.notes
        statuses += tester.statuses
    return answers, notes + as_lines(statuses)


def _inputs(grid: Grid) -> list[xr.Variable]:
    """Each cell's number, the group codes, the values and their companions, chunked alike."""
    sizes = grid.first.sizes
    shape = [sizes[dim] for dim in grid.cell_dims]
    arrays = [array.variable.to_base_variable() for array in grid.arrays.values()]
    inputs = [xr.Variable(grid.cell_dims, np.arange(prod(shape)).reshape(shape))]
    for item in (grid.codes, *arrays, *grid.companions.values()):
        inputs.append(item.set_dims({**item.sizes, **{dim: sizes[dim] for dim in grid.dims}}))
    chunks: dict[Hashable, int | tuple[int, ...]] = {}
    for item in inputs[2:] + inputs[1:2]:
        chunks = {**item.chunksizes, **chunks}
    if not chunks:
        return inputs
    chunks |= dict.fromkeys(grid.dims, -1)
    return [item.chunk({dim: chunks.get(dim, -1) for dim in item.dims}) for item in inputs]


def _data_notes(
    call: Call, request: Request, grid: Grid, columns: list[Column], describe: Callable[[int], str]
) -> list[str]:
    return [
        *about_dropped_rows(tally_rows(columns), list(grid.arrays), padded=True),
        *about_printed_classes(columns, request.family.discrete),
        *call.dependence(columns, grid.clock(), describe),
    ]


def _variables(call: Call, request: Request, outcome: Outcome) -> dict[str, Array]:
    return variables(request, outcome) | (scores(outcome) if call.comparing else {})


@dataclass(frozen=True)
class _Places:
    """Names for a grid's samples, which run by cell, then by group, then by array."""

    cells: dict[Hashable, Array]
    groups: dict[Hashable, Array]
    within: dict[Hashable, Array]
    labels: list[Hashable]

    @classmethod
    def of(cls, grid: Grid) -> "_Places":
        return cls(
            {dim: grid.first[dim].values for dim in grid.cell_dims},
            {name: labels.to_numpy() for name, labels in grid.groups.items()},
            {dim: grid.first[dim].values for dim in grid.dims},
            list(grid.arrays),
        )

    def sample(self, cells: Array, sample: int) -> str:
        shape = cells.size, _size(self.groups), len(self.labels)
        cell, group, array = np.unravel_index(sample, shape)
        place = ", ".join(_place(self.cells, cells.flat[cell]) + _place(self.groups, group))
        name = "the data" if self.labels[array] is None else f"variable {self.labels[array]!r}"
        if not place:
            return name
        return f"cell ({place})" + ("" if self.labels[array] is None else f" of {name}")

    def row(self, cells: Array, row: int) -> str:
        cell, position = divmod(row, _size(self.within))
        place = _place(self.cells, cells.flat[cell]) + _place(self.within, position)
        return f"the value at ({', '.join(place)})"


def _size(axes: Mapping[Hashable, Array]) -> int:
    return prod(map(len, axes.values()))


def _place(axes: Mapping[Hashable, Array], number: int | np.integer) -> list[str]:
    indices = np.unravel_index(number, [len(labels) for labels in axes.values()])
    return [f"{dim}={axes[dim][index]}" for dim, index in zip(axes, indices, strict=True)]


@dataclass(frozen=True)
class _Tester:
    """Tests one distribution. It can be sent to another process."""

    call: Call
    places: _Places
    is_lazy: bool
    inspect: Callable[[list[Column], Callable[[int], str]], list[str]] | None
    #: Stays empty for a lazy result, whose chunks are computed long after the call's warning.
    notes: list[str] = field(default_factory=list)
    statuses: list[Note] = field(default_factory=list)

    def test_cells(self, cells: Array, *arrays: Array) -> tuple[Array, ...]:
        """Test numpy blocks whose last axes hold each cell's values."""
        places = self.places
        request = self.call.requests()[0].for_any_sample()
        name_sample, name_row = partial(places.sample, cells), partial(places.row, cells)
        with naming_errors([], name_sample, name_row):
            columns = self._columns(cells, *arrays)
        if not self.is_lazy:
            self.call.check_levels(request, columns)
        with (
            Workers.serial() if self.is_lazy else Workers.from_options() as workers,
            naming_errors(places.labels, name_sample, name_row),
        ):
            (finding,) = self.call.run([request], columns, workers)
        if self.inspect:
            self.notes.extend(self.inspect(columns, name_sample))
        if not self.is_lazy:
            self.notes.extend(self.call.doubts(columns))
            self.statuses.extend(self.call.notes([finding], name_sample))
        shape = *cells.shape, *map(len, places.groups.values()), len(places.labels)
        results = _variables(self.call, request, finding.outcome).values()
        return tuple(values.reshape(shape + values.shape[1:]) for values in results)

    def _columns(self, cells: Array, groups: Array, *arrays: Array) -> list[Column]:
        places = self.places
        shape = cells.shape + tuple(map(len, places.within.values()))

        def flat(array: Array) -> pd.Series:
            return pd.Series(np.broadcast_to(array, shape).ravel(), copy=False)

        tested = [flat(array) for array in arrays[: len(places.labels)]]
        given = dict(zip(self.call.companions, arrays[len(tested) :], strict=True))
        if (labels := given.get("clusters")) is not None:  # before they are repeated for each cell
            given["clusters"] = label_numbers(labels.ravel()).reshape(labels.shape)
        series = {name: flat(array) for name, array in given.items()}
        companions = {name: as_companion(name, column, name) for name, column in series.items()}

        group_count, groups = _size(places.groups), groups.ravel()
        codes = np.arange(cells.size)[:, None] * group_count + groups
        codes[:, groups < 0] = -1
        columns = []
        for label, column in zip(places.labels, tested, strict=True):
            name = "the array" if label is None else f"variable {label!r}"
            values = as_float(column, name)
            check_units(column, name, series)
            self.call.check_points(is_duration(column), name)
            columns.append(Column(values, codes.ravel(), cells.size * group_count, companions))
        return columns
