"""A family with some of its parameters given."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ..._data import Intervals
from ..._math import Objective
from ..._runtime import in_seconds, number_between, one_of
from ..._types import Array
from ..from_scipy.generator import FromShapes
from .family import Family
from .fit import Fit, Tails
from .fitter import Fittable, Path


class Fixed(Family):
    """Where each fixed parameter has a variable to itself, a fit holds that variable at zero.

    Otherwise it moves by the parameters themselves, with no compiled likelihood.
    """

    def __init__(self, base: Family, fixed: Any) -> None:
        if not isinstance(fixed, Mapping):
            raise TypeError(f"fixed must be a dict such as {{'shape': 2}}, not {fixed!r}")
        if not base.parameters:
            raise ValueError(f"fixed: {base.name} is frozen already; leave fixed out")
        self.base = base
        self.fixed = {name: _checked(base, name, value) for name, value in fixed.items()}
        for name in _INHERITED:
            setattr(self, name, getattr(base, name))
        self.shapes = tuple(name for name in base.shapes if name not in fixed)
        self._own_variables = set(fixed) <= set(base.variables)
        if base.location is not None and not self._own_variables:
            self.location = list(base.parameters).index("scale")
        if isinstance(base, FromShapes) or base.moving_support:
            self.support = self._support()
        else:
            self.log_chances = base.log_chances  # type: ignore[method-assign]
        if isinstance(base, FromShapes) and not base.discrete:
            self.includes_edges = self._has_density_at_edges()

    @np.errstate(all="ignore")
    def _has_density_at_edges(self) -> bool:
        members, edges = self.members(9), [end for end in self.support if np.isfinite(end)]
        members = members.take(~np.isnan(self.ends(members)[0]))
        return bool(edges and np.isfinite(self.log_density(np.array([edges]), members)).all())

    def _support(self) -> tuple[float, float]:
        """An end stays put if no free parameter moves it."""
        with np.errstate(all="ignore"):
            ends = [np.broadcast_to(end, 9) for end in self.base.ends(self.members(9))]
        if np.isnan(ends).all() and self.discrete:
            raise ValueError(f"fixed: {self.name} has no member with {self.fixed}")
        low, high = (
            float(end[0]) + 0.0 if len(end) and np.allclose(end, end[0], 1e-12, 1e-12) else widest
            for end, widest in zip((e[~np.isnan(e)] for e in ends), self.base.support, strict=True)
        )
        return low, high

    def members(self, count: int) -> Fit:
        """The typical member, and others that differ from it in every free parameter."""
        steps = np.sin(np.outer(np.arange(count), np.arange(1, len(self.parameters) + 1)))
        values = zip(self.parameters.items(), steps.T, strict=True)
        return self.from_estimates(count, **{name: d.from_line(t) for (name, d), t in values})

    @property
    def variables(self) -> tuple[str, ...]:
        return self.base.variables if self._own_variables else tuple(self.parameters)

    @property
    def key(self) -> Hashable:
        return self.base, frozenset(self.fixed.items())

    def simplest(self, fit: Fit) -> Fit:
        return fit if self.shapes else self.members(1).take(np.zeros(len(fit.loc), int))

    def estimates(self, fit: Fit) -> dict[str, Array]:
        given = {name: np.where(fit.found, value, np.nan) for name, value in self.fixed.items()}
        return self.base.estimates(fit) | given

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return self.base.from_estimates(rows, **estimates | dict(self.fixed))

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        return [
            start
            if start is known
            else self.from_estimates(len(start.loc), **self.estimates(start))
            for start in self.base.starts(data, known, fixed)
        ]

    def path(self, start: Fit, data: Intervals | None) -> Path:
        if self._own_variables:
            return self.base.path(start, data)
        return lambda rows, points: Fittable.moved(self.base, start.take(rows), points)

    def compiled_likelihood(self, start: Fit, data: Intervals) -> Objective | None:
        return self.base.compiled_likelihood(start, data) if self._own_variables else None

    def bounds(self, start: Fit, widest: Array | bool) -> tuple[Array, Array]:
        return (
            self.base.bounds(start, widest)
            if self._own_variables
            else super().bounds(start, widest)
        )

    def settled(self, fit: Fit, data: Intervals) -> Fit:
        return self.base.settled(fit, data) if self._own_variables else fit

    # The distribution itself is the base family's, as are the methods in `_INHERITED`.

    def tails(self, y: Array, fit: Fit) -> Tails:
        return self.base.tails(y, fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.base.quantile(hazard, fit)


_INHERITED = (
    "name", "parameters", "discrete", "counts_from_one", "support", "extra_shapes", "log_axis",
    "location", "moving_support", "unexplored", "runs_to_limits", "climbs", "prefers_hazard",
    "as_scipy", "axis", "standardize", "log_density", "rough_quantile", "draw", "mean", "ends",
    "centre", "shifted", "failures_for_limits",
)  # fmt: skip


def _checked(base: Family, name: Any, value: Any) -> float:
    domain = base.parameters[one_of("fixed", name, base.parameters)]
    number = number_between(f"fixed: {name}", in_seconds(value), -np.inf, np.inf)
    if isinstance(base, FromShapes) and base.admits(name, number):  # perhaps on the domain's edge
        return number
    return number_between(f"fixed: {name}", number, *domain)
