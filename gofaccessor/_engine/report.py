"""Says why samples were not tested, and what to do about it."""

from collections.abc import Callable, Collection

import numpy as np

from .._checks import first_few
from .outcome import Outcome, Status
from .request import Request


def status_notes(
    request: Request,
    outcome: Outcome,
    describe: Callable[[int], str],
    quiet: Collection[Status] = (),
) -> list[str]:
    """One line per cause."""
    status = outcome.status
    if not status.any():
        return []
    notes = []
    for cause, advice in _advice(request).items():
        samples = np.flatnonzero((status == cause).any(axis=1))
        if len(samples) and cause not in quiet:
            where = first_few((describe(int(sample)) for sample in samples), len(samples))
            notes.append(f"{cause.name} ({request.family.name}) in {where}: {advice}.")
    return notes


def _advice(request: Request) -> dict[Status, str]:
    family = request.family
    low, high = family.support
    if family.discrete and family.parameters:
        support = (
            f"values must be whole numbers from {request.start}; "
            "for counts that begin at 0, pass options={'start': 0}"
        )
    elif family.discrete:
        support = "some values are impossible under this distribution"
    else:
        support = f"values must lie strictly between {low:g} and {high:g}"
        if not request.observed_by:
            support += "; if rounding put some on the edge, pass resolution="
    ties = "pass resolution= with the step that the values were rounded to"
    if request.observed_by == "resolution":
        ties = f"they were rounded to a coarser step than resolution={request.resolution:g}"
    elif request.observed_by:
        ties = f"resolution= corrects this, but not together with {request.observed_by}="
    return {
        Status.ties: f"so many values are tied that the p-value is too small; {ties}",
        Status.too_few: "there are too few values to test; gof.list_tests() gives each min_n",
        Status.constant: "all values are equal, so there is no shape to test",
        Status.out_of_support: support,
        Status.not_finite: "some values are infinite; set them to NaN to have them dropped",
        Status.no_fit: "no finite estimate was found, as happens with no failure or too few",
    }
