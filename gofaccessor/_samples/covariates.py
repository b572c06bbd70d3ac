"""Exponential samples whose mean depends on covariates. They are sorted by design, not by value."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._families.exponential import divide_by_mean
from .._families.family import Family, Fit
from .._math.jit import Array, Function
from .._math.newton import Objective, maximize
from .._math.regression import weibull_regression
from .._math.special import block_exp, block_log
from .block import Block, Kind, Scheme, shared


@dataclass(eq=False)
class Covariates(Scheme):
    #: One row per regressor: ones, then orthogonal centred rows.
    design: Array
    identity: bool
    #: The means that replicates are drawn with. Under the log link they do not matter.
    means: Array | float = 1.0

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return (Kind.COVARIATES,)

    @property
    def estimated(self) -> bool:
        return self.identity

    @property
    def spare(self) -> int:
        return self.n - len(self.design) + 1

    def for_replicates(self, block: Block) -> Scheme:
        return replace(self, means=null_regression(block).means()[0]) if self.identity else self

    def fingerprint(self, family: Family, fit: Fit) -> list[float]:
        return [np.max(self.means), np.sum(self.design**4)]

    def draw(self, family: Family, rng: np.random.Generator, fit: Fit) -> Block:
        return Block(family, self, self.means * rng.standard_exponential((len(fit.loc), self.n)))

    def fit(self, block: Block) -> tuple[Fit, Array]:
        model = null_regression(block)
        central = model.inverse_link(model.position[:, 1:2])[:, 0]
        z = np.sort(block_exp(model.log_x) / model.means(), axis=1)
        return Fit.of(len(z), scale=central * model.unit), z


def by_covariates(covariates: Array, identity: bool) -> Covariates:
    """Only the span of the covariates matters, so redundant ones are harmless."""
    n = covariates.shape[1]
    varying = covariates[np.ptp(covariates, axis=1) > 0]
    centred = varying - varying.mean(axis=1, keepdims=True)
    centred /= np.abs(centred).max(axis=1, keepdims=True)
    _, strength, basis = np.linalg.svd(centred, full_matrices=False)
    basis = basis[strength > 1e-10 * strength.max(initial=0)]
    return Covariates(n, np.vstack([np.ones(n), np.sqrt(n) * basis]), identity)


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
        return 1 + eta if self.identity else block_exp(eta)

    def means(self) -> Array:
        return self.inverse_link(np.einsum("rj,ji->ri", self.position[:, 1:], self.design))


@shared
def null_regression(block: Block) -> Regression:
    """The exponential fit that alternatives start from. A plain sample has just an intercept."""
    unit, z = divide_by_mean(block.x)
    scheme = block.scheme
    if not isinstance(scheme, Covariates):
        return Regression(unit, block_log(z), np.ones((1, scheme.n)), False, np.zeros((len(z), 2)))
    origin = np.zeros((len(z), 1 + len(scheme.design)))
    model = Regression(unit, block_log(z), scheme.design, scheme.identity, origin)
    fitted = maximize(model.objective(weibull_regression), origin, lower=0.0, upper=0.0)
    return model._replace(position=fitted.position)
