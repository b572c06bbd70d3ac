"""The catalogue as a frame."""

from typing import Any

import pandas as pd

from .._catalogue import Test, tests_for
from .._families import FAMILIES, find_family
from .._samples import Kind

_INCOMPLETE = Kind.CENSORED, Kind.CONSECUTIVE, Kind.RANKS, Kind.ROUNDED, Kind.INTERVALS


def _incomplete_data(test: Test) -> list[Kind]:
    kinds = [Kind.ROUNDED] if test.needs_complete else _INCOMPLETE
    return [kind for kind in kinds if test.takes((kind,))]


def list_tests(dist: Any = None) -> pd.DataFrame:
    """The tests of one distribution, or of every family.

    Parameters
    ----------
    dist : str or frozen scipy distribution, optional

    Returns
    -------
    DataFrame
        One row per family and test. `censoring` lists the incomplete data that the test takes.
        All of them take complete samples. Rounded ones have `pearson` as well.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.list_tests("geometric").query("recommended")["test"].tolist()
    ['ad', 'bh', 'gst']
    """
    return pd.DataFrame(
        {
            "dist": family.name,
            "test": test.name,
            "tail": test.tail,
            "min_n": max(family.min_n, test.min_n, test.min_failures),
            "censoring": ", ".join(_incomplete_data(test)) or "none",
            "recommended": test.recommended,
            "description": test.description,
            "reference": test.reference,
        }
        for family in (FAMILIES.values() if dist is None else [find_family(dist)])
        for test in tests_for(family)
        if test.takes((Kind.COMPLETE,))
    )
