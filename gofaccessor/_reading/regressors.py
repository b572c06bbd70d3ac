"""Tells a list of regressors from one regressor's values, and gives each regressor a label."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any, NamedTuple

import pandas as pd
from pandas.api.types import is_list_like


class RegressorName(NamedTuple):
    #: What `at` and the result call it, which no other regressor of the call shares.
    label: Hashable
    #: Its own name, or else its place in its list. Both x and np.log(x) are named x.
    own: Hashable


class Extent(NamedTuple):
    """The labels that a container has for its columns, and the lengths that one may have."""

    labels: Collection[Hashable]
    lengths: Collection[int]


def as_regressors(given: list[Any] | pd.Index, extent: Extent) -> list[Any]:
    """The regressors that a list or an Index stands for: its items, or just itself."""
    if not holds_values(given, extent):
        return list(given)
    return [given if isinstance(given, pd.Index) else pd.Index(given, tupleize_cols=False)]


def holds_values(items: list[Any] | pd.Index, extent: Extent) -> bool:
    """Whether these are a column's values, and not labels or columns."""
    if not len(items):
        return isinstance(items, pd.Index) and 0 in extent.lengths
    if isinstance(items, list) and any(map(_is_a_column, items)):
        return False
    is_label = (item in extent.labels for item in items)
    if len(items) in extent.lengths:
        return not all(is_label) or len(set(items)) < len(items)
    # Numbers or times of the wrong length are better refused as that than as unknown labels.
    return isinstance(items, pd.Index) and items.dtype.kind != "O" and not any(is_label)


def _is_a_column(item: Any) -> bool:
    return hasattr(item, "to_pandas") or is_list_like(item)


def regressor_names(sources: Mapping[str, Any]) -> dict[str, RegressorName]:
    """The names of the covariates and then the factors, under keys such as "factors[0]"."""
    covariates, factors = _names(sources, "covariates"), _names(sources, "factors")
    of_covariates = {name.label for name in covariates.values()}
    taken = of_covariates | {name.label for name in factors.values()}
    for argument, (label, own) in factors.items():
        if label in of_covariates:
            while label in taken:
                label = f"factor_{label}"
            factors[argument] = RegressorName(label, own)
    return covariates | factors


def _names(sources: Mapping[str, Any], kind: str) -> dict[str, RegressorName]:
    names: dict[str, RegressorName] = {}
    taken = set()
    for argument, source in sources.items():
        if argument.startswith(kind):
            own = getattr(source, "name", source)
            label = own = len(names) if own is None or not isinstance(own, Hashable) else own
            while str(label) in taken:
                label = f"{label}_{len(names)}"
            taken.add(str(label))
            names[argument] = RegressorName(label, own)
    return names
