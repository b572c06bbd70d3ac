"""A test's name and its verdict, in words for a reader who has only the picture."""

import math

import numpy as np

from .._catalogue import SIGNS, Test
from .._engine import METHODS_USED, Status
from .models import FittedModel

#: No rule or table is accurate enough for a smaller p-value to be worth its digits.
_LEAST_PRINTED = 1e-4


def name_of_test(test: Test) -> str:
    """The test's full name, where its description opens with one, and otherwise its key."""
    name, colon, _ = test.description.partition(":")
    return f"{name if colon else test.name} test"


def verdict(model: FittedModel, sample: int) -> str:
    status, pvalue = Status(model.outcome.results.flags.status[sample, 0]), model.pvalue(sample)
    words = "not tested"
    if not np.isnan(pvalue):
        words = "rejected" if pvalue <= model.request.alpha else "not rejected"
        words += f", {_pvalue_text(model, sample)}"
    return f"{words} ({status.name})" if status else words


def _pvalue_text(model: FittedModel, sample: int) -> str:
    pvalue, judgement = model.pvalue(sample), model.outcome.results.judgement
    least = min(_LEAST_PRINTED, model.request.alpha)
    if METHODS_USED[judgement.method[sample, 0]] != "asymptotic":
        # This is the p-value of a sample that is more extreme than every replicate.
        floor = len(SIGNS[model.request.tests[0].tail]) / (judgement.verdict.n_sim[sample, 0] + 1)
        least = max(least, floor)
    if pvalue > least * (1 + 1e-9):
        return f"p = {pvalue:.3g}"
    last_digit = 10 ** (math.floor(math.log10(least)) - 1)
    return f"p < {math.ceil(least / last_digit - 1e-9) * last_digit:.2g}"
