"""Finds the arrays that an xarray call is about. No other module uses xarray's groupby state."""

from collections.abc import Hashable, Mapping
from datetime import timedelta
from math import prod
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from .._runtime import as_list, suggest
from .clocks import Clock, holds_times, is_time_name
from .companions import by_position, is_constant, takes_arrays
from .covariates import Covariate
from .namesakes import differs, is_made_from_values
from .regressors import Extent
from .values import is_duration


class Grid(NamedTuple):
    """Any of xarray's containers, in one form."""

    #: The arrays to test, which have the same dimensions. A lone DataArray has the label None.
    arrays: dict[Hashable, xr.Variable]
    #: The first of them, with the coordinates of all.
    first: xr.DataArray
    companions: dict[str, xr.Variable]
    #: The dimensions that each sample runs along.
    dims: list[Hashable]
    #: The labels of the groups, by the name of each key.
    groups: dict[Hashable, pd.Index]
    #: Each value's group, as an index into the Cartesian product of those labels, or −1 for none.
    codes: xr.Variable
    #: The integer variables along `dims` that have no role in the call.
    unused: list[Hashable]
    covariates: dict[str, Covariate]

    @property
    def cell_dims(self) -> list[Hashable]:
        return [dim for dim in self.first.dims if dim not in self.dims]

    def clock(self) -> Clock | None:
        """The first of `dims`, or else of the coordinates along one, that holds times."""
        array = self.first
        for name in dict.fromkeys([*self.dims, *array.coords]):
            times = array[name]
            if times.ndim != 1 or times.dims[0] not in self.dims or times.chunks:
                continue
            may_be_times = times.dtype.kind in "mMO" or is_time_name(name)
            if may_be_times and holds_times(index := times.to_index()):
                later = self.dims[self.dims.index(times.dims[0]) + 1 :]
                stride = prod(array.sizes[dim] for dim in later)
                # xarray's `.dt` takes only numpy's own times, and cftime's.
                is_foreign = not isinstance(index.dtype, np.dtype) or index.dtype.kind == "O"
                if is_foreign and not isinstance(index, xr.CFTimeIndex):
                    return Clock(index, f"data[{name!r}].to_index()", "", stride)
                return Clock(index, f"data[{name!r}]", ".dt", stride)
        return None


def read_grid(container: Any, dim: Any, columns: Any, sources: Mapping[str, Any]) -> Grid:
    if "limit" in sources:
        raise TypeError(
            "limit is for a frame's column of text. On xarray, give each non-detect its limit as "
            "its value, and mark it with below="
        )
    data, groups, codes = _ungroup(container)
    dims = _sample_dims(data, dim, codes)
    if isinstance(data, xr.Dataset):
        keys = [grouper.group for grouper in container.groupers] if groups else []
        taken = [key.name for key in keys if _is_variable(data, key)]
        taken += _companion_names(data, sources)
        arrays = _choose_variables(data, dims, columns, taken)
        first = data[next(iter(arrays))]
        if len(arrays) == 1:  # A lone variable may rightly be a count, as of cycles to failure.
            taken += arrays
        unused = _free_variables(data, dims, taken, kinds="iu")
    elif columns is not None:
        raise TypeError("columns picks the variables of a Dataset; leave it out for a DataArray")
    else:
        arrays, first, unused = {None: data.variable}, data, []
    companions = {
        name: _companion(data, first, dims, name, source) for name, source in sources.items()
    }
    covariates = {
        name: Covariate(holds_durations(values), _borrowed_name(data, sources[name]))
        for name, values in companions.items()
        if name.startswith("covariates")
    }
    return Grid(arrays, first, companions, dims, groups, codes, unused, covariates)


def extent_of(container: Any) -> Extent:
    data = container if _is_whole(container) else container._original_obj
    return Extent(set(_names(data)), set(data.sizes.values()))


def is_lazy(variable: xr.Variable) -> bool:
    # xarray is slow to say that an array has no chunks, which tells with thousands of variables.
    return not isinstance(variable._data, np.ndarray) and bool(variable.chunks)


def holds_durations(array: xr.DataArray | xr.Variable) -> bool | None:
    """It is None for lazy objects, whose dtype does not say."""
    if array.dtype.kind != "O":
        return array.dtype.kind == "m"
    return None if array.chunks else is_duration(_flat(array))


def _borrowed_name(data: Any, source: Any) -> Hashable | None:
    has_namesake = isinstance(source, xr.DataArray) and source.name in _names(data)
    return source.name if has_namesake and _differs(source, data[source.name]) else None


def _differs(source: xr.DataArray, own: xr.DataArray) -> bool:
    if (own.dims, own.shape) != (source.dims, source.shape) or own.dtype.kind not in "iufm":
        return False
    if own.chunks or source.chunks:  # Lazy values are the same if the same tasks compute them.
        return bool(own.chunks and source.chunks) and own.data.name != source.data.name
    return differs(_flat(source), _flat(own))


def _names(data: Any) -> list[Hashable]:
    return list(data.variables if isinstance(data, xr.Dataset) else data.coords)


def _is_whole(container: Any) -> bool:
    return isinstance(container, xr.DataArray | xr.Dataset)


