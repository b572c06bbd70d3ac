"""A family with some of its parameters given."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._checks import in_seconds, number_between, one_of
from .._data.intervals import Intervals
from .._fitting.maximum import feasible
from .._math.newton import Objective
from .._types import Array
from .family import Family
from .fit import POSITIVE, PROBABILITY, REAL, Domain, Fit, Tails

_TYPICAL = {REAL: 0.0, POSITIVE: 1.0, PROBABILITY: 0.5}


class Fixed(Family):
    """Where each fixed parameter has a variable to itself, a fit holds that variable at zero.

    Otherwise it moves by the parameters themselves, with no compiled likelihood.
    """

    def __init__(self, base: Family, fixed: Any) -> None:
        if not isinstance(fixed, Mapping):
            raise TypeError(f"fixed must be a dict such as {{'shape': 2}}, not {fixed!r}")
        if not base.parameters:
            raise ValueError(f"fixed: {base.name} is frozen already; leave fixed out")
        self.base, self.values = base, {}
        for name, value in fixed.items():
            domain = base.parameters[one_of("fixed", name, base.parameters)]
            self.values[name] = number_between(f"fixed: {name}", in_seconds(value), *domain)
        self.name, self.parameters, self.discrete = base.name, base.parameters, base.discrete
        self.shapes = tuple(name for name in base.shapes if name not in fixed)
        self.extra_shapes = base.extra_shapes
        self._own_variables = set(fixed) <= set(base.variables)
        self.location, self.accepts_limits = base.location, base.accepts_limits
        if base.location is not None and not self._own_variables:
            self.location = list(base.parameters).index("scale")
        self.support, self.moving_support = self._support()

    def _support(self) -> tuple[Domain, bool]:
        """An end stays put if no free parameter moves it."""
        if not self.base.moving_support:
            return self.base.support, False
        steps = np.outer([0, 0.3, -0.7], [name in self.estimated for name in self.parameters])
        with np.errstate(all="ignore"):
            members = Family.moved(self, self._typical(3), steps * np.arange(1, steps.shape[1] + 1))
            low, high = (np.broadcast_to(end, 3) for end in self.base.ends(members))
        stays = [np.allclose(end, end[0], rtol=1e-12, atol=1e-12) for end in (low, high)]
        support = (
            round(float(low[0]), 12) if stays[0] else self.base.support[0],
            round(float(high[0]), 12) if stays[1] else self.base.support[1],
        )
        return support, not all(stays)

    def _typical(self, rows: int) -> Fit:
        return self.from_estimates(rows, **{n: _TYPICAL[d] for n, d in self.parameters.items()})

    @property
    def estimated(self) -> tuple[str, ...]:
        return tuple(name for name in self.parameters if name not in self.values)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.base.variables if self._own_variables else tuple(self.parameters)

    @property
    def free(self) -> list[int]:
        return [index for index, name in enumerate(self.variables) if name not in self.values]

    @property
    def key(self) -> Hashable:
        return self.base, frozenset(self.values.items())

    def simplest(self, fit: Fit) -> Fit:
        return fit if self.shapes else self._typical(len(fit.loc))

    def estimates(self, fit: Fit) -> dict[str, Array]:
        given = {name: np.where(fit.found, value, np.nan) for name, value in self.values.items()}
        return self.base.estimates(fit) | given

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return self.base.from_estimates(rows, **estimates | self.values)

    def as_scipy(self, **estimates: float) -> Any:
        return self.base.as_scipy(**estimates)

    def start(self, data: Intervals, known: Fit | None) -> Fit:
        if not self.estimated:
            return self._typical(len(data.lower))
        tied_to_extremes = self.moving_support and self.variables != tuple(self.parameters)
        if known is not None and not tied_to_extremes:
            return known
        rough = self.base.start_given(data, self.values)
        return feasible(self, data, self.from_estimates(len(rough.loc), **self.estimates(rough)))

    def moved(self, start: Fit, points: Array) -> Fit:
        if self._own_variables:
            return self.base.moved(start, points)
        return Family.moved(self.base, start, points)

    def compiled_likelihood(self, start: Fit, data: Intervals) -> Objective | None:
        return self.base.compiled_likelihood(start, data) if self._own_variables else None

    def bounds(self, start: Fit, by_spacings: bool) -> tuple[Array | float, Array | float]:
        return self.base.bounds(start, by_spacings) if self._bounded else REAL

    def regular(self, fit: Fit) -> Array:
        return self.base.regular(fit) if self._bounded else fit.found

    @property
    def _bounded(self) -> bool:
        return self._own_variables and 0 in self.free

    # The distribution itself is the base family's.

    def axis(self, x: Array) -> Array:
        return self.base.axis(x)

    def standardize(self, x: Array, fit: Fit) -> Array:
        return self.base.standardize(x, fit)

    def tails(self, y: Array, fit: Fit) -> Tails:
        return self.base.tails(y, fit)

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.base.log_density(x, fit)

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.base.quantile(hazard, fit)

    def rough_quantile(self, hazard: Array, fit: Fit) -> Array:
        return self.base.rough_quantile(hazard, fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        return self.base.draw(rng, n, fit)

    def ends(self, fit: Fit) -> tuple[Array | float, Array | float]:
        return self.base.ends(fit)

    def centre(self, fit: Fit) -> Array:
        return self.base.centre(fit)
