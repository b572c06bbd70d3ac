"""The variables of a result, in the vocabulary that frames and Datasets share."""

import numpy as np

from .._types import Array
from .adjust import adjusted
from .outcome import Outcome
from .request import Request


@np.errstate(all="ignore")
def variables(request: Request, outcome: Outcome) -> dict[str, Array]:
    """Arrays over samples or over (samples, tests), in column order. Text is still coded."""
    pvalues = {"pvalue": outcome.pvalue}
    if request.adjust:
        pvalues["pvalue_adj"] = adjusted(outcome.pvalue, request.adjust)
    estimates = request.family.estimates(outcome.fit)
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
