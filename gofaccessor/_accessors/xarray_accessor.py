"""`.gof` on DataArrays: one sample per cell of a grid."""

import numbers
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._checks import as_list, suggest, warn
from .._engine.adjust import adjusted
from .._engine.errors import SampleError
from .._engine.outcome import METHODS_USED, Outcome, Status
from .._engine.ragged import Column
from .._engine.report import status_notes
from .._engine.request import Request, make_request
from .._engine.run import run
from .._engine.variables import variables
from .._math.jit import Array
from .._options import current_options
from .._samples.block import Kind
from .._workers import Workers
from .columns import name_companions
from .values import as_companion, as_float

_LABELS = {"method": np.array([*METHODS_USED, ""]), "status": np.array([s.name for s in Status])}


@xr.register_dataarray_accessor("gof")
class GofDataArrayAccessor:
    """Goodness-of-fit tests along a dimension."""

    def __init__(self, array: xr.DataArray) -> None:
        self._array = array

    def test(
        self,
        dist: Any,
        tests: str | list[str] = "ad",
        *,
        dim: Hashable | list[Hashable],
        alpha: float = 0.05,
        method: str = "auto",
        n_sim: int = 9999,
        seed: int | None = 0,
        adjust: str | None = None,
        event: Any = None,
        rank: Any = None,
        size: Any = None,
        resolution: Any = None,
        covariates: Any = None,
        options: dict[str, Any] | None = None,
    ) -> xr.Dataset:
        """Test the values along `dim` in every cell, skipping NaN.

        The arguments are those of `DataFrame.gof.test`, with DataArrays or coordinate names in
        place of Series and labels. A chunked array gives a lazy result.

        Returns
        -------
        xarray.Dataset
            The columns of `DataFrame.gof.test`, over the remaining dimensions and `test`.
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
        array, dims = self._array, as_list("dim", dim)
        for name in dims:
            if name not in array.dims:
                raise ValueError(f"dim: no dimension {name!r}. {suggest(name, array.dims)}")
        companions = name_companions(event, rank, size, covariates)
        arguments: dict[str, Any] = {
            "alpha": alpha, "method": method, "n_sim": n_sim, "resolution": resolution,
            "options": options, "companions": list(companions), "context": current_options(),
        }  # fmt: skip
        request = make_request(dist, tests, seed=seed, adjust=adjust, **arguments)
        if request.selection and request.observed_by in ("event", "rank"):
            # The result's shape cannot wait for the data, so keep tests that suit any censoring.
            kind = Kind.RANKS if event is None else Kind.CENSORED
            request = replace(request, tests=tuple(t for t in request.tests if t.takes((kind,))))
        inputs = [array, *(_companion(array, *item) for item in companions.items())]
        result = _apply(dist, request, arguments, inputs, dims)
        if not result["status"].chunks:
            status = result["status"].values.reshape(-1, len(request.tests))
            outcome = Outcome(len(status), request)
            outcome.status[:] = status
            warn(status_notes(request, outcome, partial(_describe, result["n"])))
        for name, labels in _LABELS.items():
            result[name] = _map(labels.take, result[name], [], labels.dtype)
        return result.assign_attrs(dist=request.family.name)


def _companion(array: xr.DataArray, argument: str, source: Any) -> xr.DataArray:
    if argument == "size" and isinstance(source, numbers.Real):
        return xr.DataArray(source)
    if not isinstance(source, xr.DataArray):
        if not isinstance(source, Hashable) or source not in array.coords:
            raise KeyError(
                f"{argument} must be a DataArray or one of the coordinates {list(array.coords)}"
            )
        source = array[source]
    if not set(source.dims) <= set(array.dims):
        raise ValueError(f"{argument} has dimensions {source.dims}, beyond the data's {array.dims}")
    try:
        return xr.align(array, source, join="exact", copy=False)[1].reset_coords(drop=True)
    except ValueError as error:
        raise ValueError(
            f"{argument} does not line up with the data; use .reindex_like(data) on it"
        ) from error


def _apply(
    dist: Any,
    request: Request,
    arguments: dict[str, Any],
    inputs: list[xr.DataArray],
    dims: list[Hashable],
) -> xr.Dataset:
    """The result, with `method` and `status` still coded."""
    names = [test.name for test in request.tests]
    template = variables(replace(request, adjust=None), Outcome(0, request))
    # As with group keys, a coordinate gives way to a result variable of the same name.
    clashes = {*template, "test", "pvalue_adj"} & {*inputs[0].dims, *inputs[0].coords} - {*dims}
    inputs = [item.rename({n: f"{n}_group" for n in clashes}) for item in xr.broadcast(*inputs)]
    lazy = any(item.chunks for item in inputs)
    if lazy:
        chunks = next(item.chunksizes for item in inputs if item.chunks)
        inputs = [item.chunk({**chunks, **dict.fromkeys(dims, -1)}) for item in inputs]
    outputs = xr.apply_ufunc(
        partial(_test_cells, dist, names, arguments | {"seed": request.seed}, len(dims), lazy),
        *inputs,
        input_core_dims=[dims] * len(inputs),
        output_core_dims=[["_test"] * (values.ndim - 1) for values in template.values()],
        dask="parallelized",
        output_dtypes=[values.dtype for values in template.values()],
        dask_gufunc_kwargs={"output_sizes": {"_test": len(names)}},
        keep_attrs="drop_conflicts",
    )
    for output in outputs:
        output.attrs = {}  # the data's units do not describe a statistic; coordinates keep theirs
    result = xr.Dataset(dict(zip(template, outputs, strict=True)))
    if request.adjust:
        pvalue, adjust = result["pvalue"], partial(_adjust, request.adjust)
        result["pvalue_adj"] = _map(adjust, pvalue, list(pvalue.dims), float)
        result["reject"] = result["pvalue_adj"] <= request.alpha
    return result.rename(_test="test").assign_coords(test=names)


def _test_cells(
    dist: Any, tests: list[str], arguments: dict[str, Any], core: int, lazy: bool, *arrays: Array
) -> tuple[Array, ...]:
    """Test a numpy block whose last `core` axes hold each cell's values."""
    request = make_request(dist, tests, **arguments)
    grid, within = arrays[0].shape[:-core], arrays[0].shape[-core:]
    values, *others = (pd.Series(array.ravel(), copy=False) for array in arrays)
    companions = {
        name: as_companion(name, other, name)
        for name, other in zip(arguments["companions"], others, strict=True)
    }
    column = Column.of_rows(as_float(values, "the array"), prod(grid), prod(within), companions)
    with Workers.serial() if lazy else Workers.from_options() as workers:
        try:
            outcome = run(request, [column], workers)
        except SampleError as error:
            cell = tuple(map(int, np.unravel_index(error.sample, grid)))
            raise ValueError(f"{error}. Found in cell {cell}{' of a chunk' * lazy}.") from None
    return tuple(v.reshape(grid + v.shape[1:]) for v in variables(request, outcome).values())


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


def _adjust(method: str, pvalues: Array) -> Array:
    return adjusted(pvalues.reshape(-1, pvalues.shape[-1]), method).reshape(pvalues.shape)


def _describe(grid: xr.DataArray, sample: int) -> str:
    indices = zip(grid.dims, np.unravel_index(sample, grid.shape), strict=True)
    place = ", ".join(f"{dim}={grid[dim].values[index]}" for dim, index in indices)
    return f"cell ({place})" if place else "the data"
