"""An optional speed-up for fits: a compiled likelihood, with exact derivatives.

The data are standardised once, by the start. A `perturb` formula then says how up to three
variables, a, b and c, change the standardised values and the shape.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..._data import Form, Intervals
from ..._math import Evaluation, Objective, batches, formula, inline, kernel_or, log, log_complement
from ..._math.jets import (
    Number,
    constant,
    either,
    only_where,
    row_sums,
    store,
    take,
    value_of,
    variable,
    where,
)
from ..._math.marks import inline_or
from ..._types import Array, Function
from ..base import NARROW, Distribution, Fit, Fitter, Parametrisation, by_moments
from .standard_form import CompiledForm

# Uncompiled, a jet takes dozens of arrays, so each is kept to this many values.
_VALUES_PER_JET = 2**16


class Change(NamedTuple):
    """A nearby member has this shape, and the standardised values stretch·y − shift."""

    stretch: Number
    shift: Number = 0.0
    shape: Number = 1.0


@dataclass(eq=False)
class Perturbation(Parametrisation[Distribution]):
    form: CompiledForm
    #: Takes a, b, c and the start's shape, and gives a `Change`. Zeros must change nothing.
    perturb: Function
    #: The names of those of a, b and c that `perturb` uses.
    names: tuple[str, ...]

    def variables(self, distribution: Distribution) -> tuple[str, ...]:
        return self.names

    def moved(self, distribution: Distribution, start: Fit, points: Array) -> Fit:
        a, b, c = (points[:, min(k, points.shape[1] - 1)] for k in range(3))
        stretch, shift, shape = self.perturb(a, b, c, start.first_shape)
        scale = start.scale / stretch
        return Fit.of(start.loc + shift * scale, scale, [shape] * start.shapes.shape[1])

    def compiled(self, distribution: Distribution, start: Fit, data: Intervals) -> Objective:
        lower, upper = distribution.standardize(data.lower, start), data.upper
        # The simpler forms of data only ask whether the upper bound is finite.
        if data.form is Form.GENERAL:
            upper = distribution.standardize(upper, start)
        if self.form.lowest > -np.inf and data.form is not Form.EXACT:
            lower[data.lower <= self.form.lowest] = -np.inf
        likelihood = _likelihood_kernel(self.form, self.perturb, len(self.names), TERMS[data.form])
        return partial(likelihood, lower, upper, data.units, start.first_shape)


@formula
def _shift_and_stretch(a: Number, b: Number, c: Number, shape: float) -> Change:
    """The log-likelihood of a log-concave location-scale family is concave in these variables."""
    return Change(stretch=1.0 + b, shift=a)


def location_scale_fitter(
    form: CompiledForm, names: tuple[str, str], scale_per_sd: float = 1.0, **settings: Any
) -> Fitter:
    """`names` are those of the parameters that set the location and the scale on the axis."""
    return Fitter(
        by_moments(lambda moments: Fit.of(moments.mean, scale_per_sd * moments.sd)),
        Perturbation(form, _shift_and_stretch, names),
        regressors_move=names[0],
        **settings,
    )


# Each term gives one unit's log-likelihood, and 1 if that is a density and so needs the Jacobian.
# `at` holds the stretch, the shift and the formulas' last arguments.
@inline
def _exact_term(tails: Function, log_pdf: Function, low: float, high: float, at: tuple) -> tuple:
    stretch, shift, arguments = at
    return log_pdf(stretch * low - shift, *arguments), 1.0


@inline
def _survivor_term(tails: Function, log_pdf: Function, low: float, high: float, at: tuple) -> tuple:
    stretch, shift, arguments = at
    return where(low > -np.inf, tails(stretch * low - shift, *arguments)[1], 0.0), 0.0


@inline
def _censored_term(tails: Function, log_pdf: Function, low: float, high: float, at: tuple) -> tuple:
    return either(high < np.inf, _exact_term, _survivor_term, (tails, log_pdf, low, high, at))


def _tails_in_turn(tails: Function, low: Number, high: Number, at: tuple) -> tuple:
    """The tails at the start of an interval, and those at its end."""
    stretch, shift, arguments = at
    return tails(stretch * low - shift, *arguments), tails(stretch * high - shift, *arguments)


def _tails_on_arrays(tails: Function, low: Array, high: Array, at: tuple) -> tuple:
    """Spacings and cells each start where the last ended, and then share the tails there."""
    if not (np.ndim(low) and np.array_equal(low[:, 1:], high[:, :-1])):
        return _tails_in_turn(tails, low, high, at)
    (stretch, shift, arguments), bounds = at, np.hstack([low[:, :1], high])
    shared = tails(stretch * bounds - shift, *arguments)
    return take(shared, np.s_[:, :-1], bounds.shape), take(shared, np.s_[:, 1:], bounds.shape)


_tails_at_bounds = inline_or(_tails_on_arrays)(_tails_in_turn)


@inline
def _narrow_mass(log_pdf: Function, low: float, high: float, at: tuple) -> Number:
    """The log-density at an interval's middle, plus the log of its width if it has one."""
    stretch, shift, arguments = at
    density = log_pdf(stretch * (0.5 * (low + high)) - shift, *arguments)
    return density + log(where(low < high, high - low, 1.0))


