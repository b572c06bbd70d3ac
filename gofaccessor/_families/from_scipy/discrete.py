"""Any discrete family of scipy's. Its `loc` and whole-number parameters are always fixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._data import Intervals
from ..._types import Array
from ..base.fit import Fit, Tails
from ..counts.distribution import least_count
from .generator import FromShapes, with_shapes
from .tails import is_generic, quick_tails, scipy_tails

# For a family that defines no CDF: the most counts to sum over, and to sum at once.
_MOST_SUMMED, _SUMMED_AT_ONCE = 10**6, 2**21


class UnfrozenDiscrete(FromShapes):
    discrete = True

    def with_whole_numbers(self, fixed: Any) -> Any:
        """`fixed`, checked for what it must hold, and with `loc` at 0 unless it is given."""
        if not isinstance(fixed, Mapping | None):
            return fixed
        fixed = {"loc": 0, **(fixed or {})}
        whole = [s.name for s in getattr(self.generator, "_shape_info", list)() if s.integrality]
        if missing := [name for name in whole if name not in fixed]:
            example = ", ".join(f"{name!r}: ..." for name in missing)
            ours = "; 'negative_binomial' estimates both" if self.name == "nbinom" else ""
            raise ValueError(
                f"fixed: the whole-number parameters of {self.name} cannot be estimated; give "
                f"them as fixed={{{example}}}{ours}"
            )
        if isinstance(fixed["loc"], float) and fixed["loc"] % 1:
            raise ValueError(f"fixed: loc must be a whole number for counts, not {fixed['loc']}")
        return fixed

    def tails(self, y: Array, fit: Fit) -> Tails:
        if quick_tails(self.generator) or not is_generic(self.generator, "_cdf"):
            return scipy_tails(self.generator, *with_shapes(y, fit))
        # scipy would sum the mass afresh for every value.
        low = self.generator.support(*fit.extra.T)[0] * np.ones(len(y))
        places = np.nan_to_num(y - low[:, None] + 1).clip(0, _MOST_SUMMED + 1).astype(np.intp)
        count = places.max(initial=0, where=places <= _MOST_SUMMED)
        cdf, step = np.empty(y.shape), max(_SUMMED_AT_ONCE // (count + 1), 1)
        for rows in (slice(first, first + step) for first in range(0, len(y), step)):
            mass = self.generator.pmf(
                *with_shapes(low[rows, None] + np.arange(count), fit.take(rows))
            )
            so_far = np.pad(mass.cumsum(axis=1), ((0, 0), (1, 1)), constant_values=(0, 1))
            cdf[rows] = np.take_along_axis(so_far, places[rows].clip(max=count + 1), axis=1)
        cdf = np.where(fit.found[:, None], np.where(cdf > 1 - 1e-14, 1, cdf), np.nan)
        return Tails(np.log(cdf), np.log1p(-cdf))

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.generator.logpmf(*with_shapes(self.standardize(x, fit), fit))

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        return least_count(self, hazard, fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        shapes = (int(shape) if shape % 1 == 0 else shape for shape in fit.extra[0])
        x = self.generator.rvs(*shapes, size=(len(fit.loc), n), random_state=rng)
        return np.sort(x + fit.loc[0], axis=1)

    def mean(self, fit: Fit) -> Array:
        return fit.loc + self.generator.mean(*fit.extra.T)

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        rows = len(data.lower)
        return [
            Fit.of(rows, fixed["loc"], 1, 1, *s.T) for s in self.first_shapes(rows, known, fixed)
        ]
