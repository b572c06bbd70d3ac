"""Any continuous family of scipy's. A whole block is fitted at once, by broadcasting."""

import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from .._data.intervals import Intervals, middles
from .._fitting.maximum import feasible
from .._types import Array
from .family import Family
from .fit import POSITIVE, REAL, Fit, Tails
from .frozen import scipy_tails

# scipy's own fit only gives a start, so it need not see more values than this.
_MOST_VALUES_FOR_START = 500


class Unfrozen(Family):
    """`Fit.extra` holds the shapes."""

    accepts_limits = True

    def __init__(self, generator: Any) -> None:
        self.generator, self.name = generator, generator.name
        self.shapes = shape_names(generator)
        self.extra_shapes = len(self.shapes)
        domains = {name: POSITIVE if self._must_be_positive(name) else REAL for name in self.shapes}
        self.parameters = domains | {"loc": REAL, "scale": POSITIVE}
        trials = [np.arange(1.0, len(self.shapes) + 1) * size for size in (0.3, -0.3, 2)]
        ends = [generator.support(*shapes) for shapes in trials]
        self.moving_support = not np.isinf(ends[0]).all() or bool(np.isfinite(ends).any())

    def _must_be_positive(self, name: str) -> bool:
        def valid(value: float) -> bool:
            shapes = [value if other == name else 1.0 for other in self.shapes]
            return not np.isnan(self.generator.support(*shapes)[0])

        return valid(1.0) and not valid(-0.5) and not valid(0.0)

    @property
    def key(self) -> Hashable:
        return self.generator

    def simplest(self, fit: Fit) -> Fit:
        return Fit.of(len(fit.loc), 0, 1, 1, *fit.extra.T)

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return dict(zip(self.parameters, (*fit.extra.T, fit.loc, fit.scale), strict=True))

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        shapes = (estimates[name] for name in self.shapes)
        return Fit.of(rows, estimates["loc"], estimates["scale"], 1, *shapes)

    def as_scipy(self, **estimates: float) -> Any:
        return self.generator(**estimates)

    def standardize(self, x: Array, fit: Fit) -> Array:
        return (x - fit.loc[:, None]) / fit.scale[:, None]

    def tails(self, y: Array, fit: Fit) -> Tails:
        return scipy_tails(self.generator, *np.broadcast_arrays(y, *_columns(fit)))

    def log_density(self, x: Array, fit: Fit) -> Array:
        arguments = np.broadcast_arrays(self.standardize(x, fit), *_columns(fit))
        return self.generator.logpdf(*arguments) - np.log(fit.scale)[:, None]

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        arguments = *_columns(fit), fit.loc[:, None], fit.scale[:, None]
        return self.generator.isf(np.exp(-hazard), *arguments)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        arguments = *fit.extra[0], fit.loc[0], fit.scale[0]
        x = self.generator.rvs(*arguments, size=(len(fit.loc), n), random_state=rng)
        return np.sort(x, axis=1)

    def ends(self, fit: Fit) -> tuple[Array, Array]:
        return self.generator.support(*fit.extra.T, fit.loc, fit.scale)

    def start(self, data: Intervals, known: Fit | None) -> Fit:
        return feasible(self, data, self.start_given(data, {})) if known is None else known

    def start_given(self, data: Intervals, fixed: Mapping[str, float]) -> Fit:
        points = middles(data.lower, data.upper)
        samples = map(_typical_values, points, np.where(np.isfinite(points), data.units, 0))
        starts = np.array([self._best_start(values, fixed) for values in samples])
        return self.from_estimates(len(starts), **dict(zip(self.parameters, starts.T, strict=True)))

    def _best_start(self, values: Array, fixed: Mapping[str, float]) -> Array:
        """scipy's fit goes astray on values that are far from 1, so it gets them rescaled.

        Some families do best on centred values and some on positive ones. The product of spacings
        picks between the two, because the likelihood would favour a fit on the edge of the support.
        """
        if not len(values):
            return np.full(len(self.parameters), np.nan)
        middle = np.median(values)
        origins = [fixed["loc"]] if "loc" in fixed else [middle, 1.1 * values[0] - 0.1 * middle]
        starts = [self._scipy_fit(values, origin, fixed) for origin in origins]
        return max(starts, key=lambda start: self._log_spacings(values, start))

    def _scipy_fit(self, values: Array, origin: float, fixed: Mapping[str, float]) -> Array:
        distances = np.abs(values - origin)
        unit = fixed.get("scale") or np.median(distances) or distances.mean()
        rescaled = {"loc": 0, "scale": 1}
        keywords = {f"f{name}": rescaled.get(name, value) for name, value in fixed.items()}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                *shapes, loc, scale = self.generator.fit((values - origin) / unit, **keywords)
        except (ValueError, RuntimeError, ArithmeticError):
            return np.full(len(self.parameters), np.nan)
        return np.array([*shapes, origin + unit * loc, unit * scale])

    def _log_spacings(self, values: Array, estimates: Array) -> float:
        gaps = np.diff(self.generator.cdf(np.unique(values), *estimates), prepend=0, append=1)
        return np.log(np.fmax(gaps, 1e-300)).sum()


def shape_names(generator: Any) -> tuple[str, ...]:
    return tuple((generator.shapes or "").replace(",", " ").split())


def _columns(fit: Fit) -> Array:
    return fit.extra.T[:, :, None]


def _typical_values(points: Array, units: Array) -> Array:
    """The sorted units, or evenly spaced ones from the first to the last if they are many."""
    order = np.argsort(points)
    so_far = units[order].cumsum()
    ranks = np.linspace(1, so_far[-1], int(min(so_far[-1], _MOST_VALUES_FOR_START))).round()
    return points[order][np.searchsorted(so_far, ranks)]
