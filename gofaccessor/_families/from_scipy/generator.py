"""What scipy's continuous and discrete families share: shapes, and nothing known about them."""

from collections.abc import Hashable, Mapping
from itertools import product
from typing import Any

import numpy as np

from ..._types import Array
from ..base.family import Family
from ..base.fit import POSITIVE, REAL, Domain, Fit

# By the number of shapes, how many values of each to try as a start.
_GRID_POINTS = {1: 11, 2: 6, 3: 4}


class FromShapes(Family):
    """`Fit.extra` holds the shapes."""

    unexplored = runs_to_limits = True
    climbs = 3

    def __init__(self, generator: Any) -> None:
        self.generator, self.name = generator, generator.name
        self.shapes = shape_names(generator)
        self.extra_shapes = len(self.shapes)
        self.parameters = {name: self._domain(name) for name in self.shapes} | {"loc": REAL}

    def _domain(self, name: str) -> Domain:
        for shape in getattr(self.generator, "_shape_info", list)():
            if shape.name == name:  # scipy moves an open end inwards by the least that it can
                ends = (float(end) for end in shape.domain)
                return Domain(*(round(e, 12) + 0.0 if abs(e) < 1e100 else e * np.inf for e in ends))

        def valid(value: float) -> bool:
            shapes = [value if other == name else 1.0 for other in self.shapes]
            return not np.isnan(self.generator.support(*shapes)[0])

        return POSITIVE if valid(1.0) and not valid(-0.5) else REAL

    def admits(self, name: str, value: float) -> bool:
        return name in self.shapes and len(self.grid({name: value})) > 0

    def grid(self, fixed: Mapping[str, float]) -> Array:
        """Valid shapes that span the family, one set to a row."""
        count = _GRID_POINTS.get(len(set(self.shapes) - set(fixed)), 3)
        axes = [
            [fixed[name]] if name in fixed else self._span(name, np.linspace(0, 1, count))
            for name in self.shapes
        ]
        grid = np.array([*product(*axes)], float)
        return grid[~np.isnan(self.generator.support(*grid.T)[0] * np.ones(len(grid)))]

    def _span(self, name: str, share: Array) -> Array:
        """Usual values. None is 0 or 1, where many families are special."""
        domain = self.parameters[name]
        first, last = (-1.6, 3.5) if np.isinf(domain).sum() == 1 else (-2.2, 2.3)
        return domain.from_line(first + share * (last - first))

    def first_shapes(self, rows: int, known: Fit | None, fixed: Mapping[str, float]) -> Array:
        """Over (start, row, shape). A replicate keeps clear of limits, which it could not leave."""
        if known is None:
            return np.repeat(self.grid(fixed)[:, None], rows, axis=1)
        shapes = known.extra.copy()
        for values, name in zip(shapes.T, self.shapes, strict=True):
            if name not in fixed:
                values.clip(*self._span(name, np.array([0, 1])), out=values)
        is_valid = ~np.isnan(self.generator.support(*shapes.T)[0])
        return np.where(np.reshape(is_valid, (-1, 1)), shapes, known.extra)[None]

    @property
    def key(self) -> Hashable:
        return self.generator

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return dict(zip(self.parameters, (*fit.extra.T, fit.loc, fit.scale), strict=False))

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        shapes = (estimates[name] for name in self.shapes)
        return Fit.of(rows, estimates["loc"], estimates.get("scale", 1), 1, *shapes)

    def as_scipy(self, **estimates: float) -> Any:
        return self.generator(**estimates)

    def standardize(self, x: Array, fit: Fit) -> Array:
        return (x - fit.loc[:, None]) / fit.scale[:, None]

    def ends(self, fit: Fit) -> tuple[Array, Array]:
        low, high = self.generator.support(*fit.extra.T)
        return fit.loc + fit.scale * low, fit.loc + fit.scale * high


def shape_names(generator: Any) -> tuple[str, ...]:
    return tuple((generator.shapes or "").replace(",", " ").split())


def with_shapes(y: Array, fit: Fit) -> list[Array]:
    """The arguments of a method of scipy's, all of one shape."""
    return list(np.broadcast_arrays(y, *fit.extra.T[:, :, None]))
