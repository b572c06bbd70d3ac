"""A linear predictor enters any family's likelihood by the chain rule."""

import numpy as np

from .._data import Intervals, linear_predictor, middles
from .._families import Family, Fit
from .._math import Evaluation, Objective, evaluate
from .._types import Array
from .terms import at_mean_design


def least_squares(family: Family, data: Intervals) -> Array:
    """Slopes to start from. They are NaN if they leave no residual, as the scale would be zero."""
    assert data.design is not None
    lower, upper = data.lower, data.upper
    if family.distribution.bottom == 0:  # Regressors then act on log x.
        lower, upper = np.log(lower), np.log(upper)
    points = middles(lower, upper)
    share = np.where(np.isfinite(points), data.units, 0)
    share /= share.sum(axis=1, keepdims=True)
    points = np.where(share > 0, points, 0)
    points = np.where(share > 0, points - (points * share).sum(axis=1, keepdims=True), 0)
    slopes = (data.design @ (points * share)[:, :, None])[:, :, 0]
    if len(family.estimated) > 1:
        left = np.abs(points - linear_predictor(data.design, slopes)).max(axis=1)
        exact = (data.lower == data.upper).all(axis=1)
        slopes[exact & (left < 1e-12 * np.abs(points).max(axis=1))] = np.nan
    return slopes


def compiled_likelihood(family: Family, data: Intervals, start: Fit) -> Objective | None:
    plain = data.untruncated(family.distribution.bottom)
    return family.fitter.parametrisation.compiled(family.distribution, start, plain)


def with_regressors(family: Family, data: Intervals, start: Fit) -> Objective | None:
    """The compiled likelihood in the family's variables, followed by one slope per regressor.

    Each unit is evaluated as a sample of its own, at its own value of the location.
    """
    count, location, samples = len(family.variables), family.location, len(start.loc)
    parts = []
    for part in data.in_batches(values_per_column=8):
        residuals = at_mean_design(family.distribution, part, start.slopes)
        width, singly = part.lower.shape[1], residuals.map(lambda array: array.reshape(-1, 1))
        starts = start.take(np.repeat(np.arange(samples), width))
        likelihood = compiled_likelihood(family, singly, starts)
        if likelihood is None or part.design is None:
            return None
        parts.append((likelihood, part.design, width))

    def objective(at: Evaluation) -> None:
        points, active, value, gradient, hessian = at
        rows = slice(None) if active.all() else np.flatnonzero(active)
        value[rows], gradient[rows], hessian[rows] = 0, 0, 0
        for likelihood, design, width in parts:
            own = np.repeat(points[:, :count], width, axis=0)
            own[:, location] += linear_predictor(design, points[:, count:]).ravel()
            _, _, *by_unit = evaluate(likelihood, own, np.repeat(active, width))
            terms, first, second = (a.reshape(samples, width, *a.shape[1:])[rows] for a in by_unit)
            totals = by_chain_rule(first, second, design[rows], location)
            value[rows] += terms.sum(axis=1)
            gradient[rows] += totals[0]
            hessian[rows] += totals[1]

    return objective


def by_chain_rule(first: Array, second: Array, design: Array, location: int) -> tuple[Array, Array]:
    """The gradient and Hessian of a sum over units, in their variables and then the slopes.

    `first` and `second` are the units' own, over (sample, unit, variable, variable). The linear
    predictor adds to the variable `location`. Only lower triangles are read and filled in.
    """
    samples, width, count = first.shape
    second, size = second.reshape(samples, width, count**2), count + design.shape[1]
    mixed = second[:, :, [max(j, location) * count + min(j, location) for j in range(count)]]
    gradient, hessian = np.empty((samples, size)), np.zeros((samples, size, size))
    gradient[:, :count] = np.ones(width) @ first
    gradient[:, count:] = (design @ first[:, :, location, None])[:, :, 0]
    hessian[:, :count, :count] = (np.ones(width) @ second).reshape(-1, count, count)
    hessian[:, count:, :count] = design @ mixed
    hessian[:, count:, count:] = (design * mixed[:, None, :, location]) @ design.swapaxes(1, 2)
    return gradient, hessian
