"""Critical values on request."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._catalogue import find_test
from .._families import find_family
from .._runtime import Workers, as_list, current_options, number_between
from .._runtime.checks import MAX_GRID, check_work, within_limit
from .grid import check_grid, simulation_at
from .lookup import find_tables

if TYPE_CHECKING:
    import xarray as xr

_N_SIM = 99_999


@np.errstate(all="ignore")
def critical_values(
    dist: Any, test: str, n: Any, alpha: Any = 0.05, param: Any = None
) -> xr.Dataset:
    """The interval of a statistic within which a test does not reject.

    Values come from the user's store or the shipped tables. Where neither covers a case, it is
    simulated with 99,999 replicates.

    Parameters
    ----------
    dist : str or frozen scipy distribution
    test : str
    n, alpha, param : scalar or list
        A list becomes a dimension. `param` is the one parameter that the null depends on, if any,
        such as the gamma's or the GEV's `shape`.

    Returns
    -------
    xarray.Dataset
        Variables `lower` and `upper`, infinite on a side that never rejects.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.critical_values("weibull", "ad", n=[10, 50])["upper"].values.round(2)
    array([0.72, 0.75])
    """
    import xarray as xr

    family = find_family(dist)
    record = find_test(family, test)
    sizes, params = check_grid(family, [record], n, param)
    levels = [number_between("alpha", level, 0, 1) for level in as_list("alpha", alpha)]
    cells = len(sizes) * len(params)
    within_limit("the number of critical values", cells * len(levels), 100 * MAX_GRID)
    size = np.repeat(sizes, len(params))
    shape = np.tile([1.0 if value is None else value for value in params], len(sizes))
    bounds, pending = np.empty((2, cells, len(levels))), np.ones(cells, bool)

    for tables in find_tables(family, record, current_options().tables):
        table = tables[record.key]
        if (rows := pending & table.covers(size, shape)).any():
            null = table.null(size[rows], shape[rows])
            for k, level in enumerate(levels):
                bounds[0, rows, k], bounds[1, rows, k] = null.interval(level)
            pending &= ~rows
    check_work(_N_SIM * int(size[pending].sum()))
    with Workers.from_options() as workers:
        workers.expect(_N_SIM * int(size[pending].sum()))
        for row in np.flatnonzero(pending):
            simulation = simulation_at(family, int(size[row]), shape[row], _N_SIM, seed=0)
            simulated = simulation.run_shared([record], workers)[record.key]
            intervals = np.transpose([simulated.interval(level) for level in levels])
            bounds[:, row] = intervals if simulated.replicates else np.nan

    coords = {"n": sizes, "param": params, "alpha": levels}
    lower, upper = bounds.reshape(2, len(sizes), len(params), -1)
    result = xr.Dataset({"lower": (list(coords), lower), "upper": (list(coords), upper)}, coords)
    given = {"n": n, "param": param, "alpha": alpha}
    result = result.squeeze([dim for dim, value in given.items() if not np.iterable(value)])
    result = result if family.traits.table_parameter else result.drop_vars("param")
    return result.assign_attrs(dist=family.name, test=record.name)
