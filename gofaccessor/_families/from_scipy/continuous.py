"""Any continuous family of scipy's. A whole block is fitted at once, by broadcasting.

Besides the shapes, a fit's variables are the fitted log-odds at the sample's two extremes. Any
values of those keep the data inside the support, and they stay finite as a shape runs to a limit,
while `loc` and `scale` run off with it.
"""

from functools import partial
from typing import Any

import numpy as np

from ..._data import HazardPlot, Intervals
from ..._types import Array, Function
from ..base import POSITIVE, Family, Fit, FitsAt, Fitter, Known, Parametrisation, Problem, Tails
from .generator import SCIPY_TRAITS, ScipyGenerator, with_shapes
from .tails import call_scipy, is_generic, scipy_tails

# Further out than these log-odds, scipy's quantiles may lose their digits.
_FURTHEST_ANCHOR = 16.0
_QUARTILES = np.log([[4 / 3, 4]])


class ScipyContinuous(ScipyGenerator):
    # Some families, such as `pearson3`, have ends that `support` does not tell of.
    moving_support = True

    def __init__(self, generator: Any) -> None:
        super().__init__(generator)
        self.parameters = {**self.parameters, "scale": POSITIVE}
        self.has_quantiles = not is_generic(generator, "_ppf")

    def tails(self, y: Array, fit: Fit) -> Tails:
        return scipy_tails(self.generator, *with_shapes(y, fit))

    def log_density(self, x: Array, fit: Fit) -> Array:
        density = call_scipy(self.generator, "logpdf", *with_shapes(self.standardize(x, fit), fit))
        return density - np.log(fit.scale)[:, None]

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        hazard, *shapes = with_shapes(hazard * np.ones((len(fit.loc), 1)), fit)
        y = np.full(hazard.shape, np.nan)
        lower_tail = "ppf", -np.expm1(-hazard), hazard < 0.7
        upper_tail = "isf", np.exp(-hazard), hazard >= 0.7
        for method, chance, where in (lower_tail, upper_tail):
            if where.any():
                inverse = partial(call_scipy, self.generator, method)
                y[where] = _or_nan(inverse, chance[where], *(shape[where] for shape in shapes))
        return fit.loc[:, None] + fit.scale[:, None] * y

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        arguments = *fit.shapes[0], fit.loc[0], fit.scale[0]
        x = self.generator.rvs(*arguments, size=(len(fit.loc), n), random_state=rng)
        return np.sort(x, axis=1)

    def mean(self, fit: Fit) -> Array:
        """The mean. The tails decide first, as scipy gives some infinite ones as a number."""
        far, standard = np.array([[1e-6, 1e-9, 1e-12]]), self.standard_member(fit)
        quantiles = [self.quantile(hazard, standard) for hazard in (far, -np.log(far))]
        powers = [np.diff(np.log(np.abs(tail))) / np.log(1e3) for tail in quantiles]
        low, high = ((p[:, 1] > 0.9999) & (np.abs(p[:, 1] / p[:, 0] - 1) < 0.01) for p in powers)
        mean = np.where(low, -np.inf, 0) + np.where(high, np.inf, 0)
        mean[np.isinf(mean) & np.isfinite(np.where(low, *self.ends(fit)))] = 0
        if len(rows := np.flatnonzero((mean == 0) & fit.succeeded)):
            mean[rows] = self.generator.mean(*fit.shapes[rows].T)
        return fit.loc + fit.scale * mean

    def through(self, x: Array, hazard: Array, members: Fit, known: Known) -> Fit:
        """Standard members, moved and stretched to have these two hazards at these two points."""
        y = self.quantile(hazard, members)
        if "loc" in known:
            scales = (x - known["loc"]) / y
            further = np.abs(y).argmax(axis=1)[:, None]
            scale = np.take_along_axis(scales, further, axis=1)[:, 0]
            scale = np.where(scale > 0, scale, np.abs(scales).max(axis=1))
        else:
            scale = (x[:, 1] - x[:, 0]) / (y[:, 1] - y[:, 0])
        scale = np.full(len(x), known["scale"]) if "scale" in known else scale
        scale[~(scale > 0)] = np.nan
        return members._replace(loc=x[:, 0] - scale * y[:, 0], scale=scale)


def _or_nan(inverse: Function, *arguments: Array) -> Array:
    """The quantiles, with NaN for any that fails. scipy raises for the whole array if one does."""
    try:
        return inverse(*arguments)
    except (RuntimeError, OverflowError):
        if len(arguments[0]) == 1:
            return np.array([np.nan])
    each = zip(*(argument[:, None] for argument in arguments), strict=True)
    return np.concatenate([_or_nan(inverse, *single) for single in each])


def _starts(problem: Problem) -> list[Fit]:
    """Two starts for each set of shapes: one matches the sample's extremes, and one its body."""
    distribution, data, known, truth = problem
    if truth is not None and not distribution.has_quantiles:
        return [truth]
    rows, plot, shapes = len(data.lower), HazardPlot.of(data), distribution.first_shapes(problem)
    count, starts = len(shapes), []
    members = Fit.of(np.zeros(count * rows), shapes=shapes.reshape(count * rows, -1).T)
    for shares in ((0, 1), (0.15, 0.85)):
        x, hazard = np.transpose([plot.at(share) for share in shares], (1, 2, 0))
        if shares[0] == 0:  # Even a survivor must be inside the support.
            x[:, 0] = np.minimum(x[:, 0], data.extremes()[0])
        x, hazard = np.tile(x, (count, 1)), np.tile(hazard, (count, 1))
        placed = distribution.through(x, hazard, members, known)
        starts += [placed.take(slice(k * rows, (k + 1) * rows)) for k in range(count)]
    return starts


class _ByExtremes(Parametrisation[ScipyContinuous]):
    def variables(self, distribution: ScipyContinuous) -> tuple[str, ...]:
        return *distribution.shapes, "low extreme", "high extreme"

    def around(self, distribution: ScipyContinuous, start: Fit, data: Intervals | None) -> FitsAt:
        anchors = distribution.quantile(_QUARTILES, start)
        log_odds = np.tile([-np.log(3), np.log(3)], (len(anchors), 1))
        if data is not None:
            extremes = np.column_stack(data.extremes())
            at_extremes = np.subtract(*distribution.tails_at(extremes, start))
            usable = np.abs(at_extremes) < _FURTHEST_ANCHOR
            x = np.where(usable, extremes, anchors)
            usable &= (x[:, 0] < x[:, 1])[:, None]
            anchors[usable], log_odds[usable] = extremes[usable], at_extremes[usable]

        def fits_at(rows: Array, points: Array) -> Fit:
            of_shapes = points * ([1] * len(distribution.shapes) + [0, 0])
            members = self.moved(distribution, start.take(rows), of_shapes)
            hazard = np.logaddexp(0, log_odds[rows] + points[:, -2:])
            standard = distribution.standard_member(members)
            return distribution.through(anchors[rows], hazard, standard, {})

        return fits_at


def continuous_family(generator: Any) -> Family:
    distribution = ScipyContinuous(generator)
    parametrisation = _ByExtremes() if distribution.has_quantiles else Parametrisation()
    fitter = Fitter(_starts, parametrisation, searches=3)
    return Family(generator.name, distribution, fitter, SCIPY_TRAITS)
