"""`.gof` on dask's frames and groupbys: shuffle by key, test each partition, then line them up."""

from collections.abc import Hashable, Mapping
from typing import Any, Unpack

import dask
import dask.dataframe as dd
import pandas as pd
from dask.dataframe.dask_expr import new_collection
from dask.dataframe.dask_expr._expr import LE, LT, are_co_aligned
from dask.dataframe.dispatch import meta_nonempty

from .._advice import doubts
from .._advice.classes import about_cut
from .._pipeline.arguments import (
    OF_TESTS,
    Arguments,
    Distribution,
    Distributions,
    Points,
    Tests,
    takes_arguments,
)
from .._pipeline.call import Call
from .._reading.clocks import holds_times
from .._reading.columns import choose_columns
from .._reading.companions import name_sources
from .._reading.groups import ungroup
from .._reading.layout import column_name
from .._reading.samples import has_intervals
from .._reading.values import holds_intervals, is_duration
from .dask_rows import Reader, key_values
from .dask_tasks import Plan, empty_result, finish, run_partition

# What a lazy frame is taken to have, where its length would decide whether to warn.
_MANY_ROWS = 10_000


class GofDaskAccessor:
    """Goodness-of-fit tests on a dask Series, DataFrame or groupby."""

    def __init__(self, container: Any) -> None:
        self._container = container

    @takes_arguments()
    def test(
        self, dist: Distribution, tests: Tests = None, **arguments: Unpack[Arguments]
    ) -> dd.DataFrame:
        """`DataFrame.gof.test`, lazily. Each group must fit in one worker's memory.

        Parameters
        ----------
        dist : str or scipy distribution
        tests : str, function or list, optional
        **arguments
            See `Arguments`.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import gofaccessor as gof
        >>> fluid = dd.from_pandas(gof.datasets.load("insulating_fluid"), npartitions=3)
        >>> fluid.groupby("voltage_kv").gof.test("weibull").compute()["n"].tolist()
        [3, 5, 11, 15, 19, 15, 8]
        """
        return _answer(self._container, Call.to_test(dist, tests, arguments), arguments)

    @takes_arguments()
    def compare(
        self, dists: Distributions | None = None, test: Tests = None, **arguments: Unpack[Arguments]
    ) -> dd.DataFrame:
        """`DataFrame.gof.compare`, lazily. Each group must fit in one worker's memory.

        Parameters
        ----------
        dists : list, dict or "all", optional
        test : str, optional
        **arguments
            See `Arguments`.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import gofaccessor as gof
        >>> kevlar = dd.from_pandas(gof.datasets.load("kevlar"), npartitions=3)
        >>> kevlar.gof.compare(["exponential", "weibull"]).compute()["aic_rank"].tolist()
        [2, 1]
        """
        return _answer(self._container, Call.to_compare(dists, test, arguments), arguments)

    @takes_arguments(without=OF_TESTS)
    def estimate(
        self,
        dist: Distributions,
        *,
        quantile: Points = None,
        cdf: Points = None,
        mean: bool = False,
        at: Mapping[Hashable, Any] | None = None,
        confidence: float = 0.95,
        **arguments: Unpack[Arguments],
    ) -> dd.DataFrame:
        """`DataFrame.gof.estimate`, lazily. Each group must fit in one worker's memory.

        Parameters
        ----------
        dist : str, scipy family, list or dict
        quantile, cdf, mean, at, confidence
            As in `gof.estimate`.
        **arguments
            See `Arguments`.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import gofaccessor as gof
        >>> kevlar = dd.from_pandas(gof.datasets.load("kevlar"), npartitions=3)
        >>> kevlar.gof.estimate("weibull").compute()["quantity"].tolist()
        ['shape', 'scale']
        """
        wanted = {
            "quantile": quantile,
            "cdf": cdf,
            "mean": mean,
            "at": at,
            "confidence": confidence,
        }
        return _answer(self._container, Call.to_estimate(dist, arguments, **wanted), arguments)


def _answer(container: Any, call: Call, arguments: Arguments) -> dd.DataFrame:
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
        if isinstance(getattr(sources[argument], "expr", None), LT | LE):  # as in hours < 2000
            stand_ins[argument] = stand_ins[argument].rename(None)
    positions, notes = choose_columns(grouped, arguments.get("columns"), stand_ins)
    if has_intervals(grouped, positions, stand_ins):
        call = call.with_settings(companions=[*call.companions, "upper"])
    labels, request = typed.columns[positions].tolist(), call.requests()[0]
    for position, label in zip(positions, labels, strict=True):
        if not holds_intervals(column := typed.iloc[:, position]):
            call.check_points(is_duration(column), column_name(label))
    notes += doubts.about_counts(grouped, positions, stand_ins, request, by_dtype=True)
    notes += doubts.about_event(stand_ins) + about_cut(typed.iloc[:, positions], _MANY_ROWS)

    inputs = [*by, *sources.values()]
    lazy = [item for item in inputs if dask.is_dask_collection(item)]
    eager = [None if dask.is_dask_collection(item) else item for item in inputs]
    is_timed = holds_times(data._meta.index) and "clusters" not in sources
    reader = Reader(
        labels, list(sources), "upper" in call.companions, request.family.discrete, is_timed, eager
    )
    meta = reader.flatten(data._meta, *map(_stand_in, lazy))
    flat = dd.map_partitions(reader.flatten, data, *lazy, meta=meta, enforce_metadata=False)
    flat = flat.shuffle("route", ignore_index=True) if by else flat.repartition(npartitions=1)

    key_names, settings = [], {}
    if is_grouped:
        keys = [key_values(data._meta, _stand_in(key)) for key in by]
        key_names = list(ungroup(data._meta.groupby(keys, observed=True)).keys)
        settings = {n: getattr(container, n) is not False for n in ("sort", "dropna", "observed")}
    plan = Plan(call, labels, key_names, settings, meta, notes, flat.npartitions)
    parts = [dask.delayed(run_partition)(part, plan) for part in flat.to_delayed()]
    with dask.config.set({"dataframe.convert-string": False}):
        result = dask.delayed(finish)(parts, plan)
        return dd.from_delayed([result], meta=empty_result(plan), verify_meta=False)


def _with_rows(meta: pd.DataFrame) -> pd.DataFrame:
    """Made-up rows of the right dtypes. dask cannot make up intervals, so they are categories."""
    meta = meta.copy()
    for position, dtype in enumerate(meta.dtypes):
        if isinstance(dtype, pd.IntervalDtype):
            meta.isetitem(position, pd.Categorical([], [pd.Interval(0, 1)]))
    return meta_nonempty(meta)


def _stand_in(source: Any) -> Any:
    return getattr(source, "_meta", source)


def _aligned(data: Any, argument: str, source: Any) -> Any:
    """A Series in the data's partitions. Anything else stays as it is."""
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
    elif argument == "clusters" and not isinstance(source, Hashable):
        raise TypeError(
            "clusters: an array cannot be lined up with a dask frame; pass a column's label, "
            "or a Series or Index computed from the frame, such as data.index.year"
        )
    else:
        return source
    raise ValueError(
        f"{argument}: the Series cannot be lined up with a dask frame whose divisions are "
        "unknown, as its index may restart in each partition; pass a column's label, or a Series "
        "computed from the same dask frame"
    )
