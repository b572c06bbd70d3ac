"""A continuous distribution in standard form: that of y = (x − loc)/scale, given its shapes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..._math import Number, formula, inline, kernel_or, solve_increasing
from ..._types import Array, Function
from ..base import Domain, Fit, Tails


@dataclass(eq=False)
class StandardForm:
    """Its formulas are plain functions of arrays. Each takes the shapes as its last arguments."""

    #: Gives the log-CDF and the log-survival at y, each accurate far into its own tail.
    tails: Function
    log_pdf: Function
    #: This is 0 for a distribution of positive values.
    lowest: float = -np.inf
    #: Gives the y at which −log survival has these values. By default `tails` is inverted.
    quantile: Function | None = None
    #: Takes a generator and (rows, n), and gives sorted samples. By default `quantile` does.
    draw: Function | None = None

    def arguments_of(self, fit: Fit) -> Iterable[Array]:
        return fit.shapes.T[:, :, None]

    def tails_of(self, y: Array, fit: Fit) -> Tails:
        return Tails(*np.array(self.tails(y, *self.arguments_of(fit))))

    def quantile_of(self, hazard: Array, fit: Fit) -> Array:
        if self.quantile:
            return self.quantile(hazard, *fit.shapes.T[:, :, None])
        from_line = Domain(self.lowest, np.inf).from_line

        def log_hazard(t: Array) -> Array:
            return np.log(self.tails_of(from_line(t), fit).cumulative_hazard())

        return from_line(solve_increasing(log_hazard, np.log(hazard)))


def rescale(x: Array, origin: Array) -> tuple[Array, Array, Array, Array]:
    """(x − origin)/range for sorted rows, and then what `rescale_row` returns for each."""
    width = x[:, -1] - x[:, 0]
    y = (x - origin[:, None]) / width[:, None]
    mean = y.mean(axis=1)
    return y, width, mean, ((y - mean[:, None]) ** 2).sum(axis=1)


@inline
def rescale_row(x: Array, y: Array, row: int, origin: float) -> tuple[float, float, float]:
    """Fill a row of y with (x − origin)/range. Return that range, y's mean and Σ(y − mean)²."""
    n, mean, squares = x.shape[1], 0.0, 0.0
    width = x[row, n - 1] - x[row, 0]
    for i in range(n):
        y[row, i] = (x[row, i] - origin) / width
        mean += y[row, i]
    mean /= n
    for i in range(n):
        squares += (y[row, i] - mean) * (y[row, i] - mean)
    return width, mean, squares


@formula
def no_arguments(shape: Number) -> tuple[()]:
    return ()


@formula
def the_shape(shape: Number) -> tuple[Number]:
    return (shape,)


@dataclass(eq=False)
class CompiledForm(StandardForm):
    """A faster standard form, for at most one shape. Its formulas must be marked `@formula`."""

    #: Turns the shape into the formulas' last arguments, once for a whole sample.
    arguments: Function = no_arguments
    #: Takes y and each row's shape. By default it is a loop over `tails`.
    block_tails: Function | None = None

    def arguments_of(self, fit: Fit) -> Iterable[Array]:
        return self.arguments(fit.first_shape[:, None])

    def tails_of(self, y: Array, fit: Fit) -> Tails:
        # Rows with no shape to tell them apart run as one, since short rows leave SIMD lanes empty.
        rows = y.reshape(1, -1) if self.arguments is no_arguments and y.size else y
        block_tails = self.block_tails or looped_tails(self.tails, self.arguments)
        return Tails(*(tail.reshape(y.shape) for tail in block_tails(rows, fit.first_shape)))


@cache
def looped_tails(tails: Function, arguments_of: Function) -> Function:
    def on_arrays(y: Array, shapes: Array, log_cdf: Array, log_sf: Array) -> None:
        log_cdf[:], log_sf[:] = tails(y, *arguments_of(shapes[: len(y), None]))

    @kernel_or(on_arrays)
    def fill_tails(y: Array, shapes: Array, log_cdf: Array, log_sf: Array) -> None:
        for row in range(len(y)):
            arguments = arguments_of(shapes[row])
            for i in range(y.shape[1]):
                log_cdf[row, i], log_sf[row, i] = tails(y[row, i], *arguments)

    def block_tails(y: Array, shapes: Array) -> tuple[Array, Array]:
        # Allocating these inside the kernel would make it slow to compile.
        log_cdf, log_sf = np.empty(y.shape), np.empty(y.shape)
        fill_tails(y, shapes, log_cdf, log_sf)
        return log_cdf, log_sf

    return block_tails
