"""Any discrete family of scipy's. Its `loc` and whole-number parameters are always fixed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._math import batches
from ..._types import Array
from ..base import Family, Fit, Fitter, Problem, Tails
from ..counts.distribution import Counts
from .generator import SCIPY_TRAITS, ScipyGenerator, with_shapes
from .tails import is_generic, quick_tails, scipy_tails

#: The most counts to sum over, for a family that defines no CDF.
MOST_SUMMED = 10**6
_MORE_TRAITS: dict[str, dict[str, Any]] = {
    "poisson": {"exact_limits": {"mu": "Garwood"}},
    "binom": {"exact_limits": {"p": "Clopper-Pearson"}},
    "bernoulli": {"exact_limits": {"p": "Clopper-Pearson"}},
    "nbinom": {"limit_above_entry": "logser"},
    "zipf": {"limit_above_entry": None},
}


class ScipyCounts(ScipyGenerator, Counts):
    support = (-np.inf, np.inf)

    def checked_fixed(self, fixed: Mapping[str, Any]) -> Mapping[str, Any]:
        """The checked `fixed`, in which `loc` is 0 unless it is given."""
        fixed = super().checked_fixed({"loc": 0, **fixed})
        if isinstance(fixed["loc"], float) and fixed["loc"] % 1:
            raise ValueError(f"fixed: loc must be a whole number for counts, not {fixed['loc']}")
        return fixed

    def tails(self, y: Array, fit: Fit) -> Tails:
        if quick_tails(self.generator) or not is_generic(self.generator, "_cdf"):
            return scipy_tails(self.generator, *with_shapes(y, fit))
        # scipy would sum the mass afresh for every value.
        low = self.generator.support(*fit.shapes.T)[0] * np.ones(len(y))
        places = np.nan_to_num(y - low[:, None] + 1).clip(0, MOST_SUMMED + 1).astype(np.intp)
        count = places.max(initial=0, where=places <= MOST_SUMMED)
        cdf = np.empty(y.shape)
        for rows in batches(len(y), count + 1):
            counts = low[rows, None] + np.arange(count)
            mass = self.generator.pmf(*with_shapes(counts, fit.take(rows)))
            so_far = np.pad(mass.cumsum(axis=1), ((0, 0), (1, 1)), constant_values=(0, 1))
            cdf[rows] = np.take_along_axis(so_far, places[rows].clip(max=count + 1), axis=1)
        cdf = np.where(fit.succeeded[:, None], np.where(cdf > 1 - 1e-14, 1, cdf), np.nan)
        return Tails(np.log(cdf), np.log1p(-cdf))

    def log_density(self, x: Array, fit: Fit) -> Array:
        return self.generator.logpmf(*with_shapes(self.standardize(x, fit), fit))

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        shapes = (int(shape) if shape % 1 == 0 else shape for shape in fit.shapes[0])
        x = self.generator.rvs(*shapes, size=(len(fit.loc), n), random_state=rng)
        return np.sort(x + fit.loc[0], axis=1)

    def mean(self, fit: Fit) -> Array:
        return fit.loc + self.generator.mean(*fit.shapes.T)


def _starts(problem: Problem) -> list[Fit]:
    loc = np.full(len(problem.data.lower), problem.known["loc"])
    return [Fit.of(loc, shapes=shapes.T) for shapes in problem.distribution.first_shapes(problem)]


def discrete_family(generator: Any) -> Family:
    traits = SCIPY_TRAITS._replace(**_MORE_TRAITS.get(generator.name, {}))
    return Family(generator.name, ScipyCounts(generator), Fitter(_starts, searches=3), traits)
