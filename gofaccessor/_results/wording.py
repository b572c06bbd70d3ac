"""What plots and reports both say of a result: a test's name, a p-value, and the estimates."""

import math
from collections.abc import Mapping

import numpy as np

from .._catalogue import SIGNS, Test
from .._families import Distribution
from .._request import Request
from .comparison import SHARE_OF_ZEROS

#: No rule or table is accurate enough for a smaller p-value to be worth its digits.
_LEAST_PRINTED = 1e-4
#: A fit is the same in another unit if its quantiles at these cumulative hazards are.
_HAZARDS = np.array([[0.1, 1, 3]])


def name_of_test(test: Test) -> str:
    """The test's full name, where its description opens with one, and otherwise its key."""
    name, colon, _ = test.description.partition(":")
    return f"{name if colon else test.name} test"


def pvalue_text(request: Request, pvalue: float, method: str, n_sim: float) -> str:
    """The p-value as "p = 0.63", or as "p < 0.001" where it is at its floor."""
    least = min(_LEAST_PRINTED, request.alpha)
    if method != "asymptotic":
        # This is the p-value of a sample that is more extreme than every replicate.
        least = max(least, len(SIGNS[request.tests[0].tail]) / (n_sim + 1))
    if pvalue > least * (1 + 1e-9):
        return f"p = {pvalue:.3g}"
    last_digit = 10 ** (math.floor(math.log10(least)) - 1)
    return f"p < {math.ceil(least / last_digit - 1e-9) * last_digit:.2g}"


def estimates_in_unit(
    distribution: Distribution, row: Mapping[str, float], step: float
) -> tuple[dict[str, float], str]:
    """A result row's estimates for values divided by `step`, and a remark if they cannot be."""
    estimates = {
        name.removeprefix("est_"): value
        for name, value in row.items()
        if str(name).startswith(("est_", "coef_")) and name != SHARE_OF_ZEROS and np.isfinite(value)
    }
    if step == 1 or not estimates or not set(distribution.parameters) <= set(estimates):
        return estimates, ""
    own = {name: np.array([estimates[name]]) for name in distribution.parameters}
    fit = distribution.from_estimates(**own)
    parameters = distribution.in_unit(fit, step)
    quantiles = distribution.quantile(_HAZARDS, distribution.from_estimates(**parameters))
    if not np.allclose(step * quantiles, distribution.quantile(_HAZARDS, fit), 1e-4, 0):
        return estimates, " (for seconds)"  # A family with no scale has no member in another unit.
    for name in estimates:
        if name in parameters:
            estimates[name] = parameters[name].item()
        elif name == "loc" or distribution.bottom != 0:
            # This is a threshold, or a coefficient that adds to the values.
            estimates[name] /= step
    return estimates, ""
