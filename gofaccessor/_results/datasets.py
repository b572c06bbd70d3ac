"""Builds the result Dataset, without computing one that is lazy."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._reading.grids import Grid
from .._request import Request
from .._request.adjust import adjusted
from .._types import Array
from .comparison import aic_ranks, in_order
from .variables import CODE_LABELS, FAMILY, FROM_ZERO, attributes, family_name, item_name

# The result's own dimensions have working names, so that they cannot clash with the data's.
COLUMN, DIST, AT, TEST = "_gof_column", "_gof_dist", "_gof_at", "_gof_test"

# A code of −1 takes the empty label at the end.
_LABELS = {name: np.array([*words, ""]) for name, words in CODE_LABELS.items()}
_NOT_RUN = {"reject": False, "method": -1, "status": -1, "n_sim": 0, "departure": -1}


class Answer(NamedTuple):
    """The result for one distribution, with no coordinates, and its text still coded."""

    tests: list[str]
    variables: dict[str, xr.Variable]


def item_dims(request: Request) -> dict[str, int]:
    """The working names and the sizes of the dimensions that one sample's results run along."""
    if (estimation := request.estimation) and estimation.places.has_lists:
        return {AT: len(estimation.places.at), TEST: len(estimation.quantities)}
    return {TEST: len(request.names)}


def group_dims(grid: Grid) -> dict[str, int]:
    """The working name and the size of the dimension for each group key."""
    return {f"_gof_group{i}": len(labels) for i, labels in enumerate(grid.groups.values())}


def result_dataset(requests: list[Request], answers: list[Answer], grid: Grid) -> xr.Dataset:
    parts = [_adjusted(answer, request) for answer, request in zip(answers, requests, strict=True)]
    labels, purpose = [request.label for request in requests], requests[0].purpose
    if purpose == "test":
        result = parts[0].assign_attrs(dist=labels[0])
    else:
        result = _side_by_side(parts, labels, ranked=purpose == "compare")
    for name, text in _LABELS.items():
        if name in result:
            result[name] = _map(text.take, result[name], [], text.dtype)
    if None in grid.arrays:
        result = result.squeeze(COLUMN)
    else:
        result = result.assign_coords({COLUMN: list(grid.arrays)})
    if estimation := requests[0].estimation:
        for name, values in estimation.places.columns.items():
            recorded = xr.Variable(AT, pd.Series(values).to_numpy())
            result.coords[name] = recorded if estimation.places.has_lists else recorded.squeeze()
    else:
        result[FAMILY] = _families(requests, result["n"])
    result = _with_coordinates(result, grid, item_name(requests[0]))
    return result.assign_attrs(attributes(requests))


def _families(requests: list[Request], like: xr.DataArray) -> xr.DataArray:
    """The family's name in each cell, for `fitted`, as `concat` keeps only the first attrs."""
    names = [family_name(each) + FROM_ZERO * (each.options.start == 0) for each in requests]
    text = xr.Variable(DIST, names) if DIST in like.dims else xr.Variable((), names[0])
    cells = xr.DataArray(text.set_dims(dict(like.sizes)))
    return cells.chunk(like.chunksizes) if like.chunks else cells


def _adjusted(answer: Answer, request: Request) -> xr.Dataset:
    result = xr.Dataset(answer.variables, {TEST: list(dict.fromkeys(answer.tests))})
    if request.adjust:
        pvalue, adjust = result["pvalue"], partial(_adjust, request.adjust)
        result["pvalue_adj"] = _map(adjust, pvalue, list(pvalue.dims), float)
        result["reject"] = result["pvalue_adj"] <= request.alpha
        if "departure" in result:
            result["departure"] = result["departure"].where(result["reject"], -1)
    return result


def _adjust(method: str, pvalues: Array) -> Array:
    return adjusted(pvalues.reshape(-1, pvalues.shape[-1]), method).reshape(pvalues.shape)


def _side_by_side(parts: list[xr.Dataset], labels: list[str], ranked: bool) -> xr.Dataset:
    tests = [part[TEST].values.tolist() for part in parts]
    if any(names != tests[0] for names in tests):  # The tests in "recommended" vary by family.
        every_test = list(dict.fromkeys(name for names in tests for name in names))
        parts = [part.reindex({TEST: every_test}, fill_value=_NOT_RUN) for part in parts]
    result = xr.concat(parts, DIST, data_vars="all", join="exact").assign_coords({DIST: labels})
    if ranked:
        result["aic_rank"] = _map(aic_ranks, result["aic"], [DIST], float)
        result = result[in_order([str(name) for name in result])]
    return result.transpose(..., DIST, AT, TEST, missing_dims="ignore")


def _with_coordinates(result: xr.Dataset, grid: Grid, item: str) -> xr.Dataset:
    """Label the cells and groups. A name that the result already uses gets the suffix "_group"."""
    own = {COLUMN: "column", DIST: "dist", AT: "at", TEST: item}
    own = {dim: name for dim, name in own.items() if dim in result.dims}
    at_columns = (name for name in result.coords if name not in result.dims)
    taken = {*result.data_vars, *own.values(), *at_columns, "pvalue_adj"}

    def free(name: Hashable) -> Hashable:
        return f"{name}_group" if name in taken else name

    cells = grid.first.coords.to_dataset().drop_dims(grid.dims, errors="ignore")
    cells = cells.drop_vars(list(grid.groups), errors="ignore")
    cells = cells.rename({name: free(name) for name in taken & {*cells.dims, *cells.coords}})
    names = {dim: free(dim) for dim in grid.cell_dims if dim in taken}
    names |= dict(zip(group_dims(grid), map(free, grid.groups), strict=True))
    groups = {free(name): (free(name), labels) for name, labels in grid.groups.items()}
    return result.rename(names | own).assign_coords(cells.coords).assign_coords(groups)


def _map(
    function: Callable[[Array], Array], array: xr.DataArray, core: list[Hashable], dtype: Any
) -> xr.DataArray:
    """Apply a function that keeps the shape and needs whole `core` dimensions."""
    mapped = xr.apply_ufunc(
        function,
        array.chunk(dict.fromkeys(core, -1)) if array.chunks else array,
        input_core_dims=[core],
        output_core_dims=[core],
        dask="parallelized",
        output_dtypes=[dtype],
        keep_attrs=True,
    )
    return mapped.chunk(array.chunksizes) if array.chunks else mapped