@inline
def _interval_term(tails: Function, log_pdf: Function, low: float, high: float, at: tuple) -> tuple:
    # Every case is worked out and one is picked, as that lets a loop use SIMD.
    # A bound that is not needed becomes −∞, where even the gamma's tails cost nothing.
    bounded = (low < high) & (high < np.inf)
    bounds = where(low < high, low, -np.inf), where(bounded, high, -np.inf)
    start, end = _tails_at_bounds(tails, *bounds, at)
    # Subtracting the smaller pair of tails loses fewer digits.
    early = ((value_of(end[0]) < -0.7) | (low == -np.inf)) & (high < np.inf)
    small, large = where(early, start[0], end[1]), where(early, end[0], start[1])
    gap, is_open = value_of(large) - value_of(small), (low == -np.inf) | (high == np.inf)
    # So far out, the smaller tail adds nothing, and its derivatives may have overflowed.
    mass = where(is_open | (gap > 50.0), large, large + log_complement(small - large))
    mass = where((low == -np.inf) & (high == np.inf), 0.0, mass)
    narrow = (bounded & (low > -np.inf) & (gap <= NARROW)) | (low == high)
    return only_where(narrow, _narrow_mass, (log_pdf, low, high, at), mass), 1.0 * narrow


TERMS = {Form.EXACT: _exact_term, Form.RIGHT_CENSORED: _censored_term, Form.GENERAL: _interval_term}


@cache
def _likelihood_kernel(form: CompiledForm, perturb: Function, count: int, term: Function) -> Any:
    """`count` is a constant to the compiler, which drops the derivatives that are not needed."""
    tails, log_pdf, arguments_of = form.tails, form.log_pdf, form.arguments

    def on_arrays(lower: Array, upper: Array, units: Array, shapes: Array, at: Evaluation) -> None:
        active = np.flatnonzero(at.active)
        a, b, c = (variable(at.points[active, min(k, count - 1), None], k) for k in range(3))
        stretch, shift, shape = perturb(a, b, c, shapes[active, None])
        members = (stretch, shift, arguments_of(shape)), log(stretch)
        for some in batches(len(active), lower.shape[1], most=_VALUES_PER_JET):
            rows, (member, log_stretch) = active[some], take(members, some, (len(active), 1))
            own, is_density = term(tails, log_pdf, lower[rows], upper[rows], member)
            counts = units[rows]
            total = row_sums(where(counts != 0, own, 0.0) * counts)
            densities = (is_density * counts).sum(axis=1, keepdims=True)
            store(total + log_stretch * densities, count, rows[:, None], at)

    @kernel_or(on_arrays)
    def likelihood(lower: Array, upper: Array, units: Array, shapes: Array, at: Evaluation) -> None:
        points, active = at.points, at.active
        for row in range(len(points)):
            if not active[row]:
                continue
            a, b = variable(points[row, 0], 0), variable(points[row, min(1, count - 1)], 1)
            stretch, shift, shape = perturb(a, b, variable(points[row, count - 1], 2), shapes[row])
            member = stretch, shift, arguments_of(shape)
            total, densities = constant(0.0), 0.0
            for i in range(lower.shape[1]):
                if units[row, i] != 0:
                    own, is_density = term(tails, log_pdf, lower[row, i], upper[row, i], member)
                    total = total + own * units[row, i]
                    densities += is_density * units[row, i]
            store(total + log(stretch) * densities, count, row, at)

    return likelihood
