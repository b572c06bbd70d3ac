"""A continuous distribution in standard form, and the kernels derived from its formulas."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._math.jets import Number, constant, store, value_of, variable
from .._math.jit import Array, Function, inline, kernel
from .._math.special import log, log_complement
from .family import Fit


@inline
def no_constant(shape: Number) -> float:
    return 0.0


@inline
def shift_and_stretch(a: Number, b: Number, shape: float) -> tuple[Number, Number, Number]:
    """The log-likelihood of a log-concave location-scale family is concave in these variables."""
    return 1.0 + b, a, constant(shape)


@dataclass(eq=False)
class Law:
    """The mathematics of one distribution of standardised values y.

    The scalar formulas take floats or jets, so the same lines serve tests and censored fits.
    """

    #: (y, shape, constant) → log-CDF and log-survival
    tails: Function
    #: (y, shape, constant) → log-density
    log_pdf: Function
    #: sorted block → estimates and the standardised block
    fit: Callable[[Array], tuple[Fit, Array]]
    #: (rng, (rows, n), shape) → sorted block
    draw: Callable[[np.random.Generator, tuple[int, int], float], Array]
    #: (−log survival, shapes as a column) → y
    quantile: Callable[[Array, Array], Array]
    #: (a, b, shape) → the stretch, shift and shape of a nearby fit; a = b = 0 changes nothing
    perturb: Function = shift_and_stretch
    #: shape → a term that is costly but the same throughout a sample
    constant: Function = no_constant
    lowest: float = -np.inf

    block_tails: Function = field(init=False)
    interval_likelihood: Function = field(init=False)

    def __post_init__(self) -> None:
        self.block_tails = _tails_kernel(self.tails, self.constant)
        self.interval_likelihood = _likelihood_kernel(
            self.tails, self.log_pdf, self.perturb, self.constant
        )


def _tails_kernel(tails: Function, shape_constant: Function) -> Function:
    @kernel
    def block_tails(y: Array, shapes: Array) -> tuple[Array, Array]:
        log_cdf, log_sf = np.empty(y.shape), np.empty(y.shape)
        for row in range(len(y)):
            shape = shapes[row]
            fixed = shape_constant(shape)
            for i in range(y.shape[1]):
                log_cdf[row, i], log_sf[row, i] = tails(y[row, i], shape, fixed)
        return log_cdf, log_sf

    return block_tails


@inline
def _log_mass(lower: tuple[Number, Number], upper: tuple[Number, Number]) -> Number:
    """The log-probability between two points, from whichever of their tails is smaller."""
    small, large = (lower[0], upper[0]) if value_of(upper[0]) < -0.7 else (upper[1], lower[1])
    return large + log_complement(small - large)


def _likelihood_kernel(
    tails: Function, log_pdf: Function, perturb: Function, shape_constant: Function
) -> Function:
    @kernel
    def interval_likelihood(
        lower: Array, upper: Array, count: Array, shapes: Array, moved: Array,
        points: Array, active: Array, value: Array, gradient: Array, hessian: Array,
    ) -> None:  # fmt: skip
        """An objective for `maximize`. It leaves each row's stretch, shift and shape in `moved`."""
        free = min(points.shape[1], 2)
        for row in range(len(points)):
            if not active[row]:
                continue
            a, b = variable(points[row, 0], 0), variable(points[row, free - 1], 1)
            stretch, shift, shape = perturb(a, b, shapes[row])
            fixed = shape_constant(shape)
            total, exact = constant(0.0), 0.0
            for i in range(lower.shape[1]):
                low, high, units = lower[row, i], upper[row, i], count[row, i]
                if units == 0:
                    continue
                if low == high:
                    term = log_pdf(stretch * low - shift, shape, fixed)
                    exact += units
                elif high == np.inf:
                    term = tails(stretch * low - shift, shape, fixed)[1]
                else:
                    at_high = tails(stretch * high - shift, shape, fixed)
                    term = at_high[0]
                    if low > -np.inf:
                        term = _log_mass(tails(stretch * low - shift, shape, fixed), at_high)
                total = total + term * units
            store(total + log(stretch) * exact, free, row, value, gradient, hessian)
            moved[0, row], moved[1, row], moved[2, row] = stretch.value, shift.value, shape.value

    return interval_likelihood
