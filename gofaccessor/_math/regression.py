"""Likelihoods in which a positive mean depends on regressors."""

import numpy as np

from .._types import Array, Function
from .jets import Number, variable
from .jit import kernel
from .marks import formula, inline
from .objective import Evaluation
from .special import exp, log1p


def regression_likelihood(log_density: Function) -> Function:
    """An objective for `maximize_profile` over (θ, β), from the log-density of w = log(x / mean).

    With η = β·design the mean is exp(η), or 1 + η under the identity link.
    """

    @kernel
    def likelihood(log_x: Array, design: Array, identity: bool, at: Evaluation) -> None:
        points, active, value, gradient, hessian = at
        count, n = design.shape
        eta, slope, mixed, curvature = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
        for row in range(len(points)):
            if not active[row]:
                continue
            for i in range(n):
                eta[i] = 0.0
            for j in range(count):
                for i in range(n):
                    eta[i] += points[row, j + 1] * design[j, i]
            theta = variable(points[row, 0], 0)
            total, first, second = 0.0, 0.0, 0.0
            for i in range(n):
                index = variable(eta[i], 1)
                term = log_density(theta, log_x[row, i] - (log1p(index) if identity else index))
                total, first, second = total + term.value, first + term.a, second + term.aa
                slope[i], mixed[i], curvature[i] = term.b, term.ab, term.bb
            value[row], gradient[row, 0], hessian[row, 0, 0] = total, first, second
            for j in range(count):
                gradient[row, j + 1] = _dot(slope, design[j], design[0])
                hessian[row, j + 1, 0] = _dot(mixed, design[j], design[0])
                for k in range(j + 1):
                    hessian[row, j + 1, k + 1] = _dot(curvature, design[j], design[k])

    return likelihood


@inline
def _dot(a: Array, b: Array, c: Array) -> float:
    """Σ a·b·c. The design's first row is the intercept, so passing it gives a plain product."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i] * c[i]
    return total


@formula
def _weibull(excess_shape: Number, w: Number) -> Number:
    y = (1.0 + excess_shape) * w
    return log1p(excess_shape) + y - exp(y)


#: Weibull regression with shape 1 + θ, which is exponential regression at θ = 0.
weibull_regression = regression_likelihood(_weibull)
