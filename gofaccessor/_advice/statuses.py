"""Says why samples were not tested, and what to do about it."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple, Self

import numpy as np

from .._catalogue import tests_for
from .._engine import Finding, Outcome, Status, TestResults
from .._engine.floor import MARGIN
from .._engine.little_power import LITTLE_POWER, about_little_power
from .._engine.route import needs_tables
from .._families import FAILURES, IS_FAILURE, Ending
from .._families.no_family import EMPIRICAL
from .._request import DEFAULT_N_SIM, Request
from .._request.adjust import adjusted
from .._runtime import first_few
from .._types import Array

_MOST_DROPPED = 0.05
_MOST_DETAILS = 3
LEFT_OUT = "Levels left out"

_SAME_BOUNDS = "every unit has the same bounds, so the data show no spread"
_ALL_ZEROS = "every value is 0, so there are none for a family to describe"


class Note(NamedTuple):
    """One finding about some samples, and what to do about it."""

    #: A status, or a caution about a p-value.
    cause: str
    #: What was found, from the general to the particular. It is the same for `compare` and
    #: `estimate`, which may word their advice differently.
    name: tuple[str, ...]
    advice: str

    def covers(self, other: "Note") -> bool:
        """Whether this is the other's finding, perhaps with more particulars."""
        return self.cause == other.cause and self.name[: len(other.name)] == other.name


class StatusNote(str):
    """A line of a warning that keeps its parts, so that a report can merge it with others."""

    note: Note
    #: The families that it holds for, under the names of the samples.
    places: dict[str, list[str]]

    @classmethod
    def of(cls, note: Note, places: dict[str, list[str]]) -> Self:
        listed = [f"({', '.join(names)}) in {where}" for where, names in places.items()]
        line = cls(f"{note.cause} {'; '.join(listed)}: {note.advice}.")
        line.note, line.places = note, places
        return line


#: Notes, each with a mask of the samples that it holds for.
_Found = Iterator[tuple[Note, Array]]


