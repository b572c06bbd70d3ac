"""Combines the p-values of many groups into one."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._runtime import suggest, warn

_POOLED_BY = ["column", "dist", "test"]
# Groups that share a null share its Monte Carlo error, which inflates the variance of Fisher's
# statistic by about (groups / replicates). Past this inflation, a 5% test rejects over 6.5%.
_MOST_INFLATION = 0.2


def pool(result: pd.DataFrame, by: Any = None) -> pd.DataFrame:
    """Combine the groups' p-values by Fisher's method: do they all fit?

    The statistic is −2 Σ log p, which is χ² with two degrees of freedom per group. The groups must
    be independent. Those that were not tested are left out.

    Parameters
    ----------
    result : DataFrame
        From `.gof.test` or `.gof.compare`. A lazy one is computed.
    by : label or list, optional
        Group keys to keep apart.

    Returns
    -------
    DataFrame
        `n_groups`, `statistic` and `pvalue` for each column, dist and test.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> fluid = gof.datasets.load("insulating_fluid")
    >>> pooled = gof.pool(fluid.groupby("voltage_kv").gof.test("exponential"))
    >>> pooled[["n_groups", "pvalue"]].round(3)
       n_groups  pvalue
    0         7   0.001
    """
    if hasattr(result, "npartitions"):  # A lazy result is small enough to compute.
        result = result.compute()
    if not isinstance(result, pd.DataFrame):
        given = f"{type(result).__module__.partition('.')[0]}.{type(result).__name__}"
        raise TypeError(f"result must be the pandas or dask frame from .gof.test, not {given}")
    kept = [] if by is None else by if isinstance(by, list) else [by]
    keys = [*(key for key in kept if key not in _POOLED_BY), *_POOLED_BY]
    if absent := [label for label in (*_POOLED_BY, "pvalue") if label not in result.columns]:
        raise KeyError(f"result lacks {absent}; pass the whole DataFrame from .gof.test")
    for label in kept:
        if label not in result.columns:
            raise KeyError(f"by: no column {label!r}. {suggest(label, result.columns)}")
    result = result.reset_index(drop=True)
    pool_of = result.groupby(keys, sort=False, dropna=False, observed=True).ngroup()
    with np.errstate(divide="ignore"):
        terms = (-2 * np.log(result["pvalue"])).groupby(pool_of, sort=False)
    pooled = result.loc[~pool_of.duplicated(), keys].reset_index(drop=True)
    pooled["n_groups"] = terms.count().to_numpy()
    pooled["statistic"] = terms.sum(min_count=1).to_numpy()
    pooled["pvalue"] = scipy.special.chdtrc(2 * pooled["n_groups"], pooled["statistic"])
    if {"n", "n_sim", "method"} <= set(result.columns):
        warn(_sharing_notes(result, pool_of))
    return pooled


def _sharing_notes(result: pd.DataFrame, pool_of: pd.Series) -> list[str]:
    rows = result.assign(pool=pool_of)[result["method"].isin(["table", "monte-carlo"])]
    n_sharing = rows.groupby(["pool", "n"])["n_sim"].transform("size")
    if not (n_sharing / rows["n_sim"]).groupby(rows["pool"]).mean().gt(_MOST_INFLATION).any():
        return []
    return [
        f"Up to {n_sharing.max():,} groups share one simulated null, so its Monte Carlo error "
        "makes the pooled p-value unreliable. Test them with method='simulate' and an n_sim of at "
        "least ten times that."
    ]
