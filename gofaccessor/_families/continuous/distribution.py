"""A continuous distribution: a standard form placed on x or on log x, with named parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..._types import Array, Function
from ..base import POSITIVE, REAL, Distribution, Domain, Fit, Tails
from .standard_form import StandardForm

LOC_AND_SCALE = {"loc": REAL, "scale": POSITIVE}
SHAPE_AND_SCALE = {"shape": POSITIVE, "scale": POSITIVE}


class Naming(NamedTuple):
    """Translates between a fit and parameters that are not simply its loc, scale and shapes."""

    #: Gives the parameters of a fit, by name.
    estimates: Callable[[Fit], dict[str, Array]]
    #: Takes the parameters by name, and gives the fit.
    fit: Callable[..., Fit]
    #: The parameters that the standard form depends on.
    shapes: tuple[str, ...] = ()


@dataclass(eq=False)
class Continuous(Distribution):
    form: StandardForm
    #: The domains by name. Without a naming, all but "loc" and "scale" are the form's shapes.
    parameters: Mapping[str, Domain] = field()
    #: Takes the parameters and gives the mean. By default that is integrated numerically.
    mean_of: Callable[..., Array] | None = None
    #: Takes the parameters and gives scipy's frozen distribution, if scipy has it.
    in_scipy: Callable[..., Any] | None = None
    naming: Naming | None = None
    log_axis: bool = False

    def __post_init__(self) -> None:
        self.support = (0.0 if self.log_axis else self.form.lowest, np.inf)

    @property
    def shapes(self) -> tuple[str, ...]:
        return self.naming.shapes if self.naming else super().shapes

    def estimates(self, fit: Fit) -> dict[str, Array]:
        return self.naming.estimates(fit) if self.naming else super().estimates(fit)

    def from_estimates(self, **estimates: Any) -> Fit:
        return self.naming.fit(**estimates) if self.naming else super().from_estimates(**estimates)

    def as_scipy(self, **estimates: float) -> Any:
        return self.in_scipy(**estimates) if self.in_scipy else None

    def mean(self, fit: Fit) -> Array:
        return self.mean_of(**self.estimates(fit)) if self.mean_of else super().mean(fit)

    def axis(self, x: Array) -> Array:
        return np.log(x) if self.log_axis else x

    def standardize(self, x: Array, fit: Fit) -> Array:
        y = self.axis(x)
        # The logarithms are a copy already, so they can be overwritten.
        y = np.subtract(y, fit.loc[:, None], out=y if self.log_axis else None)
        y /= fit.scale[:, None]
        return y

    def restore(self, y: Array, fit: Fit) -> Array:
        """The inverse of `standardize`."""
        if fit.loc.any() or (fit.scale != 1).any():
            y = y * fit.scale[:, None] + fit.loc[:, None]
        return np.exp(y) if self.log_axis else y

    def tails(self, y: Array, fit: Fit) -> Tails:
        return self.form.tails_of(y, fit)

    def log_density(self, x: Array, fit: Fit) -> Array:
        axis = self.axis(x)
        y = (axis - fit.loc[:, None]) / fit.scale[:, None]
        density = self.form.log_pdf(y, *self.form.arguments_of(fit)) - np.log(fit.scale)[:, None]
        return density - axis if self.log_axis else density

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        hazard = np.broadcast_to(hazard, (len(fit.loc), hazard.shape[1]))
        return self.restore(self.form.quantile_of(hazard, fit), fit)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        if self.form.draw is None:
            return super().draw(rng, n, fit)
        return self.restore(self.form.draw(rng, (len(fit.loc), n), *fit.shapes[0].tolist()), fit)


def on_log_axis(form: StandardForm, mean_of: Function, in_scipy: Function) -> Continuous:
    """A location and a scale on log x, named as the Weibull's scale and reciprocal shape are."""
    naming = Naming(
        lambda fit: {"shape": 1 / fit.scale, "scale": np.exp(fit.loc)},
        lambda shape, scale: Fit.of(loc=np.log(scale), scale=1 / shape),
    )
    return Continuous(form, SHAPE_AND_SCALE, mean_of, in_scipy, naming, log_axis=True)


def gamma_function(x: Array) -> Array:
    """Γ(x), taken as infinite from 0 down, as the integral that defines it is."""
    return np.where(x > 0, scipy.special.gamma(x), np.inf)
