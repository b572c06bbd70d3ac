"""Gives a family the values of its known parameters, which the user passes as `fixed`."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from ..._runtime import in_seconds, number_between, one_of
from .distribution import Distribution
from .domain import REAL
from .family import Family, Nested, Traits
from .fitter import Known, Parametrisation

# This many members of a family are compared, to see whether an end of their support moves.
_MEMBERS = 9


def with_known(family: Family, fixed: Any) -> Family:
    """The same distribution, with a fitter that leaves these parameters at their values."""
    if not isinstance(fixed, Mapping):
        raise TypeError(f"fixed must be a dict such as {{'shape': 2}}, not {fixed!r}")
    if not fixed:
        return family
    if not family.distribution.parameters:
        raise ValueError(f"fixed: {family.name} is frozen already; leave fixed out")
    known = {name: _checked(family.distribution, name, value) for name, value in fixed.items()}
    # The shortcuts that are dropped here hold only when every parameter is estimated.
    fitter = replace(family.fitter, known=known, closed_form=None, ddof=0, needs_spread=False)
    if not set(known) <= set(family.variables):
        # Several variables move a known parameter, so each parameter gets one of its own instead.
        location = fitter.regressors_move and "scale"
        fitter = replace(fitter, parametrisation=Parametrisation(), regressors_move=location)
    traits = family.traits.with_known_parameters()
    family = replace(family, fitter=fitter, traits=traits._replace(nested=_nested(traits, known)))
    may_narrow = family.distribution.moving_support or traits.may_be_irregular
    return replace(family, distribution=_with_narrower_support(family)) if may_narrow else family


def _checked(distribution: Distribution, name: Any, value: Any) -> float:
    domain = distribution.parameters[one_of("fixed", name, distribution.parameters)]
    number = number_between(f"fixed: {name}", in_seconds(value), *REAL)
    if distribution.admits(name, number):
        return number
    return number_between(f"fixed: {name}", number, *domain)


def _nested(traits: Traits, known: Known) -> Nested | None:
    """The nested family with the same known values, or None if they put it out of reach."""
    if (nested := traits.nested) is None or any(name in known for name in nested.running):
        return None
    shared = {nested.names[name]: value for name, value in known.items() if name in nested.names}
    return nested._replace(family=with_known(nested.family, shared))


@np.errstate(all="ignore")
def _with_narrower_support(family: Family) -> Distribution:
    """An end that no free parameter moves, such as a known threshold, bounds every member."""
    distribution, domains = copy(family.distribution), family.distribution.parameters.items()
    steps = np.sin(np.outer(np.arange(1, len(domains) + 1), np.arange(_MEMBERS)))
    values = {name: domain.from_line(t) for (name, domain), t in zip(domains, steps, strict=True)}
    members = family.member(_MEMBERS, **values)
    ends = np.array([np.broadcast_to(end, _MEMBERS) for end in distribution.ends(members)])
    if not (is_valid := ~np.isnan(ends[0])).any() and distribution.discrete:
        raise ValueError(f"fixed: {family.name} has no member with {family.fitter.known}")
    support = list(distribution.support)
    for side, end in enumerate(ends[:, is_valid]):
        if len(end) and np.allclose(end, end[0], 1e-12, 1e-12):
            support[side] = float(end[0]) + 0.0  # Adding zero turns −0 into 0.
    if family.traits.may_be_irregular and not distribution.discrete:
        edges = np.array([[end for end in support if np.isfinite(end)]])
        densities = distribution.log_density(edges, members.take(is_valid))
        distribution.includes_edges = bool(edges.size and np.isfinite(densities).all())
    distribution.support = support[0], support[1]
    return distribution
