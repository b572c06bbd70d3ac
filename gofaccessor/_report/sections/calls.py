"""Writes a call of `report` as the user would type it."""

import numbers
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

_LONGEST_LIST = 12


class Verbatim(str):
    """Code, which is written as it stands."""


def call_text(given: Mapping[str, Any], **changes: Any) -> str:
    """The user's own call with some arguments changed."""
    arguments = {name: value for name, value in {**given, **changes}.items() if value is not None}
    arguments.pop("title", None)
    parts = [written(arguments.pop("dists"))] if "dists" in arguments else []
    parts += [f"{name}={written(value)}" for name, value in arguments.items()]
    return f".gof.report({', '.join(parts)})"


def written(value: Any) -> str:
    if isinstance(value, Verbatim):
        return str(value)
    if isinstance(value, timedelta | np.timedelta64):
        return f"pd.Timedelta('{pd.Timedelta(value)}')".replace(" 00:00:00", "")
    if isinstance(value, str | numbers.Number | np.bool_ | None):
        value = value.item() if isinstance(value, np.generic) else value
        return repr(value).replace("inf", "np.inf") if isinstance(value, float) else repr(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{written(k)}: {written(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple | range) and len(value) <= _LONGEST_LIST:
        items = ", ".join(map(written, value))
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    return "..."  # A column or a distribution is the user's own object, which has no name here.
