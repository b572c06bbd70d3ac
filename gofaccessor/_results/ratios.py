"""Divides the rows of `estimate` by those of other samples."""

import numpy as np
import pandas as pd

from .._limits.ratios import ratio_with_limits
from .._types import Array

NUMBERS = ["estimate", "lower", "upper"]
_WITH_NUMBERS = ["ok", "ties", "unreliable"]


def places_in_at(rows: pd.DataFrame) -> Array:
    """Each row's place in `at`. A sample has each source's quantity once for every place."""
    names = [rows.index, rows["dist"].to_numpy(), rows["quantity"].to_numpy()]
    return rows.groupby(names, sort=False).cumcount().to_numpy()


def counterparts(rows: pd.DataFrame, references: Array) -> pd.DataFrame:
    """For each row, the same one of its sample's reference, which is blank if there is none.

    The index of `rows` numbers the samples, and `references` has a number or −1 for each sample.
    """
    names = [rows["dist"].to_numpy(), rows["quantity"].to_numpy(), places_in_at(rows)]
    wanted = pd.MultiIndex.from_arrays([references[rows.index], *names])
    return rows.set_axis(pd.MultiIndex.from_arrays([rows.index, *names])).reindex(wanted)


def divided(rows: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Each row over the one in the same position, with the status of whichever is not `ok`."""
    numbers = ratio_with_limits(*(each[NUMBERS].to_numpy(float).T for each in (rows, others)))
    own, other = (each["status"].to_numpy(object, na_value="no_fit") for each in (rows, others))
    status = np.where(own == "ok", other, own)
    status[np.isnan(numbers[1]) & np.isin(status, _WITH_NUMBERS)] = "no_fit"
    ratios = rows.assign(
        quantity=rows["quantity"] + " ratio", **dict(zip(NUMBERS, numbers, strict=True))
    )
    return ratios.assign(status=pd.array(status, rows["status"].dtype))


def without_references(rows: pd.DataFrame, references: Array) -> pd.DataFrame:
    return rows[references[rows.index] != rows.index]
