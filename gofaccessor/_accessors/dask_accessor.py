"""`.gof` on dask's frames and groupbys: shuffle by key, test each partition, then line them up."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from dask.dataframe.dask_expr import new_collection
from dask.dataframe.dispatch import concat, meta_nonempty

from .._checks import warn
from .._engine.outcome import Outcome, Status
from .._engine.ragged import Column
from .._engine.report import status_notes
from .._engine.request import Request, make_request
from .._engine.run import run
from .._math.jit import Array
from .._options import current_options
from .._workers import Workers
from .columns import Layout, choose_columns, gather, name_companions
from .frames import result_rows, with_keys
from .groups import Grouped, ungroup

# Rows are numbered partition·this + row, which orders them without counting any partition.
_ROWS_PER_PARTITION = 2**40


class GofDaskAccessor:
    """Goodness-of-fit tests on a dask Series, DataFrame or groupby."""

    def __init__(self, container: Any) -> None:
        self._container = container

    def test(
        self,
        dist: Any,
        tests: str | list[str] = "ad",
        *,
        columns: Any = None,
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
    ) -> dd.DataFrame:
        """`DataFrame.gof.test`, lazily. Each group must fit in one worker's memory.

        Examples
        --------
        >>> import dask.dataframe as dd
        >>> import gofaccessor as gof
        >>> fluid = dd.from_pandas(gof.datasets.load("insulating_fluid"), npartitions=3)
        >>> fluid.groupby("voltage_kv").gof.test("weibull").compute()["n"].tolist()
        [3, 5, 11, 15, 19, 15, 8]
        """
        companions = name_companions(event, rank, size, covariates)
        arguments: dict[str, Any] = {
            "alpha": alpha, "method": method, "n_sim": n_sim, "adjust": adjust,
            "resolution": resolution, "options": options, "companions": list(companions),
            "context": current_options(),
        }  # fmt: skip
        arguments["seed"] = make_request(dist, tests, seed=seed, **arguments).seed
        container = self._container
        grouping = not dask.is_dask_collection(container)
        data, by = (container.obj, container.by) if grouping else (container, [])
        by = [new_collection(key) if hasattr(key, "_meta") else key for key in by]

        # Everything about labels and dtypes is settled now, on dask's empty stand-in for the data.
        grouped = ungroup(container._meta)
        stand_ins = {name: getattr(s, "_meta", s) for name, s in companions.items()}
        typed = meta_nonempty(grouped.frame)
        parent = grouped.parent if grouped.is_series else typed
        positions, _ = choose_columns(
            grouped._replace(frame=typed, parent=parent), columns, stand_ins
        )
        labels = grouped.frame.columns[positions].tolist()
        keys = [_key_values(data._meta, getattr(key, "_meta", key)) for key in by]
        key_names = list(ungroup(data._meta.groupby(keys, observed=True)).keys) if by else []
        plan = _Plan(dist, tests, arguments, labels, key_names, _settings(container))

        sources = [*by, *companions.values()]
        lazy = [source for source in sources if dask.is_dask_collection(source)]
        eager = [None if dask.is_dask_collection(source) else source for source in sources]
        meta = _flatten(data._meta, *(source._meta for source in lazy), plan=plan, eager=eager)
        flat = dd.map_partitions(
            _flatten, data, *lazy, plan=plan, eager=eager, meta=meta, enforce_metadata=False
        )
        flat = flat.shuffle(plan.keys, ignore_index=True) if by else flat.repartition(npartitions=1)
        parts = [dask.delayed(_test_partition)(part, plan) for part in flat.to_delayed()]
        empty = _Part(meta, [], {})
        with dask.config.set({"dataframe.convert-string": False}):
            return dd.from_delayed(
                [dask.delayed(_finish)(parts, plan)],
                meta=_line_up([empty], plan)[0].iloc[:0],
                verify_meta=False,
            )


@dataclass(frozen=True)
class _Plan:
    """What every task needs, in a form that can be sent to another process."""

    dist: Any
    tests: Any
    arguments: dict[str, Any]
    labels: list[Hashable]
    key_names: list[Hashable]
    groupby_settings: dict[str, bool]

    @property
    def keys(self) -> list[str]:
        return [f"key{i}" for i in range(len(self.key_names))]

    def request(self) -> Request:
        return make_request(self.dist, self.tests, **self.arguments)

    def group(self, flat: pd.DataFrame, **settings: bool) -> tuple[Grouped, Layout]:
        settings = self.groupby_settings | settings
        grouped = ungroup(flat.groupby(self.keys, **settings) if self.keys else flat)
        names = pd.Index(self.key_names, dtype=object, tupleize_cols=False)
        return grouped, Layout(grouped.keys.set_axis(names, axis=1), self.labels)


class _Part(NamedTuple):
    #: The earliest row of each group in the partition.
    firsts: pd.DataFrame
    tests: list[str]
    arrays: dict[str, Array]


def _settings(container: Any) -> dict[str, bool]:
    if dask.is_dask_collection(container):
        return {}
    return {name: getattr(container, name) is not False for name in ("sort", "dropna", "observed")}


def _flatten(
    data: Any, *lazy: pd.Series, plan: _Plan, eager: list[Any], partition_info: Any = None
) -> pd.DataFrame:
    """One partition as plain columns: keys, float values, companions and each row's position."""
    remaining = iter(lazy)
    sources = [next(remaining) if source is None else source for source in eager]
    by, companions = sources[: len(plan.keys)], sources[len(plan.keys) :]
    named = dict(zip(plan.arguments["companions"], companions, strict=True))
    samples = gather(ungroup(data), list(dict.fromkeys(plan.labels)), named)
    flat = {name: _key_values(data, key).array for name, key in zip(plan.keys, by, strict=True)}
    flat |= {f"value{i}": column.values for i, column in enumerate(samples.columns)}
    first = partition_info["number"] * _ROWS_PER_PARTITION if partition_info else 0
    flat |= {**samples.columns[0].companions, "position": first + np.arange(len(data))}
    return pd.DataFrame({n: pd.Series(v, dtype=_dtype(v)) for n, v in flat.items()})


