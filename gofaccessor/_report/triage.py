"""Sums up all the samples, and finds those that deviate beyond what chance explains."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._advice.statuses import Note, StatusNote
from .._families.no_family import COMBINED
from .._request.adjust import adjusted
from .._results.frames import in_sample_order, with_names
from .._types import Array
from .answered import Answered
from .defaults import ADJUSTMENT
from .judged import JudgedSample
from .part import Part
from .study import FEW, Study

# A p-value under this may be the least that its table or its replicates can give.
_NEAR_THE_FLOOR = 0.002
_WORST_FIRST = {"none fits": 0, "close": 1, "cannot tell": 3, "one fits": 4, "several fit": 4}
_SECOND_ROUND = 2
_OF_THE_SUMMARY = ["n", "best", "pvalue", "gap", "gap_upper", "verdict", "departure"]


class Triage:
    def __init__(self, study: Study) -> None:
        self.study = study
        self._rows = in_sample_order([_summary(answered) for answered in study.answers])
        self.summary = with_names(self._rows[_OF_THE_SUMMARY], study.layout, [])

    @property
    def is_rejected(self) -> Array:
        """Which samples reject every family that was tried first, by more than a tiny misfit."""
        return self._rows["is_rejected"].to_numpy()

    @cached_property
    def deviates(self) -> Array:
        """Which of those still do once the number of samples is allowed for."""
        request, pvalues = self.study.request, self._rows["largest_pvalue"].to_numpy(copy=True)
        if request.adjust:
            return self.is_rejected

        def stands() -> Array:
            return self.is_rejected & (
                adjusted(pvalues[:, None], ADJUSTMENT)[:, 0] <= request.alpha
            )

        is_undecided = self.is_rejected & ~stands() & (pvalues < _NEAR_THE_FLOOR)
        for part in (answered.part for answered in self.study.answers):
            if (is_wanted := is_undecided[part.samples]).any():
                finer = _with_more_replicates(part.take(is_wanted))
                pvalues[finer.samples] = _largest_pvalues(finer)
        return stands()

    @property
    def departures(self) -> pd.Series:
        """The number of deviating samples with each departure, and under "" those with none."""
        return self._rows["most_telling"][self.deviates].fillna("").value_counts()

    @property
    def rejected_models(self) -> list[int]:
        parts = filter(None, (answered.with_rejected_model for answered in self.study.answers))
        return sorted(int(sample) for part in parts for sample in part.samples)

    def worst(self, count: int) -> list[JudgedSample]:
        """The samples that deviate, then by verdict, least p-value and largest gap."""
        rows = self._rows
        order = np.lexsort((-rows["gap"], rows["largest_pvalue"], rows["badness"], ~self.deviates))
        return [JudgedSample(self.study, int(index)) for index in order[:count]]

    def needs_a_look(self, sample: JudgedSample) -> bool:
        """Whether it has no verdict, or a rejection that chance may not explain."""
        is_few = len(self.summary) <= FEW
        is_rejected = (self.is_rejected if is_few else self.deviates)[sample.index]
        return bool(is_rejected or sample.verdict == "cannot tell")

    def at_either_end(self, count: int) -> list[JudgedSample]:
        """So many samples with the lowest estimate of the first quantity, and with the highest."""
        estimates = self.study.leading.groupby(level=0)["estimate"].nth(0)
        order = estimates.dropna().sort_values(kind="stable").index
        ends = dict.fromkeys([*order[:count], *order[-count:]])
        return [JudgedSample(self.study, int(index)) for index in ends]

    def notes(self, explained: str | None = None) -> list[str]:
        """Every warning once, but for those on a status that the verdict has `explained`.

        Notes of one name become one, in the words of the fullest.
        """
        notes = self.study.notes
        lines = [n for n in notes if isinstance(n, StatusNote) and n.note.cause != explained]
        places: dict[Note, dict[str, list[str]]] = {}
        for line in lines:
            same = [other.note for other in lines if other.note.covers(line.note)]
            fullest = max(same, key=lambda note: len(note.advice))
            for where, families in line.places.items():
                # A combined row only repeats the status of its families.
                if families := [name for name in families if name != COMBINED]:
                    known = places.setdefault(fullest, {})
                    known[where] = list(dict.fromkeys(known.get(where, []) + families))
        others = [note for note in dict.fromkeys(notes) if not isinstance(note, StatusNote)]
        return [*others, *(StatusNote.of(*each) for each in places.items())]


def _summary(answered: Answered) -> pd.DataFrame:
    part, verdicts = answered.part, answered.verdicts

    def rows_at(places: Array, names: list[str]) -> pd.DataFrame:
        rows = part.fits[names].iloc[np.arange(len(part)) * len(part.findings) + places.clip(min=0)]
        return rows.where(np.broadcast_to(places[:, None] >= 0, rows.shape))

    summary = rows_at(verdicts.best, ["dist", "pvalue", "gap", "gap_upper", "departure"])
    summary = summary.rename(columns={"dist": "best"}).assign(
        n=part.fits["n"].iloc[:: len(part.findings)], verdict=verdicts.verdict.tolist()
    )
    badness = summary["verdict"].map(_WORST_FIRST).to_numpy(int)
    is_second = verdicts.is_second_round
    return summary.assign(
        badness=np.where(is_second, badness.clip(max=_SECOND_ROUND), badness),
        is_rejected=(verdicts.verdict == "none fits") | is_second,
        largest_pvalue=_largest_pvalues(part),
        most_telling=rows_at(verdicts.departing, ["departure"])["departure"],
    )


def _largest_pvalues(part: Part) -> Array:
    """Each sample's p-value for the claim that one of the first families is true (Berger 1982)."""
    pvalues = part.fits["pvalue"].where(part.fits["status"] == "ok").to_numpy()
    return np.fmax.reduce(pvalues.reshape(-1, len(part.findings))[:, ~part.is_second_round], axis=1)


def _with_more_replicates(part: Part) -> Part:
    """The first families' tests again, with as many replicates as an adjustment needs."""
    call = replace(
        part.call,
        purpose="test",
        candidates=part.call.candidates[part.first_round],
        settings=part.call.settings | {"adjust": ADJUSTMENT},
    )
    return part.compared_by(call)
