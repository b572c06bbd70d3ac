"""What `estimate` is asked for."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from .._families import Family
from .._families.no_family import NoDistribution
from .._runtime import as_list, in_seconds, number_between
from .given import Given
from .places import Labels, Places

#: The range of each argument that takes numbers.
_RANGES = {
    "quantile": (0, 1),
    "cdf": (-np.inf, np.inf),
    "sf": (-np.inf, np.inf),
    "return_period": (1, 1e15),
    "failures_within": (0, np.inf),
}
#: The arguments that ask for a quantity, in the order of their rows.
OF_QUANTITIES = "quantile", "cdf", "mean", "sf", "return_period", "failures_within"
OF_EMPIRICAL = "quantile", "cdf", "sf", "return_period"


class Quantity(NamedTuple):
    name: str
    #: This is "parameter", "coefficient", or the argument that asked for the quantity.
    kind: str
    #: The number that was given in that argument.
    point: float = np.nan
    #: For a coefficient, its place among the regressors, counted from the end.
    regressor: int = 0

    @property
    def probability(self) -> float:
        """For a quantile or a return period, the share of the values at or below it."""
        return 1 - 1 / self.point if self.kind == "return_period" else self.point


class Estimation(NamedTuple):
    #: Each of these is estimated at each of the places.
    quantities: tuple[Quantity, ...]
    places: Places
    confidence: float
    #: The age that the unit is known to outlive, if one was given.
    survived: float | None
    combine: bool

    @classmethod
    def checked(
        cls,
        family: Family,
        given: Given,
        covariates: Labels,
        factors: Labels,
        wanted: Mapping[str, Any],
    ) -> Self:
        """`wanted` holds the arguments of `estimate`, and the two before it regressors' labels."""
        for name in ("mean", "combine"):
            if not isinstance(wanted[name], bool | np.bool_):
                raise TypeError(f"{name} must be True or False, not {wanted[name]!r}")
        places = Places.checked(wanted["at"], wanted["versus"], covariates, factors)
        survived, suffix = wanted["survived"], ""
        if survived is not None:
            survived = number_between("survived", in_seconds(survived), -np.inf, np.inf)
            suffix = f" given {survived:.15g}"
        suffix += " ratio" if places.versus is not None else ""
        asked = [quantity for kind in OF_QUANTITIES for quantity in _asked_for(kind, wanted[kind])]
        quantities = [quantity._replace(name=quantity.name + suffix) for quantity in asked]

        _check_combination({quantity.kind for quantity in asked}, given, wanted)
        if isinstance(family.distribution, NoDistribution):
            _check_empirical(asked, survived)
        else:
            quantities = quantities or _parameters(family, covariates)
            _check_family(family, bool(quantities and (family.estimated or covariates or factors)))
        confidence = number_between("confidence", wanted["confidence"], 0, 1)
        return cls(tuple(quantities), places, confidence, survived, bool(wanted["combine"]))


def as_points(argument: str, points: Any) -> list[Any]:
    if hasattr(points, "dtype") and np.asarray(points).dtype.kind == "m":  # `tolist` gives ints.
        points = list(np.ravel(points))
    return [] if points is None else as_list(argument, points)


def _asked_for(kind: str, argument: Any) -> list[Quantity]:
    if kind == "mean":
        return [Quantity("mean", "mean")] if argument else []
    points = as_points(kind, argument)
    # A return period counts values, such as annual maxima, so it is never a duration.
    points = points if kind == "return_period" else list(map(in_seconds, points))
    values = dict.fromkeys(number_between(kind, point, *_RANGES[kind]) for point in points)
    return [Quantity(f"{kind.replace('_', ' ')} {value:.15g}", kind, value) for value in values]


def _parameters(family: Family, covariates: Labels) -> list[Quantity]:
    places = enumerate(covariates, -len(covariates))
    coefficients = [Quantity(f"coef_{label}", "coefficient", regressor=i) for i, label in places]
    return [Quantity(name, "parameter") for name in family.estimated] + coefficients


def _check_family(family: Family, has_unknowns: bool) -> None:
    if not family.distribution.parameters:
        raise ValueError(
            f"dist: {family.name} is frozen, so there is nothing to estimate; pass a family, "
            "or use its own ppf, cdf and mean"
        )
    if not has_unknowns:
        raise ValueError(f"fixed leaves nothing of {family.name} to estimate; fix fewer")


def _check_empirical(asked: list[Quantity], survived: float | None) -> None:
    if not asked or survived is not None or any(q.kind not in OF_EMPIRICAL for q in asked):
        raise ValueError(
            "dist: 'empirical' gives only quantile=, cdf=, sf= and return_period=. Parameters, "
            "mean=, survived= and failures_within= need a family"
        )


def _check_combination(kinds: set[str], given: Given, wanted: Mapping[str, Any]) -> None:
    example = "Ask for a quantity too, such as quantile=0.1"
    if not kinds and wanted["combine"]:
        raise ValueError(
            f"combine: parameters mean different things in different families. {example}"
        )
    for name in ("survived", "versus"):
        if not kinds and wanted[name] is not None:
            raise ValueError(f"{name} does not apply to parameters. {example}")
    if "failures_within" not in kinds:
        return
    for name in ("at", "versus", "survived"):
        if wanted[name] is not None:
            raise ValueError(
                f"failures_within counts each survivor from its own age, with its own regressors, "
                f"so it does not go with {name}=. Ask for it in a call of its own"
            )
    if not given.has("event", "upper", "rank") or given.has("cutoff"):
        raise ValueError(
            "failures_within counts the survivors that will fail, and these data have none. Give "
            "the units that are still running as rows too, marked by event=, and no cutoff=. For "
            "the share of new units that will fail, ask for cdf="
        )
