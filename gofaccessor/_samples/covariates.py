"""Complete samples whose location depends on regressors. Values keep the design's order."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._data import Intervals
from .._families import Distribution, Family, Fit
from .._families.continuous.exponential import EXPONENTIAL, divide_by_mean
from .._fitting import at_mean_design, maximum_likelihood
from .._math import Objective, maximize_profile
from .._math.regression import weibull_regression
from .._types import Array, Function
from .block import Block, Kind, Scheme, shared


@dataclass(eq=False)
class Covariates(Scheme):
    """Statistics see the sorted residuals, whose null does not depend on the coefficients."""

    #: One row per regressor, centred and orthonormal.
    design: Array
    #: Whether the exponential's mean, not its logarithm, is linear in the regressors.
    identity: bool = False
    #: Under that identity link, the means that replicates are drawn with.
    means: Array | float = 1.0

    kinds = (Kind.COVARIATES,)

    @property
    def effective_n(self) -> int:
        return self.n - len(self.design)

    def intervals(self, block: Block) -> Intervals:
        design = np.broadcast_to(self.design, (len(block.x), *self.design.shape))
        return Intervals.exact(block.x)._replace(design=design)

    def fit(self, block: Block) -> tuple[Fit, Array]:
        family = block.family
        if family is EXPONENTIAL:
            return _exponential_fit(block)
        fit = maximum_likelihood(family, block.intervals, block.truth)
        residuals = at_mean_design(family.distribution, block.intervals, fit.slopes).lower
        return fit, np.sort(family.distribution.standardize(residuals, fit), axis=1)

    @property
    def estimated(self) -> bool:
        return self.identity

    def for_replicates(self, block: Block) -> Scheme:
        return replace(self, means=null_regression(block).means()[0]) if self.identity else self

    def fingerprint(self, distribution: Distribution, fit: Fit) -> list[float]:
        return [np.max(self.means), np.sum(self.design**4)]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        residuals = rng.permuted(family.distribution.draw(rng, self.n, fit), axis=1)
        return Block(family, self, self.means * residuals)


def _exponential_fit(block: Block) -> tuple[Fit, Array]:
    model = null_regression(block)
    central = model.inverse_link(model.position[:, 1:2])[:, 0]
    slopes = model.position[:, 2:] * (model.unit[:, None] if model.identity else 1)
    z = np.sort(np.exp(model.log_x) / model.means(), axis=1)
    return Fit.of(scale=central * model.unit)._replace(slopes=slopes), z


class Regression(NamedTuple):
    """An exponential regression of x / unit, at the point (θ = 0, β̂)."""

    unit: Array
    log_x: Array
    design: Array
    identity: bool
    position: Array

    def objective(self, likelihood: Function) -> Objective:
        return partial(likelihood, self.log_x, self.design, self.identity)

    def inverse_link(self, eta: Array) -> Array:
        return 1 + eta if self.identity else np.exp(eta)

    def means(self) -> Array:
        return self.inverse_link(np.einsum("rj,ji->ri", self.position[:, 1:], self.design))


@shared
def null_regression(block: Block) -> Regression:
    """The exponential fit that alternatives start from. A plain sample has just an intercept."""
    unit, z = divide_by_mean(block.x)
    scheme = block.scheme
    if not isinstance(scheme, Covariates):
        return Regression(unit, np.log(z), np.ones((1, scheme.n)), False, np.zeros((len(z), 2)))
    design = np.vstack([np.ones(scheme.n), scheme.design])
    origin = np.zeros((len(z), 1 + len(design)))
    model = Regression(unit, np.log(z), design, scheme.identity, origin)
    fitted = maximize_profile(model.objective(weibull_regression), origin, lower=0.0, upper=0.0)
    return model._replace(position=fitted.position)
