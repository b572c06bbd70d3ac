"""Tests several families on the same samples, and ranks them by likelihood."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._engine.report import status_notes
from .._engine.request import Request
from .._engine.run import run
from .._math.jit import Array
from .._samples.block import Block
from .._workers import Workers
from .columns import Samples
from .frames import result_rows

DEFAULT_FAMILIES = ["exponential", "weibull", "gamma", "lognormal", "akash"]


def compare(
    requests: Sequence[Request], samples: Samples, workers: Workers
) -> tuple[pd.DataFrame, list[str]]:
    """Rows by sample, family and test, and the notes for the call's warning."""
    frames, notes = [], []
    for request in requests:
        frame, problems = _scored_rows(request, samples, workers)
        frames.append(frame)
        notes += problems
    # Rank each family once, however many tests it has. The index is the sample.
    aic = pd.concat([frame["aic"].groupby(level=0).first() for frame in frames], axis=1)
    ranks = aic.rank(axis=1, method="min").astype("Int64")
    rows = pd.concat(f.assign(aic_rank=ranks.iloc[:, i]) for i, f in enumerate(frames))
    scores = ["loglik", "aic", "bic", "aic_rank"]
    return rows[[*rows.columns.drop(scores), *scores]].sort_index(kind="stable"), notes


def _scored_rows(
    request: Request, samples: Samples, workers: Workers
) -> tuple[pd.DataFrame, list[str]]:
    loglik = np.full(len(samples.layout.keys) * len(samples.columns), np.nan)

    def record(indices: Array, block: Block) -> None:
        loglik[indices] = block.family.log_likelihood(*block.scheme.likelihood_data(block))

    outcome = run(request, samples.columns, workers, record)
    count = len(request.family.parameters)
    sample = np.repeat(np.arange(len(loglik)), len(outcome.tests))
    rows = result_rows(request, outcome, samples.layout).set_axis(sample)
    rows["loglik"] = loglik[sample]
    rows["aic"] = 2 * count - 2 * rows["loglik"]
    rows["bic"] = count * np.log(rows["n"].clip(lower=1)) - 2 * rows["loglik"]
    return rows, status_notes(request, outcome, samples.layout.describe)
