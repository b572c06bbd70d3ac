"""`.gof` on DataArrays, Datasets and their groupbys: one sample per cell of a grid."""

import math
from collections import defaultdict
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._advice.misdescribed import expects_counts, is_count_name, unused_count
from .._advice.regressors import RegressorValues, about_regressors
from .._advice.spelling import about_keys
from .._engine import Finding, Outcome, for_any_sample
from .._pipeline import Call, answer
from .._pipeline.arguments import Arguments
from .._pipeline.steps import check_levels
from .._pipeline.units import check_stated, stated_numbers, stated_values
from .._reading import Extent, as_companion, name_sources, naming_errors
from .._reading.grids import Grid, extent_of, holds_durations, is_lazy, read_grid
from .._request import Request
from .._results.datasets import Answer, item_dims, result_dataset
from .._runtime import warn
from .._types import Array
from .accessor import Accessor
from .xarray_cells import Cells, array_name


class GofXarrayAccessor(Accessor[xr.Dataset]):
    """Tests the values along `dim` in every cell, skipping NaN. A chunked array stays lazy.

    DataArrays and the names of coordinates or variables take the place of Series and labels.
    Where a cell was not tested, `reject` is False and `method` is empty.

    Examples
    --------
    >>> import numpy as np
    >>> import xarray as xr
    >>> import gofaccessor as gof
    >>> speed = xr.DataArray(np.random.default_rng(0).weibull(2, (4, 90)), dims=["site", "day"])
    >>> speed.gof.test("weibull", ["ad", "ks"], dim="day")["pvalue"].sizes
    Frozen({'site': 4, 'test': 2})
    """

    takes_dim = True

    def _extent(self) -> Extent:
        return extent_of(self._container)

    def _answer(self, call: Call, arguments: Arguments) -> xr.Dataset:
        sources = name_sources(arguments)
        grid = read_grid(self._container, arguments.get("dim"), arguments.get("columns"), sources)
        requests = [for_any_sample(request) for request in call.requests()]
        notes = _about_grid(call, requests, grid)
        cells = Cells.of(call, stated_numbers(call, requests, sources), grid)
        numbers, *inputs = _inputs(grid)
        groups = math.prod(map(len, grid.groups.values()))
        call.check_samples(numbers.size * groups * len(grid.arrays))
        if any(map(is_lazy, inputs)):
            warn(notes + call.notes + _about_regressors_in_memory(call, grid))
            pairs, inputs = enumerate(requests), _chunked_alike([numbers, *inputs], grid)
            return result_dataset(requests, [_lazily(cells, *pair, inputs) for pair in pairs], grid)
        dims = (*grid.cell_dims, *grid.dims)
        arrays = [(each if each.dims == dims else each.set_dims(dims)).values for each in inputs]
        samples = cells.samples(numbers.values, *arrays)._replace(clock=grid.clock())
        findings, on_findings = answer(call, requests, samples)
        warn(notes + on_findings)
        answers = []
        for finding in findings:
            shaped = cells.variables(finding, numbers.shape).items()
            every_dim = [*cells.dims, *item_dims(finding.request)]
            labelled = {name: xr.Variable(every_dim[: v.ndim], v) for name, v in shaped}
            answers.append(Answer(finding.request.names, labelled))
        return result_dataset(requests, answers, grid)


def _about_grid(call: Call, requests: list[Request], grid: Grid) -> list[str]:
    """The checks that need only the grid's labels and dtypes, and so serve a lazy one too."""
    notes = []
    if stated := stated_values(call, requests):
        held = {array_name(label): holds_durations(each) for label, each in grid.arrays.items()}
        notes += check_stated(stated, held, grid.covariates)
    if "weights" not in grid.companions and expects_counts(requests[0]):
        notes += [unused_count(label) for label in grid.unused if is_count_name(label)]
    cells = {dim: index for dim, index in grid.first.indexes.items() if dim in grid.cell_dims}
    return notes + about_keys((cells | grid.groups).items())


def _about_regressors_in_memory(call: Call, grid: Grid) -> list[str]:
    """A lazy grid's regressors are often coordinates, which can be checked without computing."""
    by_dims: dict[tuple[Hashable, ...], dict[str, Array]] = defaultdict(dict)
    for argument in call.regressors:
        if not (variable := grid.companions[argument]).chunks:
            column = pd.Series(variable.values.ravel())
            with naming_errors([], str, "position {}".format):
                by_dims[variable.dims][argument] = as_companion(argument, column, argument)
    notes = []
    for companions in by_dims.values() or [{}]:
        values = RegressorValues.of(companions, call.at)
        check_levels(call, values.levels)
        notes += about_regressors(call.regressors, call.at, values)
    return list(dict.fromkeys(notes))


def _inputs(grid: Grid) -> list[xr.Variable]:
    """Each cell's number, the group codes, the values and their companions."""
    sizes = grid.first.sizes
    shape, within = [sizes[dim] for dim in grid.cell_dims], {dim: sizes[dim] for dim in grid.dims}
    numbers = xr.Variable(grid.cell_dims, np.arange(math.prod(shape)).reshape(shape))
    codes, *companions = (
        item.set_dims({**item.sizes, **within}) for item in (grid.codes, *grid.companions.values())
    )
    return [numbers, codes, *grid.arrays.values(), *companions]


def _chunked_alike(inputs: list[xr.Variable], grid: Grid) -> list[xr.Variable]:
    """The inputs with the same chunks, each of which holds whole samples."""
    inputs = [item.to_base_variable() for item in inputs]
    chunks: dict[Hashable, int | tuple[int, ...]] = {}
    for item in inputs[2:] + inputs[1:2]:
        chunks = {**item.chunksizes, **chunks}
    chunks |= dict.fromkeys(grid.dims, -1)
    return [item.chunk({dim: chunks.get(dim, -1) for dim in item.dims}) for item in inputs]


def _lazily(cells: Cells, index: int, request: Request, inputs: list[Any]) -> Answer:
    """One distribution's result, with tasks of its own so that selecting it computes no other."""
    template = cells.variables(Finding(request, Outcome.blank(request, 0)), (0,))
    items = item_dims(request)
    own_dims, sizes = [*cells.dims[len(cells.cells) :], *items], (*cells.shape, *items.values())
    outputs = xr.apply_ufunc(
        partial(cells.answer_chunk, index),
        *inputs,
        input_core_dims=[[], *[list(cells.within)] * (len(inputs) - 1)],
        output_core_dims=[own_dims[: values.ndim - 1] for values in template.values()],
        dask="parallelized",
        output_dtypes=[values.dtype for values in template.values()],
        dask_gufunc_kwargs={"output_sizes": dict(zip(own_dims, sizes, strict=True))},
        keep_attrs=False,  # The data's units do not describe a statistic.
    )
    return Answer(request.names, dict(zip(template, outputs, strict=True)))
