"""A continuous family: a standard law placed on x or on log x, with names for its parameters."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from ..._data import Form, Intervals, Summary, middles
from ..._math import Objective
from ..._types import Array
from ..base.family import Family
from ..base.fit import POSITIVE, REAL, Domain, Fit, Tails
from .compiled import Law


class Naming(NamedTuple):
    """How a family's parameters relate to the loc, scale and shape of a `Fit`."""

    parameters: Mapping[str, Domain]
    #: (loc, scale, shape) → the parameters, in order
    read: Callable[..., tuple[Any, ...]]
    #: the parameters → (loc, scale, shape), or the first two
    write: Callable[..., tuple[Any, ...]]
    #: What each variable of the law's `perturb` moves.
    variables: tuple[str, ...]


LOC_AND_SCALE = Naming(
    {"loc": REAL, "scale": POSITIVE},
    lambda loc, scale, _: (loc, scale),
    lambda loc, scale: (loc, scale),
    variables=("loc", "scale"),
)
#: For a location-scale law on log x.
LOG_AXIS_SHAPE_AND_SCALE = Naming(
    {"shape": POSITIVE, "scale": POSITIVE},
    lambda loc, scale, _: (1 / scale, np.exp(loc)),
    lambda shape, scale: (np.log(scale), 1 / shape),
    variables=("scale", "shape"),
)


@dataclass(eq=False)
class Continuous(Family):
    name: str
    law: Law
    naming: Naming
    #: (scipy.stats, the parameters) → the frozen distribution
    in_scipy: Callable[..., Any]
    #: the parameters → the mean
    mean_of: Callable[..., Array]
    log_axis: bool = False
    shapes: tuple[str, ...] = ()
    param: str | None = None
    location: int | None = 0
    tabulated_as: str | None = None
    mirrored: bool = False

    def __post_init__(self) -> None:
        self.parameters = self.naming.parameters
        self.support = (0.0 if self.log_axis else self.law.lowest, np.inf)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.naming.variables

    @property
    def key(self) -> Hashable:
        return self.law, self.log_axis

    @property
    def standard(self) -> Family:
        return replace(self, log_axis=False) if self.log_axis else self

    def estimates(self, fit: Fit) -> dict[str, Array]:
        values = self.naming.read(fit.loc, fit.scale, fit.shape)
        return dict(zip(self.parameters, values, strict=True))

    def from_estimates(self, rows: int, **estimates: Array | float) -> Fit:
        return Fit.of(rows, *self.naming.write(**estimates))

    def as_scipy(self, **estimates: float) -> Any:
        from scipy import stats

        return self.in_scipy(stats, **estimates)

    def mean(self, fit: Fit) -> Array:
        return self.mean_of(**self.estimates(fit))

    def axis(self, x: Array) -> Array:
        return np.log(x) if self.log_axis else x

    def standardize(self, x: Array, fit: Fit) -> Array:
        y = self.axis(x)
        y = np.subtract(y, fit.loc[:, None], out=y if self.log_axis else None)  # a log is a copy
        y /= fit.scale[:, None]
        return y

    def restore(self, y: Array, fit: Fit) -> Array:
        """The inverse of `standardize`."""
        if fit.loc.any() or (fit.scale != 1).any():
            y = y * fit.scale[:, None] + fit.loc[:, None]
        return np.exp(y) if self.log_axis else y

    def tails(self, y: Array, fit: Fit) -> Tails:
        # Rows that share one law run as one long row: short ones leave SIMD lanes empty.
        rows = y if self.param or not y.size else y.reshape(1, -1)
        return Tails(*(tail.reshape(y.shape) for tail in self.law.block_tails(rows, fit.shape)))

    def log_density(self, x: Array, fit: Fit) -> Array:
        axis, shape = self.axis(x), fit.shape[:, None]
        y = (axis - fit.loc[:, None]) / fit.scale[:, None]
        density = (
            self.law.log_pdf(y, shape, self.law.shape_term(shape)) - np.log(fit.scale)[:, None]
        )
        return density - axis if self.log_axis else density

    def quantile(self, hazard: Array, fit: Fit) -> Array:
        hazard = np.broadcast_to(hazard, (len(fit.loc), hazard.shape[1]))
        return self.restore((self.law.quantile or self._invert)(hazard, fit.shape[:, None]), fit)

    def _invert(self, hazard: Array, shapes: Array) -> Array:
        """Bisect in log y, on the log-odds, which are precise in both tails."""
        log_odds = hazard + np.log(-np.expm1(-hazard))
        log_y = np.zeros(hazard.shape)
        for step in 64.0 / 2.0 ** np.arange(52):
            log_cdf, log_sf = self.law.block_tails(np.exp(log_y), shapes[:, 0])
            log_y += step * np.sign(log_odds - (log_cdf - log_sf))
        return np.exp(log_y)

    def draw(self, rng: np.random.Generator, n: int, fit: Fit) -> Array:
        size = len(fit.loc), n
        if self.law.draw:
            return self.restore(self.law.draw(rng, size, float(fit.shape[0])), fit)
        return super().draw(rng, n, fit)

    def fit(self, x: Array) -> tuple[Fit, Array] | None:
        return self.law.fit(self.axis(x)) if self.law.fit else None

    def likeliest(self, fit: Fit, n: int | Array) -> Fit:
        return fit._replace(scale=fit.scale * np.sqrt(1 - self.law.ddof / n))

    def has_maximum(self, data: Intervals) -> Array | bool:
        """With one parameter the limits put all mass at one end; with more, at any single point."""
        if data.form is Form.EXACT:
            return True
        earliest_end, latest_start = data.extremes()
        if len(self.parameters) == 1:
            return (latest_start > self.bottom) & (earliest_end < np.inf)
        return latest_start > earliest_end

    def starts(self, data: Intervals, known: Fit | None, fixed: Mapping[str, float]) -> list[Fit]:
        if known is not None:
            return [known]
        lower = self.axis(data.lower)
        upper = self.axis(data.upper) if data.form is Form.GENERAL else lower
        return [self.law.start(Summary.of(middles(lower, upper), data.units))]

    def moved(self, start: Fit, points: Array) -> Fit:
        a, b, c = (points[:, min(k, points.shape[1] - 1)] for k in range(3))
        stretch, shift, shape = self.law.perturb(a, b, c, start.shape)
        scale = start.scale / stretch
        return Fit.of(len(points), start.loc + shift * scale, scale, shape)

    def compiled_likelihood(self, start: Fit, data: Intervals) -> Objective | None:
        lower = self.standardize(data.lower, start)
        # The simpler forms only ask whether the upper bound is finite.
        upper = self.standardize(data.upper, start) if data.form is Form.GENERAL else data.upper
        if self.law.lowest > -np.inf and data.form is not Form.EXACT:
            lower[data.lower <= self.law.lowest] = -np.inf
        return partial(self.law.likelihoods[data.form], lower, upper, data.units, start.shape)

    def centre(self, fit: Fit) -> Array:
        return np.log(fit.scale) if self.law.lowest == 0 else fit.loc

    def shifted(self, fit: Fit, shift: Array) -> Fit:
        if self.law.lowest == 0:
            return fit._replace(scale=fit.scale * np.exp(shift))
        return super().shifted(fit, shift)


def gamma_function(x: Array) -> Array:
    """Infinite from 0 down, as is the integral that defines it."""
    from scipy.special import gamma

    return np.where(x > 0, gamma(x), np.inf)


def own_distribution(name: str) -> Any:
    """One that scipy lacks. It is built on the families, and slow to import, so it loads late."""
    return getattr(import_module("gofaccessor.distributions"), name)
