"""How much the limits may overlook where few units were at risk, as late entry can make them."""

import numpy as np

from .._types import Array
from .risk_table import RiskTable

_FAILURES_FOR_A_RATE = 5


def unseen_variance(table: RiskTable) -> Array:
    """After each column, the variance of log survival that is owed to thin risk sets.

    The beta product learns of it only from failures, of which those few units may well have none.
    So this is ∫λ dt/r up to the first entry with enough units at risk, where λ is the rate just
    after it. It is infinite from any time with nobody at risk.
    """
    if not table.is_truncated:
        return np.zeros(table.right.shape)
    lengths, at_risk = np.nan_to_num(np.diff(table.right), posinf=np.inf), table.remaining[:, :-1]
    is_thin = np.arange(lengths.shape[1]) < table.first_with_enough()[0][:, None]
    failures = table.failures[:, 1:] * ~is_thin
    is_early = (failures.cumsum(axis=1) - failures < _FAILURES_FOR_A_RATE) & ~is_thin
    exposure = np.sum(lengths * at_risk, axis=1, where=is_early & (lengths < np.inf), keepdims=True)
    rate = np.sum(failures, axis=1, where=is_early, keepdims=True).clip(min=1) / exposure

    counts = (is_thin | (at_risk == 0)) & (lengths > 0)
    variance = np.where(counts, rate * lengths / at_risk, 0).cumsum(axis=1)
    return np.c_[np.zeros(len(variance)), variance]
