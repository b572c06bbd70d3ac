"""A continuous distribution in standard form, and the kernels derived from its formulas."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..._data import Form, Summary
from ..._math import (
    Number,
    constant,
    exp,
    formula,
    inline,
    kernel,
    log,
    log_complement,
    store,
    value_of,
    variable,
)
from ..._types import Array, Function
from ..base.distribution import NARROW
from ..base.fit import Fit

Motion = tuple[Number, Number, Number]


@formula
def no_shape_term(shape: Number) -> float:
    return 0.0


@formula
def shift_and_stretch(a: Number, b: Number, c: Number, shape: float) -> Motion:
    """The log-likelihood of a log-concave location-scale family is concave in these variables."""
    return 1.0 + b, a, 0.0 * a + shape


@formula
def rescale(a: Number, b: Number, c: Number, shape: float) -> Motion:
    return exp(a), 0.0 * a, 0.0 * a + shape


def _by_mean_and_sd(summary: Summary) -> Fit:
    return Fit.of(len(summary.mean), summary.mean, summary.sd)


@dataclass(eq=False)
class Law:
    """The mathematics of one distribution of standardised values y.

    The scalar formulas take floats or jets, so the same lines serve tests and every kind of fit.
    """

    #: (y, shape, shape term) → log-CDF and log-survival
    tails: Function
    #: (y, shape, shape term) → log-density
    log_pdf: Function
    #: (−log survival, shapes as a column) → y. By default `tails` is inverted, for positive y.
    quantile: Callable[[Array, Array], Array] | None = None
    #: (rng, (rows, n), shape) → sorted block. By default, through `quantile`.
    draw: Callable[[np.random.Generator, tuple[int, int], float], Array] | None = None
    #: sorted complete block → estimates and the standardised block. By default, Newton's method.
    fit: Callable[[Array], tuple[Fit, Array]] | None = None
    #: Where Newton's method begins.
    start: Callable[[Summary], Fit] = _by_mean_and_sd
    #: (a, b, c, shape) → the stretch, shift and shape of a nearby fit, whose y is
    #: stretch·y − shift. Zeros change nothing.
    perturb: Function = shift_and_stretch
    #: Whether it uses c.
    three_variables: bool = False
    #: shape → a term that is costly but the same throughout a sample
    shape_term: Function = no_shape_term
    lowest: float = -np.inf
    #: `fit` divides the variance by n minus this.
    ddof: int = 0

    block_tails: Function = field(init=False)
    likelihoods: dict[Form, Function] = field(init=False)

    def __post_init__(self) -> None:
        self.block_tails = _tails_kernel(self.tails, self.shape_term)
        keep = _keep_three if self.three_variables else _keep_two
        build = partial(
            _likelihood_kernel, self.tails, self.log_pdf, self.perturb, self.shape_term, keep
        )
        self.likelihoods = {form: build(term) for form, term in TERMS.items()}


def _tails_kernel(tails: Function, term_of_shape: Function) -> Function:
    @kernel
    def fill_tails(y: Array, shapes: Array, log_cdf: Array, log_sf: Array) -> None:
        for row in range(len(y)):
            shape = shapes[row]
            shape_term = term_of_shape(shape)
            for i in range(y.shape[1]):
                log_cdf[row, i], log_sf[row, i] = tails(y[row, i], shape, shape_term)

    def block_tails(y: Array, shapes: Array) -> tuple[Array, Array]:
        tails = np.empty(y.shape), np.empty(y.shape)  # in the kernel, this is slow to compile
        fill_tails(y, shapes, *tails)
        return tails

    return block_tails


# A term is one unit's log-likelihood, and 1 if that is a density, which still lacks its Jacobian.


@inline
def _exact_term(
    tails: Function, log_pdf: Function, low: float, high: float,
    stretch: Number, shift: Number, shape: Number, shape_term: Number,
) -> tuple[Number, float]:  # fmt: skip
    return log_pdf(stretch * low - shift, shape, shape_term), 1.0


@inline
def _right_censored_term(
    tails: Function, log_pdf: Function, low: float, high: float,
    stretch: Number, shift: Number, shape: Number, shape_term: Number,
) -> tuple[Number, float]:  # fmt: skip
    y = stretch * low - shift
    if high < np.inf:
        return log_pdf(y, shape, shape_term), 1.0
    return tails(y, shape, shape_term)[1] if low > -np.inf else constant(0.0), 0.0


@inline
def _interval_term(
    tails: Function, log_pdf: Function, low: float, high: float,
    stretch: Number, shift: Number, shape: Number, shape_term: Number,
) -> tuple[Number, float]:  # fmt: skip
    # Every case is worked out and one is picked, as that lets a loop use SIMD.
    # A bound that is not needed becomes −∞, where even the gamma's tails cost nothing.
    bounded = (low < high) & (high < np.inf)
    start = tails(stretch * (low if low < high else -np.inf) - shift, shape, shape_term)
    end = tails(stretch * (high if bounded else -np.inf) - shift, shape, shape_term)
    early = value_of(end[0]) < -0.7  # subtract whichever of the tails are smaller
    small, large = start[0] if early else end[1], end[0] if early else start[1]
    mass = large + log_complement(small - large)
    # So far out, the smaller tail adds nothing, and its derivatives may have overflowed.
    mass = large if value_of(small) < value_of(large) - 50.0 else mass
    mass = end[0] if low == -np.inf else mass
    survival = start[1] if low > -np.inf else constant(0.0)
    mass = survival if high == np.inf else mass
    density = log_pdf(stretch * (0.5 * (low + high)) - shift, shape, shape_term)
    density = density + log(high - low if low < high else 1.0)
    close = bounded & (low > -np.inf) & (value_of(large) - value_of(small) <= NARROW)
    narrow = close | (low == high)
    return density if narrow else mass, 1.0 * narrow


TERMS = {
    Form.EXACT: _exact_term,
    Form.RIGHT_CENSORED: _right_censored_term,
    Form.GENERAL: _interval_term,
}


@inline
def _keep_two(count: int) -> int:
    """Tells the compiler that it need not carry the third variable's derivatives."""
    return min(count, 2)


@inline
def _keep_three(count: int) -> int:
    return count


def _likelihood_kernel(
    tails: Function, log_pdf: Function, perturb: Function, term_of_shape: Function,
    keep: Function, unit_term: Function,
) -> Function:  # fmt: skip
    @kernel
    def likelihood(
        lower: Array, upper: Array, units: Array, shapes: Array,
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array,
    ) -> None:  # fmt: skip
        """An objective for `maximize`, on standardised intervals."""
        count = keep(points.shape[1])
        for row in range(len(points)):
            if not active[row]:
                continue
            a, b = variable(points[row, 0], 0), variable(points[row, min(1, count - 1)], 1)
            stretch, shift, shape = perturb(a, b, variable(points[row, count - 1], 2), shapes[row])
            shape_term = term_of_shape(shape)
            total, densities = constant(0.0), 0.0
            for i in range(lower.shape[1]):
                if units[row, i] != 0:
                    low, high = lower[row, i], upper[row, i]
                    term, is_density = unit_term(
                        tails, log_pdf, low, high, stretch, shift, shape, shape_term
                    )
                    total = total + term * units[row, i]
                    densities += is_density * units[row, i]
            store(total + log(stretch) * densities, count, row, value, gradient, hessian)

    return likelihood
