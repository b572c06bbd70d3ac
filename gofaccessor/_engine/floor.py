"""Gives more replicates to samples whose p-values are too coarse to survive `adjust`.

With m samples, a p-value from B replicates can be rejected after adjustment only if B > m/α. So
the samples that are more extreme than every replicate get a null of about 4m/α.
"""

from dataclasses import replace

import numpy as np

from .._catalogue import SIGNS
from .._families import Fit
from .._request import DEFAULT_N_SIM
from .._runtime.checks import MAX_REPLICATES
from .measure import Batch
from .outcome import Judgement
from .route import needs_tables
from .simulate import Job, MeasuredTest, plan_jobs

MARGIN = 4
# Complete samples are simulated about this many times as fast as `Job.minutes` supposes.
_PACE_IF_COMPLETE = 10
# More replicates may take this long, or three times as long as the usual ones did.
_MOST_MINUTES = 0.5


def jobs_for_the_floor(
    subject: MeasuredTest, judgement: Judgement, batches: list[Batch], fit: Fit, usual: list[Job]
) -> list[Job]:
    """The simulations for one test, as far as time and the user's own arguments allow."""
    request, test, measurement = subject
    is_at_floor, pvalues = judgement.is_at_floor & measurement.flags.is_ok, judgement.verdict.pvalue
    if not (request.adjust and is_at_floor.any()) or needs_tables(request):
        return []
    samples = np.count_nonzero(~np.isnan(pvalues)) * request.parts + request.other_samples
    # The false discovery rate allows the k-th smallest p-value k times as much as the smallest.
    rank = np.count_nonzero(is_at_floor) if request.adjust == "fdr_bh" else 1
    needed = request.alpha * rank / samples
    # The least p-value is one replicate's share for each tail, and one more for a combined test.
    least = (sum(len(SIGNS[part.tail]) for part in test.components) + bool(test.parts)) / needed
    most = MAX_REPLICATES if request.n_sim == DEFAULT_N_SIM else request.n_sim
    if not (is_wanted := is_at_floor & (pvalues > needed)).any() or most < least:
        return []
    more = replace(request, tests=(test,), n_sim=min(round(MARGIN * least), most), adaptive=False)
    waiting = measurement._replace(routes=measurement.routes * is_wanted)
    return _affordable(plan_jobs(more, batches, fit, [waiting]), usual)


def _affordable(jobs: list[Job], usual: list[Job]) -> list[Job]:
    """The jobs that fit in the time allowed, with those that serve most samples a minute first."""

    def minutes(job: Job) -> float:
        return job.minutes / (_PACE_IF_COMPLETE if job.simulation.scheme.invariant else 1)

    jobs = sorted(jobs, key=lambda job: minutes(job) / len(job.waiting[0][1]))
    allowed = max(_MOST_MINUTES, 3 * sum(map(minutes, usual)))
    return jobs[: np.searchsorted(np.cumsum([minutes(job) for job in jobs]), allowed)]
