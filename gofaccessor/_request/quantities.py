"""What `estimate` is asked for."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from .._families import Family
from .._families.no_family import NoDistribution
from .._quantities import QUANTITIES, Coefficient, Parameter, Quantity, Ratio, ShareOfZeros
from .._runtime import in_seconds, number_between
from .._runtime.checks import check_flag
from .given import Given
from .places import Labels, Places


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
        """The checked request. `wanted` has `estimate`'s arguments, and the others are labels."""
        check_flag("combine", wanted["combine"])
        places = Places.checked(wanted["at"], wanted["versus"], covariates, factors)
        if (survived := wanted["survived"]) is not None:
            survived = number_between("survived", in_seconds(survived), -np.inf, np.inf)
            if given.zeros_apart and survived < 0:
                raise ValueError("survived: every value outlives a negative age; leave it out")
        quantities = [
            each
            for kind in QUANTITIES.values()
            for each in kind.all_asked(family, wanted, survived)
        ]
        arguments = given.names | {name for name, value in wanted.items() if _is_given(value)}
        _check_qualifiers(arguments)
        for quantity in quantities:
            quantity.check(arguments)
        if not quantities:
            _check_parameters(arguments)
        if isinstance(family.distribution, NoDistribution):
            _check_empirical(quantities, survived)
            _check_empirical_clusters(quantities, given)
        else:
            quantities = quantities or _parameters(family, covariates, given.zeros_apart)
            _check_family(family, bool(quantities and (family.estimated or covariates or factors)))
        if places.versus is not None:
            quantities = [Ratio.of(quantity) for quantity in quantities]
        confidence = number_between("confidence", wanted["confidence"], 0, 1)
        return cls(tuple(quantities), places, confidence, survived, bool(wanted["combine"]))


def kinds_asked_for(wanted: Mapping[str, Any]) -> list[type[Quantity]]:
    """The classes of the quantities that these arguments of `estimate` ask for."""
    return [kind for argument, kind in QUANTITIES.items() if _is_given(wanted[argument])]


def _is_given(argument: Any) -> bool:
    return bool(argument) if isinstance(argument, bool | np.bool_) else argument is not None


def _check_qualifiers(arguments: Collection[str]) -> None:
    for argument, kind in QUANTITIES.items():
        for name in kind.qualifiers:
            if name in arguments and argument not in arguments:
                raise ValueError(f"{name} goes with {argument}=; give that too, or leave it out")


def _parameters(family: Family, covariates: Labels, zeros_apart: bool) -> list[Quantity]:
    own, places = (family, np.array([np.nan]), np.zeros((1, 0))), range(-len(covariates), 0)
    parameters = [Parameter(*own, name=name) for name in family.estimated]
    return [
        *parameters,
        *(Coefficient(*own, name=f"coef_{covariates[i]}", regressor=i) for i in places),
        *([ShareOfZeros(*own, name="zeros")] if zeros_apart else []),
    ]


def _check_family(family: Family, has_unknowns: bool) -> None:
    if not family.distribution.parameters:
        raise ValueError(
            f"dist: {family.name} is frozen, so there is nothing to estimate; pass a family, "
            "or use its own ppf, cdf and mean"
        )
    if not has_unknowns:
        raise ValueError(f"fixed leaves nothing of {family.name} to estimate; fix fewer")


def _check_empirical(asked: list[Quantity], survived: float | None) -> None:
    if asked and survived is None and all(quantity.needs_no_family for quantity in asked):
        return
    own, others = (
        ", ".join(f"{name}=" for name, kind in QUANTITIES.items() if kind.needs_no_family == wanted)
        for wanted in (True, False)
    )
    raise ValueError(
        f"dist: 'empirical' gives only {own}. Parameters, {others} and survived= need a family"
    )


def _check_empirical_clusters(asked: list[Quantity], given: Given) -> None:
    if not given.has_own_limits:
        raise ValueError(
            f"dist: 'empirical' takes clusters= only if every value was measured, and not {given} "
            "together. Use a family"
        )
    if given.has("clusters") and any(quantity.is_an_average for quantity in asked):
        raise ValueError(
            "dist: 'empirical' gives no mean with clusters=. Use a family or, if the clusters are "
            "of one size, ask for the mean of their means, as in "
            "x.groupby(lot).mean().gof.estimate('empirical', mean=True)"
        )


def _check_parameters(arguments: Collection[str]) -> None:
    example = "Ask for a quantity too, such as quantile=0.1"
    if "combine" in arguments:
        raise ValueError(
            f"combine: parameters mean different things in different families. {example}"
        )
    for name in ("survived", "versus"):
        if name in arguments:
            raise ValueError(f"{name} does not apply to parameters. {example}")