def about_statuses(
    findings: list[Finding], name_sample: Callable[[int], str], quiet: Collection[Status]
) -> list[StatusNote]:
    """One line for each note, however many families it holds for."""
    families: dict[Note, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for request, outcome in findings:
        on_pvalues = () if request.estimation else _on_pvalues(request, outcome.results)
        for note, where in (*_on_statuses(request, outcome, quiet), *on_pvalues):
            if len(samples := np.flatnonzero(where)):
                named = first_few((name_sample(int(sample)) for sample in samples), len(samples))
                families[note][named].append(request.family.name)
    return [StatusNote.of(note, places) for note, places in families.items()]


def _on_statuses(request: Request, outcome: Outcome, quiet: Collection[Status]) -> _Found:
    flags, endings = outcome.results.flags, outcome.fits.fit.ending
    for status in map(Status, np.unique(flags.status) if flags.status.any() else ()):
        if status == Status.ok or status in quiet:
            continue
        cells = flags.status == status
        for note, where in _on_empty_samples(request, outcome, status):
            yield note, where & cells.any(axis=1)
            cells = cells & ~where[:, None]
        where = cells.any(axis=1)
        details = list(dict.fromkeys(filter(None, flags.detail[cells])))[:_MOST_DETAILS]
        if status != Status.no_fit:
            usual = _ADVICE[status](request)
            # Each support is a finding of its own, and so is each rule that doubts a result.
            names = {Status.out_of_support: (usual,), Status.unreliable: tuple(details)}
            advice = ". ".join(filter(None, [usual, *details]))
            yield Note(status.name, names.get(status, (status.name,)), advice), where
            continue
        if details:  # Each gives its reason in a sentence, to which `estimate` may add a remedy.
            reasons = tuple(detail.partition(". ")[0] for detail in details)
            yield Note(status.name, reasons, "; ".join(details)), where & ~IS_FAILURE[endings]
        for ending in FAILURES:  # Families that end alike may need different advice.
            advice = _why_no_fit(request, ending)
            yield Note(status.name, (advice,), advice), where & (endings == ending)


def _on_empty_samples(request: Request, outcome: Outcome, status: Status) -> _Found:
    """Notes on samples with no measured value, of which the usual advice would be untrue."""
    (n, n_missing, n_censored, zeros), given = outcome.sizes, request.given
    if status == Status.too_few:
        yield Note(status.name, ("all zeros",), _ALL_ZEROS), (n == 0) & (zeros > 0)
        is_all_dropped = (n + zeros == 0) & (n_missing > 0)
        yield Note(status.name, ("all dropped",), _all_dropped(request)), is_all_dropped
    elif status == Status.constant and given.has("upper"):
        yield Note(status.name, ("same bounds",), _SAME_BOUNDS), n_censored == n


def _all_dropped(request: Request) -> str:
    needed = sorted(request.given.names - {"upper", "resolution"})
    advice = "every row was dropped for a missing value"
    if needed:
        advice += f", in the data or in {' or '.join(f'{name}=' for name in needed)}"
    if request.given.has("cutoff"):
        advice += ". Give np.inf for a unit that had no cutoff"
    if request.given.has("entry"):
        advice += ". Give 0 as the entry of a life that was watched from its start"
    return advice


def _on_pvalues(request: Request, results: TestResults) -> _Found:
    """Cautions about p-values that were computed, but need care in reading."""
    dropped = results.judgement.dropped
    if (dropped > _MOST_DROPPED).any():
        share = f"{dropped.max():.0%}"
        advice = (
            f"up to {share} of the replicates had no fit, and were left out. "
            "The p-value compares the sample with those that had one, and n_sim counts them"
        )
        yield Note("Replicates dropped", (share,), advice), np.any(dropped > _MOST_DROPPED, axis=1)
    if (is_at_floor := results.judgement.is_at_floor & results.flags.is_ok).any():
        pvalues = results.judgement.verdict.pvalue
        is_spared = is_at_floor & (
            adjusted(pvalues, str(request.adjust), request.other_samples) > request.alpha
        )
        advice = _about_the_floor(
            request, int(np.isfinite(pvalues[:, 0]).sum()) + request.other_samples
        )
        yield Note("Too few replicates", ("floor",), advice), np.any(is_spared, axis=1)
    yield from _on_levels_left_out(request, results.left_out)
    if results.little_power.any():
        advice = about_little_power(request)
        yield Note(LITTLE_POWER, (advice,), advice), np.any(results.little_power, axis=1)


def _on_levels_left_out(request: Request, left_out: Array) -> _Found:
    """A note for each of the first few sets of levels, and one for all the other samples."""
    is_left = left_out.astype(bool)
    tests = " and ".join(np.array(request.names)[np.any(is_left, axis=0)])
    for names in (*list(dict.fromkeys(left_out[is_left]))[:_MOST_DETAILS], None):
        cells = is_left & (left_out == names) if names else is_left
        advice = (
            f"{names or 'some'} cannot be fitted alone, and took no part in {tests}. A level needs "
            "two units, and enough failures or detects to estimate each parameter"
        )
        yield Note(LEFT_OUT, (names or "others",), advice), np.any(cells, axis=1)
        is_left = is_left & ~cells


def _about_the_floor(request: Request, samples: int) -> str:
    remedy = "Leave out n_sim= and method=, so that such samples get more"
    if request.n_sim == DEFAULT_N_SIM and not needs_tables(request):
        remedy = (
            f"More would take long. Pass {request.keyword}='hazard', whose p-values have no such "
            f"floor, or test those samples alone with alpha={request.alpha / samples:.2g}, "
            f"n_sim={round(MARGIN * samples / request.alpha)} and method='simulate'"
        )
    return (
        "the data lie beyond every replicate, so the p-value is only an upper bound, and too large "
        f"a one to reject after adjusting for {samples:,} samples. {remedy}"
    )


def _why_no_fit(request: Request, ending: Ending) -> str:
    given = request.given
    if ending == Ending.no_spread:
        if given.regressors:
            return "the regressors account for every value, which leaves no spread to estimate"
        return "one value would suit every unit's bounds, so the data show no spread to estimate"
    if ending == Ending.collapsed:
        return (
            "the likelihood rises without bound as the density closes in on one value. If values "
            "are tied, pass resolution='auto', or the step of their rounding. If the ties are "
            "true zeros, as on dry days, pass zeros='apart'"
        )
    if ending == Ending.overflow:
        return (
            "the values are too large, or too far apart, to compute with; change their unit. "
            "Counts must have a sum above their least and below 2^53"
        )
    if given.has("entry"):
        advice = _beyond_entry(request)
    elif given.has("cutoff"):
        advice = (
            "The cutoffs may be too early to show where the values thin out, so that the data "
            "cannot tell the scale; wait for later records, or give the scale in fixed="
        )
    elif given.regressors:
        advice = "A regressor may separate the failures from the survivors"
    else:
        advice = "Try a family with fewer parameters, or give some in fixed="
    if ending == Ending.ran_off:
        return f"the likelihood has no maximum, as an estimate runs to zero or infinity. {advice}"
    return f"the search for a maximum of the likelihood did not settle. {advice}"


def _beyond_entry(request: Request) -> str:
    """Advice that names the limit which a tail above an entry tends to as an estimate runs off."""
    if request.distribution.discrete:
        if (limit := request.family.traits.limit_above_entry) is None:
            return "Try another family, or a higher entry with only the counts above it"
        return f"The counts may have too long a tail for it: try {limit!r}, with the same entry="
    power_law = "try 'pareto' with fixed={'loc': 0, 'scale': the least entry}, and the same entry="
    if request.given.regressors:  # scipy's families take no regressors.
        power_law = "fit 'exponential' to np.log(value / entry), and leave entry= out"
    return (
        f"The values may fall away from their entry like a power law: {power_law}. If only the "
        "excess over entry should follow the family, subtract each row's entry from its value and "
        "bounds, and leave entry= out"
    )


def _ties(request: Request) -> str:
    harm = "the estimates may be biased" if request.estimation else "the p-value is too small"
    advice = f"so many values are tied that {harm}; {_remedy_for_ties(request)}"
    if request.family.name == EMPIRICAL:
        advice += ". If they are counts, ask for a family of counts beside it, such as 'poisson'"
    return advice


def _remedy_for_ties(request: Request) -> str:
    given = request.given
    if given.finds_resolution:
        return (
            "they are heaped or unevenly rounded, too coarsely for a sample of this size. Round "
            "them all to the step of the heaps, as in (x / step).round() * step, or give each "
            "row's bounds with upper="
        )
    if given.has("resolution"):
        return (
            f"they lie on a coarser step than resolution={request.resolution:g}. Pass that step: "
            "after a change of unit it is the old step in the new unit, such as 0.514444 for "
            "whole knots in m/s, or 30.4375 for months in days. Pass it even if a few values lie "
            "between its multiples. If it is not known, or is uneven, pass resolution='auto'"
        )
    if given.has("upper"):
        return "equal bounds mean an exact value, so give rounded ones the bounds of their step"
    if given.has("rank"):
        return "give the units as intervals with upper= and weights=, in place of rank="
    return (
        "pass resolution= with the step that the values were rounded to, or resolution='auto' if "
        "it is not known or is uneven. Add rounding='up' if a failure recorded at 3 happened "
        "between 2 and 3, or rounding='down' for completed periods"
    )


def _too_few(request: Request) -> str:
    if request.estimation:
        return "there are too few values for the number of parameters. Give some in fixed="
    if all(test.null for test in request.tests):
        return "there is too little to compare"
    advice = "there are too few values to test; gof.list_tests() gives each min_n"
    least = max((test.min_failures for test in request.tests), default=0)
    if least:
        advice += (
            f". hazard needs {least} failures, as many values above their detection limits, and "
            "more distinct inspection times than there are parameters to estimate"
        )
        if any(test.name == "weibull_lr" for test in tests_for(request.family)):
            advice += f". {request.keyword}='weibull_lr' needs fewer failures"
    return advice


def _support(request: Request) -> str:
    distribution = request.distribution
    if (
        request.given.zeros_apart
        and distribution.support[0] <= 0
        and distribution.support[1] == np.inf
    ):
        return "with zeros='apart', no value may be negative"
    low, high = np.subtract(distribution.support, request.shift)
    if not distribution.discrete:
        return _continuous_support(request, low, high)
    if not distribution.parameters:
        return "some values are impossible under this distribution"
    advice = "values must be whole numbers" + (f" from {low:g}" if low > -np.inf else "")
    advice += f" to {high:g}" if high < np.inf else ""
    if low == 1:
        remedy = "options={'start': 0}" if distribution.counts_from_one else "fixed={'loc': -1}"
        advice += f"; for counts that begin at 0, pass {remedy}"
    return advice


def _continuous_support(request: Request, low: float, high: float) -> str:
    advice = f"values must lie strictly between {low:g} and {high:g}"
    if np.isinf(high - low):
        advice = (
            f"values must be above {low:g}" if low > -np.inf else f"values must be below {high:g}"
        )
    if not request.given.has("resolution", "upper", "rank"):
        advice += "; if rounding put some on the edge, pass resolution="
    elif request.rounding == "up":
        advice += "; a value rounded up to the edge would lie beyond it"
    if not request.distribution.parameters or low == -np.inf:
        return advice
    if low != 0:
        return (
            f"{advice}. If {low:g} is a threshold, keep only the values above it; the result then "
            "describes those alone"
        )
    if request.given.has("resolution") and request.rounding != "up":  # Zeros are then valid.
        return advice
    return f"{advice}. If there are true zeros, as on dry days, pass zeros='apart'"


def _constant(request: Request) -> str:
    lack = "spread to estimate" if request.estimation else "shape to test"
    return f"all values are equal, so there is no {lack}"


_ADVICE: dict[Status, Callable[[Request], str]] = {
    Status.ties: _ties,
    Status.unreliable: lambda _: "",
    Status.too_few: _too_few,
    Status.constant: _constant,
    Status.out_of_support: _support,
    Status.not_finite: lambda _: "some values are infinite; set them to NaN to have them dropped",
}
