"""The variables of a result, in the vocabulary that frames and Datasets share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._engine import METHODS_USED, Departure, Outcome, Status
from .._families import Ending
from .._request import Request
from .._request.adjust import adjusted
from .._types import Array
from .comparison import SHARE_OF_ZEROS, departures, scores

#: The Dataset variable that names each cell's family, and that name's optional prefix and suffix.
FAMILY, OWN_FAMILY, FROM_ZERO = "_family", "your own ", " from 0"
_FITTED_BY = {
    Ending.likelihood: "likelihood",
    Ending.kink: "likelihood",
    Ending.limit: "limit",
    Ending.spacings: "spacings",
}
#: The text that each code stands for. A code of −1 has none.
CODE_LABELS = {
    "method": METHODS_USED,
    "status": tuple(status.name for status in Status),
    "fitted_by": tuple(_FITTED_BY.get(ending, "") for ending in Ending),
    "departure": tuple(departure.name.replace("_", " ") for departure in Departure),
}


@np.errstate(all="ignore")
def variables(request: Request, outcome: Outcome) -> dict[str, Array]:
    """Arrays over samples or over (samples, tests), in column order. Text is still coded."""
    (n, n_missing, n_censored, zeros), fits, results = outcome
    n = n + zeros
    common = {"n_missing": n_missing, "n_censored": n_censored, "status": results.flags.status}
    if request.estimation:
        return {
            "point": np.tile(
                [quantity.point.item() for quantity in request.quantities], (len(n), 1)
            ),
            "estimate": results.estimate,
            "lower": results.lower,
            "upper": results.upper,
            "confidence": np.full(len(n), request.estimation.confidence),
            "n": n,
            **common,
            "fitted_by": fits.fit.ending,
        }
    verdict = results.judgement.verdict
    pvalues = {"pvalue": verdict.pvalue}
    if request.adjust:
        pvalues["pvalue_adj"] = adjusted(verdict.pvalue, request.adjust, request.other_samples)
    estimates = request.family.estimates(fits.fit)
    if request.threshold is not None:
        estimates["loc"] = np.where(fits.fit.succeeded, request.threshold, np.nan)
    coefficients = zip(request.covariate_labels, fits.coefficients.T, strict=True)
    reject = pvalues["pvalue_adj" if request.adjust else "pvalue"] <= request.alpha
    compared = {}
    if request.purpose == "compare":
        misfits = reject & [not test.null for test in request.tests]
        compared = scores(fits, n) | {"departure": departures(fits, misfits, results.flags.status)}
    return {
        "n": n,
        "statistic": verdict.statistic,
        **pvalues,
        "reject": reject,
        "alpha": np.full(len(n), request.alpha),
        "critical_lower": verdict.critical_lower,
        "critical_upper": verdict.critical_upper,
        "method": results.judgement.method,
        "n_sim": verdict.n_sim,
        **common,
        **{f"est_{name}": values for name, values in estimates.items()},
        **{f"coef_{label}": values for label, values in coefficients},
        **compared,
        **({SHARE_OF_ZEROS: zeros / n} if request.given.zeros_apart else {}),
    }


def item_name(request: Request) -> str:
    """The name of the column or dimension that tells one sample's results apart."""
    return "quantity" if request.estimation else "test"


def family_name(request: Request) -> str:
    """The name that `fitted` looks up. A user's own family may have the name of another."""
    return OWN_FAMILY * request.is_users_own + request.family.name


def attributes(requests: Sequence[Request]) -> dict[str, Any]:
    """The result's `attrs`, which hold what `fitted` cannot tell from its columns."""
    named = ((request.label, family_name(request)) for request in requests)
    attrs: dict[str, Any] = {f"family of {label}": name for label, name in named if label != name}
    if any(request.distribution.counts_from_one for request in requests):
        attrs["start"] = min(request.options.start for request in requests)
    return attrs
