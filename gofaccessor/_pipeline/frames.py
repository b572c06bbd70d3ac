"""The steps that depend on a frame's labels and dtypes, which pandas and dask share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._advice.classes import about_cut
from .._advice.misdescribed import about_counts
from .._reading import Grouped, Samples, column_name, find_companion, has_intervals
from .._reading.companions import ByColumn
from .._reading.covariates import read_covariate
from .._reading.stray_commas import about_stray_commas
from .._reading.values import other_than_numbers
from .._request import Request
from .call import Call
from .units import Stated, check_stated

# A lazy frame is taken to have this many rows, where its length would decide whether to warn.
_MANY_ROWS = 10_000


def with_intervals(call: Call, grouped: Grouped, positions: list[int], sources: Mapping) -> Call:
    """The call, with `upper` among its companions if a column of intervals supplies it."""
    if not has_intervals(grouped, positions, sources):
        return call
    return replace(call, settings=call.settings | {"companions": [*call.companions, "upper"]})


def with_flags(call: Call, flags: Sequence[str]) -> Call:
    """The call, with the flags that a laboratory's text supplies in place of any `limit`."""
    if not flags:
        return call
    companions = [name for name in call.companions if name not in ("limit", *flags)]
    settings = {"companions": [*companions, *flags], "from_text": True}
    return replace(call, settings=call.settings | settings)


def about_limit(grouped: Grouped, sources: Mapping, samples: Samples) -> list[str]:
    """Notes on columns that mark no non-detect, though some of their values are within `limit`."""
    source = sources.get("limit")
    if source is None or isinstance(source, ByColumn):
        return []
    limits = pd.to_numeric(find_companion(grouped, "limit", source)[0], errors="coerce")
    limits = limits.to_numpy(float, na_value=np.nan)
    return [
        f"limit is only for results such as 'ND', and {column_name(label)} has none, so its values "
        "at or under the limit were taken as measured. If they are non-detects, write them as "
        "'ND'. If not, leave limit out."
        for column, label in zip(samples.columns, samples.labels, strict=True)
        if (column.values <= limits).any() and not column.companions["below"].any()
    ]


def about_stated(
    stated: list[Stated], grouped: Grouped, sources: Mapping, samples: Samples
) -> list[str]:
    """Notes on the values, once checked against the frame that these samples were read from."""
    if not stated:
        return []
    columns = dict(zip(map(column_name, samples.labels), samples.in_seconds, strict=True))
    arguments = (item.covariate for item in stated if item.covariate)
    covariates = {name: read_covariate(grouped, name, sources) for name in arguments}
    return check_stated(stated, columns, covariates)


def about_frame(
    request: Request, grouped: Grouped, positions: list[int], sources: Mapping, units: float | None
) -> list[str]:
    """Notes on the frame's index, other columns and bins. A lazy frame's `units` are None."""
    notes = about_counts(grouped, positions, sources, request, by_dtype=units is None)
    if units is not None:
        notes += about_stray_commas(grouped.frame if grouped.parent is None else grouped.parent)
    if request.given.has("upper"):
        each = _MANY_ROWS if units is None else units / max(len(grouped.keys), 1)
        notes += about_cut(other_than_numbers(grouped.frame, positions).values(), each)
    return notes
