"""A folder of tables that the user builds."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._catalogue import Test, choose_tests, find_test
from .._families import FAMILIES, SPECIFIED, Family, find_family
from .._runtime import Workers, check_executor
from .._runtime.checks import check_memory, check_replicates, check_work, seed_or_entropy
from . import folder, format
from .grid import check_grid, simulation_at
from .lookup import table_names

if TYPE_CHECKING:
    import xarray as xr

_BYTES_PER_VALUE = 48
#: A size, a parameter value, and the tests still to simulate there.
Cell = tuple[int, float | None, tuple[str, ...]]


class TableStore:
    """A folder of critical-value tables, one netCDF file per family and test.

    Nothing is written until `build` is called. Pass the store to `set_options` to have
    `.gof.test` and `critical_values` read it.

    Parameters
    ----------
    path : str or path
        The folder.

    Examples
    --------
    >>> import tempfile
    >>> import gofaccessor as gof
    >>> store = gof.TableStore(tempfile.mkdtemp())
    >>> store.build("weibull", "ejg", n=[15, 20], n_sim=20_000)
    >>> store.open("weibull", "ejg")["lower"].sel(alpha=0.05).values.round(2)
    array([0.86, 0.88], dtype=float32)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = Path(path).expanduser().absolute()

    def __fspath__(self) -> str:
        return str(self._path)

    def __repr__(self) -> str:
        return f"TableStore({str(self._path)!r})"

    def build(
        self,
        dist: Any,
        tests: str | list[str],
        n: Any,
        param: Any = None,
        *,
        n_sim: int = 100_000,
        seed: int | None = 0,
        executor: Executor | None = None,
    ) -> None:
        """Simulate whichever of these critical values the store does not hold yet.

        Each size is saved as it finishes, so running a killed build again resumes it. Several
        processes may build into one folder.

        Parameters
        ----------
        dist : str or frozen continuous scipy distribution
        tests : str or list of str
            As in `.gof.test`. The parts of a combined test are built too.
        n : int or list of int
        param : float or list of float
            The one parameter that the null depends on, if any, such as the gamma's `shape`.
        n_sim, seed : int
            Replicates per size and parameter value, and their seed. A table has one of each.
        executor : concurrent.futures.Executor, optional
            Runs the sizes side by side, and gives the same numbers.

        Examples
        --------
        >>> import tempfile
        >>> import gofaccessor as gof
        >>> gof.TableStore(tempfile.mkdtemp()).build("gamma", ["ad", "ks"], 12, [0.5, 2], n_sim=999)
        """
        family = _tabulated(find_family(dist))
        chosen = choose_tests(family, tests, lambda test: test.pivotal)
        wanted = {part.key: part for test in chosen for part in test.with_parts}
        grid = list(product(*check_grid(family, chosen, n, param)))
        n_sim, seed = check_replicates(n_sim, len(wanted), least=9), seed_or_entropy(seed)
        check_work(n_sim * sum(size for size, _ in grid))
        largest = max(size for size, _ in grid)
        check_memory(f"a sample of n={largest:,}", _BYTES_PER_VALUE * largest)
        check_executor(executor)
        held = {key: _cells(self._read(family, test, n_sim, seed)) for key, test in wanted.items()}
        costs: dict[Cell, float] = {
            (*point, missing): point[0]
            for point in grid
            if (missing := tuple(key for key in wanted if point not in held[key]))
        }
        self._path.mkdir(parents=True, exist_ok=True)
        folder.clear_temporary_files(self._path)
        with Workers.from_options() as workers:
            job = partial(_simulate_cell, family.name, n_sim, seed)
            for _, cells in workers.jobs(job, costs, executor):
                with folder.locked(self._path):
                    for key, cell in cells.items():
                        table = self._read(family, wanted[key], n_sim, seed)
                        merged = cell if table is None else _merge(table, cell)
                        format.write(self._file(family.name, wanted[key]), merged)

    def open(self, dist: Any, test: str) -> xr.Dataset:
        """Read one table: `lower` and `upper` over `n`, `alpha` and, if it matters, `param`.

        Examples
        --------
        >>> import tempfile
        >>> import gofaccessor as gof
        >>> store = gof.TableStore(tempfile.mkdtemp())
        >>> store.build("akash", "ad", n=[10, 20], param=[0.5, 1, 2], n_sim=999)
        >>> store.open("akash", "ad")["upper"].dims
        ('n', 'param', 'alpha')
        """
        family = find_family(dist)
        record = find_test(family, test)
        for name in table_names(family):
            if self._file(name, record).is_file():
                return format.read(self._file(name, record), name, record)
        raise KeyError(f"{self._path} has no {family.name} {test} table; build it first")

    def _file(self, family: str, test: Test) -> Path:
        return self._path / format.file_name(family, test)

    def _read(self, family: Family, test: Test, n_sim: int, seed: int) -> xr.Dataset | None:
        """The table that a build is about to extend."""
        path = self._file(family.name, test)
        if not path.exists():
            return None
        table = format.read(path, family.name, test)
        if (table.attrs["n_sim"], table.attrs["seed"]) != (n_sim, str(seed)):
            raise ValueError(
                f"{path} was built with n_sim={table.attrs['n_sim']} and "
                f"seed={table.attrs['seed']}; extend it with the same, or use another folder"
            )
        return table


def _tabulated(family: Family) -> Family:
    if not table_names(family):
        raise ValueError(
            f"dist: {family.name} has a null of its own, which tables do not hold; "
            "critical_values and .gof.test simulate it"
        )
    return family if family.distribution.parameters else SPECIFIED


def _cells(table: xr.Dataset | None) -> set[tuple[int, float | None]]:
    if table is None:
        return set()
    params = table["param"].values.tolist() if "param" in table.dims else [None]
    points = product(table["n"].values.tolist(), params)
    return {p for p, count in zip(points, table["replicates"].values.flat, strict=True) if count}


def _merge(table: xr.Dataset, cell: xr.Dataset) -> xr.Dataset:
    merged = cell.combine_first(table)
    return merged.sortby([dim for dim in ("n", "param") if dim in merged.dims])


def _simulate_cell(
    family_name: str, n_sim: int, seed: int, cell: Cell, workers: Workers
) -> dict[str, xr.Dataset]:
    """Simulate one cell. It takes names, not records, so that it can go to another process."""
    n, param, keys = cell
    family = FAMILIES.get(family_name, SPECIFIED)
    tests = [find_test(family, key) for key in keys]
    nulls = simulation_at(family, n, param, n_sim, seed).run(tests, workers)
    if not all(null.replicates for null in nulls.values()):
        raise ValueError(f"param: no sample of {n} could be fitted at {param}; leave it out")
    return {t.key: format.cell(nulls[t.key], family_name, t, n, param, n_sim, seed) for t in tests}
