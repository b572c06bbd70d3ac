"""Turns the estimates in a result into a frozen distribution."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy

from .._families import FAMILIES, Family
from .._families.from_scipy.recognise import from_scipy
from .._families.registry import takes_threshold
from .._results.comparison import SHARE_OF_ZEROS
from .._results.variables import FAMILY, FROM_ZERO, OWN_FAMILY
from .._runtime import warn

_LOST_START = (
    "This row no longer says whether its counts start at 0 or 1, so 1 is assumed. Take it from the "
    "result itself, as with .iloc[0], and not from a joined or saved copy."
)


def fitted(row: Any) -> Any:
    """The distribution that was fitted in one row of a result, frozen.

    Use it for percentiles, such as a B10 life, and for probabilities. Do not test it on the sample
    that it was fitted to. With regressors it is the distribution at their mean, and with
    `zeros="apart"` that of the other values.

    Parameters
    ----------
    row : Series, DataFrame of one row, or Dataset of one cell
        From `test` or `compare`. Take a frame's row straight from the result if that had labels or
        families of your own or `options={"start": 0}`, which are noted in its `attrs`.

    Returns
    -------
    frozen scipy distribution

    Examples
    --------
    >>> import gofaccessor as gof
    >>> result = gof.datasets.load("kevlar").gof.test("weibull")
    >>> round(gof.fitted(result.iloc[0]).ppf(0.1))
    3242
    """
    if _is_from_estimate(row):
        raise ValueError(
            "row is from estimate, which does not keep the fitted distribution; pass a row from "
            "test or compare, with the same family and the same description of the data"
        )
    values = _as_dict(row)
    name, start = _name_and_start(values, getattr(row, "attrs", {}))
    values.pop(SHARE_OF_ZEROS, None)
    estimates = {
        name.removeprefix("est_"): float(value)
        for name, value in values.items()
        if isinstance(name, str) and name.startswith("est_") and not pd.isna(value)
    }
    if not estimates:
        status = values.get("status", "ok")
        cause = f"its status is {status}"
        if status in ("ok", "ties"):
            cause = "it was frozen already, or its est_ columns were left out"
        raise ValueError(f"this row has no estimates for {name}: {cause}")
    if name.startswith(OWN_FAMILY):
        raise ValueError(f"a result does not keep {name} family; call it with **{estimates}")
    for family in _families_called(name):
        own = {name: estimates.get(name, np.nan) for name in family.distribution.parameters}
        if set(own) == set(estimates) - ({"loc"} if takes_threshold(family) else set()):
            counts_from_one = family.distribution.counts_from_one
            if counts_from_one and start is None:
                warn([_LOST_START])
            frozen = in_scipy(family, **own)
            threshold = estimates.get("loc", 0) if takes_threshold(family) else 0
            loc = -1 if counts_from_one and start == 0 else threshold
            return frozen.dist(*frozen.args, **frozen.kwds, loc=loc) if loc else frozen
    raise ValueError(
        f"no family called {name!r} has the parameters {list(estimates)}; pass the row with all "
        "of its est_ columns, or freeze your own distribution with them"
    )


def in_scipy(family: Family, **estimates: float) -> Any:
    """The frozen distribution: scipy's own, or else one that we publish, or else a wrapper."""
    from .. import distributions
    from .._to_scipy.wrapper import frozen

    if (theirs := family.distribution.as_scipy(**estimates)) is not None:
        return theirs
    if (ours := getattr(distributions, family.name, None)) is None:
        return frozen(family, estimates)
    # Programs read the discrete Weibull's parameters from `args`, and the others' from `kwds`.
    return ours(*estimates.values()) if "q" in estimates else ours(**estimates)


def _name_and_start(values: dict[Any, Any], attrs: dict[str, Any]) -> tuple[str, int | None]:
    """The family's name and first count, from the cell or from attrs, which a concat may drop."""
    if isinstance(name := values.get(FAMILY), str):
        return name.removesuffix(FROM_ZERO), 0 if name.endswith(FROM_ZERO) else 1
    label = values.get("dist", attrs.get("dist"))
    if label is None:
        raise KeyError("row has no 'dist'; pass a whole row from test or compare")
    return str(attrs.get(f"family of {label}", label)), attrs.get("start")


def _is_from_estimate(row: Any) -> bool:
    names = row.keys() if hasattr(row, "keys") else getattr(row, "_fields", ())
    return "estimate" in names and "confidence" in names


def _as_dict(row: Any) -> dict[Any, Any]:
    if hasattr(row, "data_vars"):
        # The estimates are the same for every test.
        cell = row.isel(test=0) if "test" in row.dims else row
        if any(size != 1 for size in cell.sizes.values()):
            raise ValueError(f"row has sizes {dict(cell.sizes)}; pick one cell with .sel")
        return {name: array.values.item() for name, array in cell.variables.items()}
    if isinstance(row, pd.DataFrame):
        if len(row) != 1:
            raise ValueError(f"row is a frame of {len(row):,} rows; pick one, as with .iloc[0]")
        return row.iloc[0].to_dict()
    if hasattr(row, "_asdict"):
        return row._asdict()
    if not isinstance(row, pd.Series | dict):
        raise TypeError(f"row must be one row of a result, not a {type(row).__name__}")
    return dict(row)


def _families_called(name: str) -> Iterator[Family]:
    """The families with this name. Ours and scipy's may share one, but differ in parameters."""
    from .. import distributions

    if name in FAMILIES:
        yield FAMILIES[name]
    for module in (scipy.stats, distributions):
        generator = getattr(module, name, None)
        if isinstance(generator, scipy.stats.rv_continuous | scipy.stats.rv_discrete):
            yield from filter(None, [from_scipy(generator)])
