"""Finds the numbers among a call's arguments, and checks that they are on its data's scale."""

from collections.abc import Hashable, Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple

from .._advice.scales import about_mixed_units, about_namesake
from .._families import FAMILIES, Family
from .._quantities import QUANTITIES, as_points
from .._reading import StatedNumbers
from .._reading.companions import BOUNDS, is_constant, mixed_units
from .._reading.covariates import Covariate
from .._request import Request
from .._runtime import in_seconds
from .aliases import Duration
from .call import Call

# These arguments must be durations if the data are, and plain numbers if not.
_OF_THE_DATA_S_KIND = [
    *(name for name, kind in QUANTITIES.items() if kind.point_has_unit),
    "survived",
    "until",
    "planned",
]


class Stated(NamedTuple):
    """A value whose meaning depends on the unit of the data, or of a covariate."""

    #: Only "fixed", "at" and "versus" have a key.
    argument: str
    key: Hashable
    value: Any
    #: The covariate that a value in `at` or `versus` is for, such as "covariates[0]".
    covariate: str | None = None
    can_be_duration: bool = True

    @property
    def name(self) -> str:
        return self.argument if self.key is None else f"{self.argument}[{self.key!r}]"


def stated_values(call: Call, requests: list[Request]) -> list[Stated]:
    """The call's values that depend on a unit. `requests` show that it has been checked."""
    stated = []
    for argument in _OF_THE_DATA_S_KIND:
        given = call.wanted[argument]
        if argument == "planned" and given is not None:
            given = list(given.keys()) or None
        points = _one_of_each_kind(as_points(argument, given))
        stated += [Stated(argument, None, point) for point in points]
    if (resolution := call.settings["resolution"]) is not None and not isinstance(resolution, str):
        stated.append(Stated("resolution", None, resolution))
    for candidate, request in zip(call.candidates, requests, strict=False):
        if request.has_family:
            stated += _fixed_values(request.family, candidate.fixed or {})
    for argument in ("at", "versus"):
        for key, values in call.places(argument).items():
            if key.startswith("covariates"):
                label, values = call.regressors[key].label, _one_of_each_kind(values) or values[:1]
                stated += [Stated(argument, label, value, key) for value in values]
    return stated


def stated_numbers(
    call: Call, requests: list[Request], sources: Mapping[str, Any]
) -> StatedNumbers:
    """The numbers that the call's columns are compared with. `sources` are its companions."""
    if requests[0].distribution.discrete:  # Counts must stay whole.
        return StatedNumbers()
    ages = [name for name, kind in QUANTITIES.items() if kind.point_is_a_value]
    ages += ["survived", "until"]
    on_axis = [point for name in ages for point in as_points(name, call.wanted[name])]
    on_axis += [sources[name] for name in BOUNDS if is_constant(name, sources.get(name))]
    on_axis += [end - each.shift for each in requests for end in each.distribution.support]
    at = {key: _numbers(values) for key, values in call.at.items() if key.startswith("covariates")}
    return StatedNumbers(_numbers(on_axis), requests[0].resolution, at)


def _numbers(values: list[Any]) -> list[float]:
    """Those that are numbers. A report refuses any others later, when it asks for estimates."""
    return [float(value) for value in map(in_seconds, values) if isinstance(value, Real)]


def _one_of_each_kind(values: list[Any]) -> list[Any]:
    """A duration and a plain number, if there are any but zero, which is the same in any unit."""
    values = [value for value in values if value is not None and in_seconds(value) != 0]
    return list({isinstance(value, Duration): value for value in values}.values())


def _fixed_values(family: Family, fixed: Mapping[str, Any]) -> Iterator[Stated]:
    powers = family.distribution.unit_powers() if fixed else {}
    for name, value in fixed.items():
        if (power := powers.get(name, 1)) == 1:  # Only a threshold is no parameter.
            yield Stated("fixed", name, value)
        # Nothing is known of the unit of a shape in a family of the user's own.
        elif isinstance(value, Duration) and family.name in FAMILIES:
            raise TypeError(
                f"fixed: {name} of {family.name} is not in the unit of the data, so it must be a "
                f"plain number, not {value!r}"
            )
        elif power != 0:
            yield Stated("fixed", name, value, can_be_duration=False)


def check_stated(
    stated: list[Stated], columns: Mapping[str, bool | None], covariates: Mapping[str, Covariate]
) -> list[str]:
    """Notes on doubtful values. It raises for any that cannot be on the scale of the data.

    `columns` says whether each holds durations, by its name, with None if that is not yet known.
    """
    notes = []
    for item in stated:
        held = columns
        if item.covariate:
            covariate = covariates[item.covariate]
            held = {f"covariate {item.key!r}": covariate.in_seconds}
            if covariate.borrowed_name == item.key:
                notes.append(about_namesake(item.key, item.value))
        is_duration = isinstance(item.value, Duration)
        clashing = [name for name, durations in held.items() if durations == (not is_duration)]
        # Zero is the same in any unit, but its logarithm is not.
        if not clashing or (item.can_be_duration and in_seconds(item.value) == 0):
            continue
        # Programs rely on plain seconds in the other arguments, and on either form of resolution.
        if item.argument in _OF_THE_DATA_S_KIND or (is_duration and item.argument != "resolution"):
            raise mixed_units(clashing[0], item.name)
        notes.append(about_mixed_units(clashing[0], item.name, item.value, item.can_be_duration))
    return list(dict.fromkeys(notes))
