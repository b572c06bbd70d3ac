"""The regressors' values at which `estimate` is asked for its quantities."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from pandas.api.types import is_list_like

from .._runtime import in_seconds, number_between, suggest
from .._runtime.checks import MAX_GRID, within_limit

Labels = Sequence[Hashable]
#: A value for each of some regressors, under keys such as "covariates[0]".
Place = Mapping[str, Any]


class ReferenceGroup(dict[Hashable, Any]):
    """A `versus` that names group keys. The engine fits each group alone, as if there were none."""


class Places(NamedTuple):
    #: Without `at` there is one place, which is empty.
    at: tuple[Place, ...]
    #: What the quantities are divided by is at these values, and otherwise at those of `at`.
    versus: Place | None
    #: The result's columns that record `at`, each with a value for every place.
    columns: Mapping[str, list[Any]]
    has_lists: bool

    @classmethod
    def checked(cls, at: Any, versus: Any, covariates: Labels, factors: Labels) -> Self:
        keys = {label: f"factors[{i}]" for i, label in enumerate(factors)}
        keys |= {label: f"covariates[{i}]" for i, label in enumerate(covariates)}
        by_label = _checked("at", at, keys)
        lengths = {len(by_label[label]) for label in by_label if is_list(at[label], keys[label])}
        if len(lengths) > 1:
            raise ValueError(
                f"at: the lists have different lengths, {sorted(lengths)}. Each position is one "
                "row of the result, so give lists of equal length, or single values"
            )
        count = max(lengths, default=1)
        by_label = {label: values * (count // len(values)) for label, values in by_label.items()}
        places = ({keys[name]: v[i] for name, v in by_label.items()} for i in range(count))
        columns = {f"at_{label}": values for label, values in by_label.items()}
        return cls(tuple(places), _reference(versus, keys), columns, bool(lengths))


def is_list(value: Any, key: str) -> bool:
    """Whether it holds several values. A tuple may be one level of a factor."""
    is_level = isinstance(value, tuple) and key.startswith("factors")
    return is_list_like(value, allow_sets=False) and not is_level and not isinstance(value, Mapping)


def listed(value: Any, key: str) -> list[Any]:
    return list(value) if is_list(value, key) else [value]


def _reference(versus: Any, keys: Mapping[Hashable, str]) -> Place | None:
    if versus is None or isinstance(versus, ReferenceGroup):
        return None
    if not (by_label := _checked("versus", versus, keys)):
        raise ValueError("versus is empty; give the regressors' values to compare with")
    if any(is_list(versus[label], keys[label]) for label in by_label):
        raise TypeError("versus takes one value for each regressor; put the list in at=")
    return {keys[label]: values[0] for label, values in by_label.items()}


def _checked(argument: str, given: Any, keys: Mapping[Hashable, str]) -> dict[Hashable, list[Any]]:
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{argument} must be a dict such as {{'volts': 20}}, not {given!r}")
    checked = {}
    for label, value in (given or {}).items():
        if label not in keys:
            advice = suggest(label, keys) if keys else "Pass it in covariates= or factors= too."
            if argument == "versus":
                advice += " On pandas and polars it may also be a key of the groups."
            raise ValueError(f"{argument}: {label!r} is not one of the call's regressors. {advice}")
        if not (values := listed(value, keys[label])):
            raise ValueError(f"{argument}: the list for {label!r} is empty")
        within_limit(f"the length of {argument}[{label!r}]", len(values), MAX_GRID)
        checked[label] = [_checked_value(argument, label, each, keys) for each in values]
    return checked


def _checked_value(argument: str, label: Hashable, value: Any, keys: Mapping[Hashable, str]) -> Any:
    if keys[label].startswith("factors"):
        if not isinstance(value, Hashable):
            raise TypeError(
                f"{argument}: {label} must be one of the factor's levels, not {value!r}"
            )
        in_seconds(value)  # This refuses months and years, as it does for a covariate.
        return value
    factors = [repr(other) for other, key in keys.items() if key.startswith("factors")]
    if isinstance(value, str) and factors:
        raise TypeError(
            f"{argument}: {label!r} is a covariate, and takes a number. If {value!r} is a level, "
            f"give it under its factor's label: {' or '.join(factors)}"
        )
    number = float(value) if isinstance(value, bool | np.bool_) else in_seconds(value)
    return number_between(f"{argument}: {label}", number, -np.inf, np.inf)