def _ungroup(container: Any) -> tuple[Any, dict[Hashable, pd.Index], xr.Variable]:
    codes = xr.Variable((), 0)
    if _is_whole(container):
        return container, {}, codes
    groups = {}
    for grouper in container.groupers:
        name = container._dim if grouper.name == "__resample_dim__" else grouper.name
        groups[name] = grouper.full_index
        own = grouper.codes.variable
        if "__season_dim__" in own.dims:
            raise ValueError(
                "the seasons overlap, and a value can be in only one group; make a call for each "
                "set of seasons that do not, such as SeasonGrouper(['DJFM', 'JJAS'])"
            )
        if not set(own.dims) <= set(container._original_obj.dims):  # Older xarray stacks a 2-D key.
            key = container._original_group
            own = xr.Variable(key.dims, own.values.reshape(key.shape))
        codes = (codes * len(grouper.full_index) + own).where((codes >= 0) & (own >= 0), -1)
    return container._original_obj, groups, codes


def _sample_dims(data: Any, dim: Any, codes: xr.Variable) -> list[Hashable]:
    if dim is None and not codes.dims:
        raise TypeError(
            f"dim is needed: the dimension that each sample runs along, of {list(data.dims)}"
        )
    dims = list(codes.dims) if dim is None else as_list("dim", dim)
    for name in dims:
        if name not in data.dims:
            raise ValueError(f"dim: no dimension {name!r}. {suggest(name, data.dims)}")
    if not set(codes.dims) <= set(dims):
        raise ValueError(
            f"dim must include what was grouped, {list(codes.dims)}; "
            f"to test along {dims} alone, leave the grouping out"
        )
    return dims


def _is_variable(data: xr.Dataset, key: Any) -> bool:
    """Whether a group key is one of the variables, and does not just have the name of one."""
    if key.name not in data.data_vars:
        return False
    own = data[key.name]
    return own.dtype == key.dtype and (bool(own.chunks) or _flat(own).equals(_flat(key)))


def _companion_names(data: xr.Dataset, sources: Mapping[str, Any]) -> list[Hashable]:
    return [
        source.name if isinstance(source, xr.DataArray) else source
        for argument, source in sources.items()
        if isinstance(source, Hashable | xr.DataArray)
        and not is_constant(argument, source)
        and not _is_made_from_values(data, argument, source)
    ]


def _is_made_from_values(data: xr.Dataset, argument: str, source: Any) -> bool:
    own = data.data_vars.get(source.name) if isinstance(source, xr.DataArray) else None
    if own is None or own.dims != source.dims:
        return False
    if own.chunks or source.chunks:  # The values are lazy, so only the dtypes can decide.
        is_flag = argument in ("event", "below") and source.dtype.kind == "b"
        return is_flag and own.dtype.kind in "fm"
    return is_made_from_values(argument, _flat(source), _flat(own))


def _flat(array: xr.DataArray | xr.Variable) -> pd.Series:
    return pd.Series(array.values.ravel(), copy=False)


def _free_variables(data: xr.Dataset, dims: list, taken: list, kinds: str) -> list[Hashable]:
    """The names of the variables along `dims` that are not taken and have these dtype kinds."""
    variables, wanted, left_out = data.variables, set(dims), {*taken, *data.coords}
    return [
        label
        for label, each in variables.items()
        if label not in left_out and each.dtype.kind in kinds and wanted.issubset(each.dims)
    ]


def _choose_variables(
    data: xr.Dataset, dims: list[Hashable], columns: Any, taken: list[Hashable]
) -> dict[Hashable, xr.Variable]:
    if columns is None:
        labels = _free_variables(data, dims, taken, kinds="iufm")
        if not labels:
            raise ValueError(f"columns: none of {list(data)} is left to test along {dims}")
    else:
        labels = as_list("columns", columns)
    # Taking a DataArray from a Dataset takes time in proportion to its number of variables.
    variables, chosen = dict(data.variables), {}
    for label in labels:
        if label not in variables:
            raise KeyError(f"columns: no variable {label!r}. {suggest(label, data.data_vars)}")
        chosen[label] = variables[label]
        own, usual = chosen[label].dims, chosen[labels[0]].dims
        if not set(dims).issubset(own):
            raise ValueError(f"columns: variable {label!r} does not run along {dims}")
        if own != usual and set(own) != set(usual):
            raise ValueError(
                f"columns: {labels[0]!r} has dimensions {usual} and {label!r} has {own}; name "
                "variables with the same ones in columns="
            )
    return chosen


def _companion(
    data: Any, array: xr.DataArray, dims: list[Hashable], argument: str, source: Any
) -> xr.Variable:
    if is_constant(argument, source):
        if isinstance(source, timedelta | np.timedelta64):
            source = pd.Timedelta(source).as_unit("ns").to_timedelta64()
        return xr.Variable((), source)
    # Lining up a regressor's Series by position would silently ignore its index.
    is_indexed = isinstance(source, pd.Series) and argument != "clusters"
    if takes_arrays(argument) and not (is_indexed or isinstance(source, xr.DataArray)):
        if isinstance(source, str) and source.partition(".")[0] in data.coords:
            source = data[source]  # This also resolves a name such as "time.year".
        elif pd.api.types.is_list_like(source) and len(dims) == 1:
            return xr.Variable(dims, by_position(argument, source, data.sizes[dims[0]]).to_numpy())
    if not isinstance(source, xr.DataArray):
        names = _names(data)
        if not isinstance(source, Hashable) or source not in names:
            raise KeyError(f"{argument} must be a DataArray or one of the names {names}")
        source = data[source]
    if not set(source.dims) <= set(array.dims):
        raise ValueError(f"{argument} has dimensions {source.dims}, beyond the data's {array.dims}")
    try:
        xr.align(array, source, join="exact", copy=False)
    except ValueError as error:
        raise ValueError(
            f"{argument} does not line up with the data; use .reindex_like(data) on it"
        ) from error
    return source.variable.to_base_variable()
