"""Maximum likelihood for any family on any data."""

from collections.abc import Callable

import numpy as np

from .._data.intervals import Intervals
from .._families.family import Family
from .._families.fit import Fit
from .._math.differences import BY_DIFFERENCES, by_differences
from .._math.newton import Objective, Search, maximize
from .._types import Array
from .regressors import least_squares, with_regressors

_COMPILED = Search(stalled=1e-7, longest_step=2.0, evaluations=200)
# As a share of the scale. Nearer than this to the edge, a fit is taken to be on it.
_LEAST_CLEARANCE = 1e-6


def fit_complete(family: Family, x: Array, known: Fit | None = None) -> tuple[Fit, Array]:
    """Fit sorted complete samples. Also return them standardised."""
    if quick := family.fit(x):
        return quick
    fit = maximum_likelihood(family, Intervals.exact(x, family.discrete), known)
    return fit, family.standardize(x, fit)


def maximum_likelihood(family: Family, data: Intervals, known: Fit | None = None) -> Fit:
    """One fit per row, NaN where there is no finite estimate.

    Where the support moves with the parameters, the likelihood may rise without limit as an end
    nears the data. Rows with no regular local maximum are fitted by their product of spacings.
    """
    if data.design is not None:
        slopes = least_squares(family, data)
        residuals = family.at_mean_design(data, slopes)._replace(design=data.design)
        fit = _climb(family, residuals, family.start(residuals, known))
        return fit._replace(extra=fit.extra + slopes)
    start = family.start(data, known)
    if not family.estimated:
        return start
    fit = _climb(family, data, start)
    if family.moving_support:
        regular = family.regular(fit) & (_clearance(family, data, fit) > _LEAST_CLEARANCE)
        if len(rows := np.flatnonzero(~regular & start.found)):
            spacings = data.take(rows).as_spacings(family.bottom)
            fit.put(rows, _climb(family, spacings, start.take(rows), by_spacings=True))
    elif known is not None and family.accepts_limits and not fit.found.all():
        # Newton's method can stall at a kink, such as the Laplace's. Start as the sample did.
        rows = np.flatnonzero(~fit.found)
        fit.put(rows, maximum_likelihood(family, data.take(rows)))
    return fit


def _climb(family: Family, data: Intervals, start: Fit, by_spacings: bool = False) -> Fit:
    count = len(family.variables)
    regressors = 0 if data.design is None else data.design.shape[1]
    free = [*family.free, *range(count, count + regressors)]

    def embedded(points: Array) -> Array:
        full = np.zeros((len(points), count + regressors))
        full[:, free] = points
        return full

    compiled = _compiled_likelihood(family, data, start)
    if compiled is None:
        objective = _by_differences(family, data, start, embedded)
    elif len(free) < count + regressors:
        objective = _restricted(compiled, free, count + regressors)
    else:
        objective = compiled
    bounds = family.bounds(start, by_spacings)
    search = (_COMPILED if compiled else BY_DIFFERENCES)._replace(
        must_settle=not family.accepts_limits
    )
    best = maximize(objective, np.zeros((len(start.loc), len(free))), *bounds, search)
    return _fit_at(family, start, embedded(best.position))


def _fit_at(family: Family, start: Fit, points: Array) -> Fit:
    """The points' last columns, if any, are slopes of the location variable."""
    count = len(family.variables)
    fit = family.moved(start, points[:, :count])
    if points.shape[1] == count:
        return fit
    further = family.moved(start, points[:, :count] + np.eye(count)[family.location])
    unit = family.centre(further) - family.centre(fit)
    return fit._replace(extra=points[:, count:] * unit[:, None])


def _compiled_likelihood(family: Family, data: Intervals, start: Fit) -> Objective | None:
    if data.design is None:
        return family.compiled_likelihood(start, data.without_entry())
    return with_regressors(family, data, start)


def _restricted(objective: Objective, free: list[int], count: int) -> Objective:
    """The objective in the free variables alone, with the others held at zero."""

    def restricted(
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array
    ) -> None:
        full, slopes = np.zeros((2, len(points), count))
        curvatures = np.zeros((len(points), count, count))
        full[:, free] = points
        objective(full, active, value, slopes, curvatures)
        gradient[:], hessian[:] = slopes[:, free], curvatures[:, free][:, :, free]

    return restricted


def _by_differences(
    family: Family, data: Intervals, start: Fit, embedded: Callable[[Array], Array]
) -> Objective:
    def log_likelihood(rows: Array, points: Array) -> Array:
        fit = _fit_at(family, start.take(rows), embedded(points))
        return family.log_likelihood(data.take(rows), fit)

    def spacing(rows: Array, points: Array) -> Array:
        if not family.moving_support:
            return np.full(len(rows), 1e-4)
        fit = _fit_at(family, start.take(rows), embedded(points))
        return np.clip(_clearance(family, data.take(rows), fit) / 100, 1e-8, 1e-4)

    return by_differences(log_likelihood, spacing, 1e-3 if family.accepts_limits else 0)


def _clearance(family: Family, data: Intervals, fit: Fit) -> Array:
    """How far the ends of each fit's support are from the nearest unit, in its scale."""
    low, high = family.ends(fit)
    least, most = data.extremes()
    below, above = least - low, high - most
    # An end that cannot move is no danger, however near it is.
    below = np.where(low > family.support[0], below, np.inf)
    above = np.where(high < family.support[1], above, np.inf)
    return np.minimum(below, above) / fit.scale


def feasible(family: Family, data: Intervals, start: Fit) -> Fit:
    """Move starts under which the data are all but impossible, or on the edge of the support."""

    def score(rows: Array, fit: Fit) -> Array:
        some = data.take(rows)._replace(design=None)
        mean = family.log_likelihood(some, fit) / some.units.sum(axis=1)
        clear = _clearance(family, some, fit) > 100 * _LEAST_CLEARANCE
        return np.where(clear & np.isfinite(mean), mean, -np.inf)

    rows = np.flatnonzero(start.found)
    best = score(rows, start.take(rows))
    axes = dict(zip(family.parameters, np.eye(len(family.parameters)), strict=True))
    moves = [sign * axes[name] for name in family.estimated for sign in (1, -1)]
    if {"loc", "scale"} <= set(family.estimated):  # both ends may have to give way
        moves.append(3 * axes["scale"] - axes["loc"])
    for length in 2.0 ** np.arange(-5, 30):
        rows, best = rows[best < -1e3], best[best < -1e3]
        if not len(rows):
            break
        origin = start.take(rows)
        for move in moves:
            trial = Family.moved(family, origin, np.tile(length * move, (len(rows), 1)))
            better = (value := score(rows, trial)) > best
            start.put(rows[better], trial.take(better))
            best = np.maximum(best, value)
    return start
