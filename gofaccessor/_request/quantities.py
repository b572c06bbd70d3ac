"""What `estimate` is asked for."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from .._families import Family
from .._runtime import as_list, in_seconds, number_between, suggest

Labels = Sequence[Hashable]


class Quantity(NamedTuple):
    name: str
    #: This is "parameter", "coefficient", "quantile", "cdf" or "mean".
    kind: str
    #: The probability of a quantile, or the value of a cdf.
    point: float = np.nan


class Estimation(NamedTuple):
    quantities: tuple[Quantity, ...]
    confidence: float
    #: The value of each regressor at which to estimate, under a key such as "covariates[0]".
    at: Mapping[str, Any]

    @classmethod
    def checked(
        cls, family: Family, covariates: Labels, factors: Labels, given: Mapping[str, Any]
    ) -> Self:
        """`given` holds the arguments of `estimate`, and the others are the regressors' labels."""
        mean = given["mean"]
        if not family.distribution.parameters:
            raise ValueError(
                f"dist: {family.name} is frozen, so there is nothing to estimate; pass a family, "
                "or use its own ppf, cdf and mean"
            )
        if not isinstance(mean, bool | np.bool_):
            raise TypeError(f"mean must be True or False, not {mean!r}")
        quantities = _at_points("quantile", given["quantile"], 0, 1)
        quantities += _at_points("cdf", given["cdf"], -np.inf, np.inf)
        if mean:
            quantities.append(Quantity("mean", "mean"))
        if not quantities:
            quantities = [Quantity(name, "parameter") for name in family.estimated]
            quantities += [Quantity(f"coef_{label}", "coefficient") for label in covariates]
        if not quantities or not (family.estimated or covariates or factors):
            raise ValueError(f"fixed leaves nothing of {family.name} to estimate; fix fewer")
        confidence = number_between("confidence", given["confidence"], 0, 1)
        return cls(tuple(quantities), confidence, _checked_at(given["at"], covariates, factors))


def as_points(argument: str, points: Any) -> list[Any]:
    if hasattr(points, "dtype") and np.asarray(points).dtype.kind == "m":  # `tolist` gives ints.
        points = list(np.ravel(points))
    return [] if points is None else as_list(argument, points)


def _at_points(kind: str, points: Any, low: float, high: float) -> list[Quantity]:
    values = [number_between(kind, in_seconds(p), low, high) for p in as_points(kind, points)]
    return [Quantity(f"{kind} {value:.15g}", kind, value) for value in dict.fromkeys(values)]


def _checked_at(at: Any, covariates: Sequence[Hashable], factors: Sequence[Hashable]) -> dict:
    if at is None:
        return {}
    if not isinstance(at, Mapping):
        raise TypeError(f"at must be a dict such as {{'volts': 20}}, not {at!r}")
    names = {label: f"factors[{i}]" for i, label in enumerate(factors)}
    names |= {label: f"covariates[{i}]" for i, label in enumerate(covariates)}
    checked = {}
    for label, value in at.items():
        if label not in names:
            advice = suggest(label, names) if names else "Pass it in covariates= or factors= too."
            raise ValueError(f"at: {label!r} is not one of the call's regressors. {advice}")
        if label in covariates:
            if isinstance(value, str) and factors:
                raise TypeError(
                    f"at: {label!r} is a covariate, and takes a number. If {value!r} is a level, "
                    f"give it under its factor's label: {' or '.join(map(repr, factors))}"
                )
            number = float(value) if isinstance(value, bool | np.bool_) else in_seconds(value)
            value = number_between(f"at: {label}", number, -np.inf, np.inf)
        elif not isinstance(value, Hashable):
            raise TypeError(f"at: {label} must be one of the factor's levels, not {value!r}")
        checked[names[label]] = value
    return checked
