"""The variables of a result, in the vocabulary that frames and Datasets share."""

import numpy as np

from .._engine.outcome import METHODS_USED, Outcome
from .._engine.status import Status
from .._families import Ending
from .._request import Request
from .._request.adjust import adjusted
from .._types import Array

_FITTED_BY = {
    Ending.likelihood: "likelihood",
    Ending.kink: "likelihood",
    Ending.limit: "limit",
    Ending.spacings: "spacings",
}
#: The text that each code stands for. A code of −1 has none.
WORDS = {
    "method": METHODS_USED,
    "status": tuple(status.name for status in Status),
    "fitted_by": tuple(_FITTED_BY.get(ending, "") for ending in Ending),
}


@np.errstate(all="ignore")
def variables(request: Request, outcome: Outcome) -> dict[str, Array]:
    """Arrays over samples or over (samples, tests), in column order. Text is still coded."""
    if request.estimation:
        points = [quantity.point for quantity in request.quantities]
        return {
            "point": np.tile(points, (len(outcome.n), 1)),
            **dict(zip(("estimate", "lower", "upper"), outcome.limits, strict=True)),
            "confidence": np.full(len(outcome.n), request.estimation.confidence),
            **{name: getattr(outcome, name) for name in ("n", "n_missing", "n_censored", "status")},
            "fitted_by": outcome.fit.ending,
        }
    pvalues = {"pvalue": outcome.pvalue}
    if request.adjust:
        pvalues["pvalue_adj"] = adjusted(outcome.pvalue, request.adjust)
    estimates = request.family.estimates(outcome.fit)
    if request.threshold is not None:
        estimates["loc"] = np.where(outcome.fit.found, request.threshold, np.nan)
    coefficients = zip(request.covariate_labels, outcome.coefficients.T, strict=True)
    return {
        "n": outcome.n,
        "statistic": outcome.statistic,
        **pvalues,
        "reject": pvalues["pvalue_adj" if request.adjust else "pvalue"] <= request.alpha,
        "alpha": np.full(len(outcome.n), request.alpha),
        "critical_lower": outcome.critical_lower,
        "critical_upper": outcome.critical_upper,
        "method": outcome.method,
        "n_sim": outcome.n_sim,
        "n_missing": outcome.n_missing,
        "n_censored": outcome.n_censored,
        "status": outcome.status,
        **{f"est_{name}": values for name, values in estimates.items()},
        **{f"coef_{label}": values for label, values in coefficients},
    }
