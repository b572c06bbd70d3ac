"""What scipy's continuous and discrete families share: shapes, of which only a domain is known."""

from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np
import scipy

from ..._types import Array
from ..base import POSITIVE, REAL, Distribution, Domain, Fit, Known, Problem, Traits

# This maps the number of free shapes to how many values of each are tried as a start.
_GRID_POINTS = {1: 11, 2: 6, 3: 4}

SCIPY_TRAITS = Traits(may_be_irregular=True, runs_to_limits=True)


class ScipyGenerator(Distribution):
    """One of scipy's `rv_continuous` or `rv_discrete` objects, with its parameters still free."""

    def __init__(self, generator: Any) -> None:
        self._as_given, self.generator = generator, _quiet_twin(generator)
        self.parameters = {n: self._domain(n) for n in shape_names(generator)} | {"loc": REAL}

    def _shape_info(self) -> list[Any]:
        return getattr(self._as_given, "_shape_info", list)()

    def _domain(self, name: str) -> Domain:
        for shape in self._shape_info():
            if shape.name == name:  # scipy moves an open end inwards by the least that it can.
                ends = (float(end) for end in shape.domain)
                return Domain(*(round(e, 12) + 0.0 if abs(e) < 1e100 else e * np.inf for e in ends))

        def valid(value: float) -> bool:
            shapes = [value if other == name else 1.0 for other in shape_names(self.generator)]
            return not np.isnan(self.generator.support(*shapes)[0])

        return POSITIVE if valid(1.0) and not valid(-0.5) else REAL

    def checked_fixed(self, fixed: Mapping[str, Any]) -> Mapping[str, Any]:
        """`fixed`, checked for what it must hold, and with any defaults."""
        whole = [shape.name for shape in self._shape_info() if shape.integrality]
        missing = [name for name in whole if name not in fixed]
        # The Erlang's shape is whole in name only, so it has members on the grid and can be fitted.
        if missing and (self.discrete or not len(self.grid({}))):
            example = ", ".join(f"{name!r}: ..." for name in missing)
            name = self.generator.name
            ours = "; 'negative_binomial' estimates both" if name == "nbinom" else ""
            raise ValueError(
                f"fixed: the whole-number parameters of {name} cannot be estimated; give "
                f"them as fixed={{{example}}}{ours}"
            )
        return fixed

    def admits(self, name: str, value: float) -> bool:
        return name in self.shapes and len(self.grid({name: value})) > 0

    def grid(self, known: Known) -> Array:
        """Valid shapes that span the family, one set to a row."""
        usual = self._grid(known, size=1)
        # A free shape may have to exceed a known one, as the ends of `loguniform` must.
        sizes = [abs(known[name]) for name in self.shapes if name in known]
        return usual if len(usual) or not sizes else self._grid(known, max(sizes))

    def _grid(self, known: Known, size: float) -> Array:
        count = _GRID_POINTS.get(len(set(self.shapes) - set(known)), 3)
        shares = np.linspace(0, 1, count)
        axes = [[known[n]] if n in known else size * self._span(n, shares) for n in self.shapes]
        grid = np.array([*product(*axes)], float)
        return grid[~np.isnan(self.generator.support(*grid.T)[0] * np.ones(len(grid)))]

    def _span(self, name: str, share: Array) -> Array:
        """Usual values of a shape. They avoid 0 and 1, where many families are special."""
        domain = self.parameters[name]
        first, last = (-1.6, 3.5) if np.isinf(domain).sum() == 1 else (-2.2, 2.3)
        return domain.from_line(first + share * (last - first))

    def first_shapes(self, problem: Problem) -> Array:
        """The shapes to start from, over (start, row, shape).

        A replicate's are kept to usual values, as a search could not leave a limit of the family.
        """
        _, data, known, truth = problem
        if truth is None:
            return np.repeat(self.grid(known)[:, None], len(data.lower), axis=1)
        shapes = truth.shapes.copy()
        for values, name in zip(shapes.T, self.shapes, strict=True):
            if name not in known:
                values.clip(*self._span(name, np.array([0, 1])), out=values)
        is_valid = ~np.isnan(self.generator.support(*shapes.T)[0])
        return np.where(np.reshape(is_valid, (-1, 1)), shapes, truth.shapes)[None]

    @property
    def key(self) -> Hashable:
        return self._as_given

    def as_scipy(self, **estimates: float) -> Any:
        return self.generator(**estimates)

    def standardize(self, x: Array, fit: Fit) -> Array:
        return (x - fit.loc[:, None]) / fit.scale[:, None]

    def ends(self, fit: Fit) -> tuple[Array, Array]:
        low, high = self.generator.support(*fit.shapes.T)
        return fit.loc + fit.scale * low, fit.loc + fit.scale * high


def _quiet_twin(generator: Any) -> Any:
    """The gamma for `erlang`, which is the same but warns at each use of a fractional shape."""
    return scipy.stats.gamma if type(generator) is type(scipy.stats.erlang) else generator


def shape_names(generator: Any) -> tuple[str, ...]:
    return tuple((generator.shapes or "").replace(",", " ").split())


def with_shapes(y: Array, fit: Fit) -> list[Array]:
    """The arguments for a method of scipy's: y and the shapes, broadcast against each other."""
    return list(np.broadcast_arrays(y, *fit.shapes.T[:, :, None]))
