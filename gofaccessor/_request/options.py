"""The `options` argument: settings that belong to one or two families."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from .._families import FAMILIES, Family
from .._runtime import number_between, one_of
from .._samples import DEFAULT_T0

_KEYS = "t0", "start", "link"


class FamilyOptions(NamedTuple):
    t0: float
    start: int
    identity_link: bool

    @classmethod
    def checked(cls, family: Family, options: Any, has_regressors: bool) -> Self:
        options = {} if options is None else options
        if not isinstance(options, Mapping):
            raise TypeError(f"options must be a dict such as {{'start': 0}}, not {options!r}")
        starts_at_zero = family.name in FAMILIES and family.distribution.bottom == -1
        if options.get("start") == 0 and starts_at_zero:
            # The option is redundant here, but may be meant for other families in a comparison.
            options = {key: value for key, value in options.items() if key != "start"}
        for key in options:
            if one_of("options", key, _KEYS) not in family.traits.options:
                owners = [name for name, each in FAMILIES.items() if key in each.traits.options]
                listed = " or ".join(map(repr, owners))
                raise ValueError(f"options: {key!r} is for dist={listed}, not {family.name}")
        t0 = number_between("options: t0", options.get("t0", DEFAULT_T0), -1, 1)
        if t0 == 0:
            raise ValueError(
                "options: t0 cannot be 0, where every generating function is 0; try 0.5"
            )
        link = one_of("options: link", options.get("link", "log"), ("log", "identity"))
        start = one_of("options: start", options.get("start", 1), (0, 1))
        return cls(t0, start, link == "identity" and has_regressors)
