"""A test's verdict, in words for a reader who has only the picture."""

import numpy as np

from .._engine import METHODS_USED, Status
from .._results.wording import pvalue_text
from .models import FittedModel


def verdict(model: FittedModel, sample: int) -> str:
    results, pvalue = model.outcome.results, model.pvalue(sample)
    status, words = Status(results.flags.status[sample, 0]), "not tested"
    if not np.isnan(pvalue):
        method = METHODS_USED[results.judgement.method[sample, 0]]
        n_sim = results.judgement.verdict.n_sim[sample, 0]
        words = "rejected" if pvalue <= model.request.alpha else "not rejected"
        words += f", {pvalue_text(model.request, pvalue, method, n_sim)}"
    return f"{words} ({status.name})" if status else words
