"""`.gof` on dask's frames and groupbys: shuffle by key, test each partition, then line them up."""

from collections.abc import Hashable
from typing import Any

import dask
import dask.dataframe as dd
import pandas as pd
from dask.dataframe.dask_expr import new_collection
from dask.dataframe.dask_expr._expr import LE, LT, are_co_aligned
from dask.dataframe.dispatch import meta_nonempty

from .._pipeline import Call
from .._pipeline.arguments import Arguments
from .._pipeline.frames import about_frame, with_flags, with_intervals
from .._pipeline.units import stated_numbers, stated_values
from .._reading import Extent, choose_columns, holds_times, name_sources, ungroup
from .._reading.companions import takes_arrays
from .._reading.groups import extent_of
from .._reading.laboratory import implied_flags, may_hold_text
from .accessor import Accessor
from .dask_rows import Reader, key_values
from .dask_tasks import Plan, empty_result, finish, flags_in, run_partition, settled


class GofDaskAccessor(Accessor[dd.DataFrame]):
    """Tests a dask Series, DataFrame or groupby lazily. Each group must fit in a worker's memory.

    Examples
    --------
    >>> import dask.dataframe as dd
    >>> import gofaccessor as gof
    >>> fluid = dd.from_pandas(gof.datasets.load("insulating_fluid"), npartitions=3)
    >>> fluid.groupby("voltage_kv").gof.test("weibull").compute()["n"].tolist()
    [3, 5, 11, 15, 19, 15, 8]
    """

    def _extent(self) -> Extent:
        # The number of rows is not known, so no list can be taken for a column's values.
        return extent_of(self._container._meta)._replace(lengths=())

    def _answer(self, call: Call, arguments: Arguments) -> dd.DataFrame:
        return _build_graph(self._container, call, arguments)


def _build_graph(container: Any, call: Call, arguments: Arguments) -> dd.DataFrame:
    is_grouped = not dask.is_dask_collection(container)
    data, by = (container.obj, container.by) if is_grouped else (container, [])
    by = [new_collection(key) if hasattr(key, "_meta") else key for key in by]
    by = [_aligned(data, "by", key) for key in by]
    sources = {name: _aligned(data, name, s) for name, s in name_sources(arguments).items()}

    # Everything about labels and dtypes is settled now, on dask's stand-in for the data.
    grouped = ungroup(container._meta)
    typed = _with_rows(grouped.frame)
    grouped = grouped._replace(
        frame=typed,
        parent=None if grouped.is_series else typed,
        excluded=grouped.excluded | {key for key in by if isinstance(key, str | int)},
    )
    stand_ins = {argument: _stand_in(source) for argument, source in sources.items()}
    for argument in {"event", "below"} & set(sources):
        # A flag such as `hours < 2000` bears the name of a column that is still to be tested.
        if isinstance(getattr(sources[argument], "expr", None), LT | LE):
            stand_ins[argument] = stand_ins[argument].rename(None)
    positions, notes = choose_columns(grouped, arguments.get("columns"), stand_ins)
    call = with_intervals(call, grouped, positions, stand_ins)
    call = with_flags(call, implied_flags(typed, (), stand_ins))
    texts = [typed.columns[p] for p in positions if may_hold_text(typed.iloc[:, p])]
    labels, requests = typed.columns[positions].tolist(), call.requests()
    request, stated = requests[0], stated_values(call, requests)
    notes += about_frame(request, grouped, positions, stand_ins, units=None)

    inputs = [*by, *sources.values()]
    lazy = [item for item in inputs if dask.is_dask_collection(item)]
    eager = [None if dask.is_dask_collection(item) else item for item in inputs]
    # Whether objects are dates is not known until they are computed.
    may_be_times = holds_times(data._meta.index) or _holds_objects(data._meta.index)
    is_timed = may_be_times and "clusters" not in sources
    has_upper, discrete = request.given.has("upper"), request.distribution.discrete
    numbers = stated_numbers(call, requests, stand_ins)
    may_be_results = bool(texts or "limit" in sources) and not has_upper
    reader = Reader(
        labels, list(sources), has_upper, discrete, is_timed, may_be_results, stated, numbers, eager
    )
    meta = reader.flatten(data._meta, *map(_stand_in, lazy))
    flat = dd.map_partitions(reader.flatten, data, *lazy, meta=meta, enforce_metadata=False)
    flat = flat.shuffle("hash", ignore_index=True) if by else flat.repartition(npartitions=1)

    key_names, settings = [], {}
    if is_grouped:
        keys = [key_values(data._meta, _stand_in(key)) for key in by]
        key_names = list(ungroup(data._meta.groupby(keys, observed=True)).keys)
        settings = {n: getattr(container, n) is not False for n in ("sort", "dropna", "observed")}
    plan = Plan(call, labels, key_names, settings, meta, notes, flat.npartitions)
    empty = empty_result(plan)
    if texts and may_be_results:
        # Which flags the text supplies depends on all of it, so that takes a pass of its own.
        pieces = (data if data.ndim == 1 else data[list(dict.fromkeys(texts))]).to_delayed()
        plan = dask.delayed(settled)(plan, [dask.delayed(flags_in)(piece) for piece in pieces])
    parts = [dask.delayed(run_partition)(part, plan) for part in flat.to_delayed()]
    with dask.config.set({"dataframe.convert-string": False}):
        result = dask.delayed(finish)(parts, plan)
        return dd.from_delayed([result], meta=empty, verify_meta=False)


def _with_rows(meta: pd.DataFrame) -> pd.DataFrame:
    """Made-up rows of the right dtypes. dask cannot make up intervals, so they are categories."""
    meta = meta.copy()
    for position, dtype in enumerate(meta.dtypes):
        if isinstance(dtype, pd.IntervalDtype):
            meta.isetitem(position, pd.Categorical([], [pd.Interval(0, 1)]))
    return meta_nonempty(meta)


def _holds_objects(index: pd.Index) -> bool:
    return index.dtype == object and index.nlevels == 1


def _stand_in(source: Any) -> Any:
    return getattr(source, "_meta", source)


def _aligned(data: Any, argument: str, source: Any) -> Any:
    """The source, repartitioned like the data if it is a dask Series, and otherwise unchanged."""
    if dask.is_dask_collection(source):
        if are_co_aligned(data.expr, source.expr) or data.npartitions == source.npartitions == 1:
            return source
        if data.known_divisions and source.known_divisions:
            if source.divisions == data.divisions:
                return source
            within = source.loc[data.divisions[0] : data.divisions[-1]]
            return within.repartition(divisions=data.divisions, force=True)
    elif isinstance(source, pd.Series):
        if data.known_divisions or data.npartitions == 1:
            return source
    elif takes_arrays(argument) and not isinstance(source, Hashable):
        raise TypeError(
            f"{argument}: an array cannot be lined up with a dask frame; pass a column's label, "
            "or a Series or Index computed from the frame, such as data.index.year"
        )
    else:
        return source
    raise ValueError(
        f"{argument}: the Series cannot be lined up with a dask frame whose divisions are "
        "unknown, as its index may restart in each partition; pass a column's label, or a Series "
        "computed from the same dask frame"
    )