def _dtype(values: Any) -> Any:
    """Stops pandas from inferring, per partition, a dtype for keys that are objects."""
    return object if pd.api.types.is_object_dtype(values) else None


def _key_values(data: Any, key: Any) -> pd.Series | pd.Index:
    if isinstance(key, pd.Series | pd.Index):
        return key
    if callable(key):
        return data.index.map(key)
    return data[key] if key in getattr(data, "columns", ()) else data.index.get_level_values(key)


def _test_partition(flat: pd.DataFrame, plan: _Plan) -> _Part:
    flat = flat.sort_values("position", ignore_index=True)
    grouped, layout = plan.group(flat, observed=True)
    companions = {name: flat[name].to_numpy() for name in plan.arguments["companions"]}
    columns = [
        Column(flat[f"value{i}"].to_numpy(), grouped.codes, len(grouped.keys), companions)
        for i in range(len(plan.labels))
    ]
    with Workers.serial() as workers, layout.naming_errors():
        outcome = run(plan.request(), columns, workers)
    codes, firsts = np.unique(grouped.codes, return_index=True)
    tests = [test.name for test in outcome.tests]
    return _Part(flat.iloc[firsts[codes >= 0]], tests, outcome.arrays())


def _finish(parts: list[_Part], plan: _Plan) -> pd.DataFrame:
    result, notes = _line_up(parts, plan)
    warn(notes)
    return result


def _line_up(parts: list[_Part], plan: _Plan) -> tuple[pd.DataFrame, list[str]]:
    """Let pandas order the groups and add the empty ones, then drop each part into its place."""
    parts = [part for part in parts if len(part.firsts)] or [parts[0]._replace(arrays={})]
    firsts = concat([part.firsts for part in parts], ignore_index=True)
    order = np.argsort(firsts["position"].to_numpy())
    grouped, layout = plan.group(firsts.iloc[order])
    places = np.split(grouped.codes[np.argsort(order)], np.cumsum([len(p.firsts) for p in parts]))

    request = plan.request()
    tests = [t for t in request.tests if all(t.name in p.tests for p in parts if p.arrays)]
    request, width = replace(request, tests=tuple(tests)), len(plan.labels)
    outcome = Outcome(len(grouped.keys) * width, request)
    outcome.status[:] = Status.too_few
    merged = outcome.arrays()
    for part, groups in zip(parts, places, strict=False):
        samples = (groups[:, None] * width + np.arange(width)).ravel()
        for name, values in part.arrays.items():
            if values.ndim == 2:
                values = values[:, [part.tests.index(test.name) for test in tests]]
            merged[name][samples] = values
    result = with_keys(result_rows(request, outcome, layout), layout.keys)
    return result, status_notes(request, outcome, layout.describe)
