"""Finds the samples that plainly reject their family, at a fraction of the cost of a test."""

from dataclasses import replace

import numpy as np
import scipy

from ..._catalogue import HAZARD
from ..._data import Form
from ..._nulls.chi_square_sum import ChiSquareSum
from ..._request import Request
from ..._samples.recorded import as_recorded
from ..._statistics.hazard import may_exceed
from ..._statistics.life_table import HazardScale
from ..._types import Array
from ..fit import Fitted
from ..measure import measure_test
from ..route import Route
from ..views import View

#: `estimate` warns if a p-value is under this, divided by the number of samples.
PLAIN_REJECTION = 0.001


def small_pvalues(request: Request, view: View, samples: int) -> Array:
    """`hazard`'s p-value where it may be a plain rejection and its rule holds, or else NaN."""
    pvalues = np.full(len(view.fit.loc), np.nan)
    if request.given.has("rank") and view.recorded.form is Form.GENERAL:
        return pvalues  # The rule does not hold for intervals whose ends are the values themselves.
    scale = HazardScale(view.distribution, backwards=view.recorded.cutoff is not None)
    # The null is a weighted sum of χ²₁ variables, so its tail is heavier than its largest term's.
    needed = scipy.special.ndtri(PLAIN_REJECTION / samples / 2) ** 2
    parameters = len(view.family.estimated) + request.given.regressors
    is_in_doubt = may_exceed(scale.of(view.recorded, view.mle), parameters, needed)
    if not len(rows := np.flatnonzero(is_in_doubt & view.mle.succeeded)):
        return pvalues

    view = view if len(rows) == len(pvalues) else view.take(rows)
    block = as_recorded(view.family, view.recorded)
    block = replace(block, fitted=(view.mle, block.x))
    fitted = Fitted(rows, rows, block, view.mle, None, view.facts, {})
    found = measure_test(request, HAZARD, Route.RULE_AS_RECORDED, fitted)
    if (holds := found.flags.is_ok).any():
        null = ChiSquareSum(found.weights[holds], found.df[holds])
        statistic, added = found.statistics[holds, 0], found.from_heaps[holds]
        beyond_heaps = (np.sqrt(statistic) - added).clip(min=1e-6) ** 2
        pvalues[rows[holds]] = null.pvalue(np.where(added > 0, beyond_heaps, statistic))
    return pvalues
