"""Makes the report's decisions from the facts, which leaves the sections only to word them."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._advice.statuses import Note, StatusNote
from .._engine.estimate.combined import plausible
from .._engine.records import taken
from .._families.no_family import COMBINED, EMPIRICAL
from .._quantities import Quantity, Range
from .._types import Array
from .sample import Row, Sample
from .study import Part, Study, in_sample_order

VERDICTS = "one fits", "several fit", "close", "none fits", "cannot tell"
# A rejected family is close if `gap_upper` is at most this times the share of units that failed.
_CLOSE = 0.02
# With more room for error than this, or than half the share that has failed, the data tell little.
_LITTLE = 0.2
# Whole numbers look like counts if their median is at most this, and this share are repeats.
_LARGEST_COUNT, _REPEATS = 30, 0.3
_WORST_FIRST = {"none fits": 0, "close": 1, "cannot tell": 2, "one fits": 3, "several fit": 3}


class Verdicts(NamedTuple):
    verdict: Array
    #: The place of the best family, or −1, and whether its misfit is known to be small.
    best: Array
    is_close: Array
    zeros_exclude: Array
    #: These run over (sample, family). The last marks those that set the combined limits.
    passes: Array
    fits: Array
    is_combined: Array


class Judged:
    """A study with the verdicts on all its samples, which are reached together for speed."""

    def __init__(self, study: Study) -> None:
        self.study, keys = study, study.layout.keys.shape[1]
        self.by_part = [_judge(study, part) for part in study.parts]
        pairs = zip(study.parts, self.by_part, strict=True)
        self.summary = in_sample_order(study.parts, [_summary(*pair, keys) for pair in pairs])

    def worst(self, count: int) -> list["JudgedSample"]:
        """The samples with the worst verdicts, then the least p-values, then the largest gaps."""
        rows = self.summary
        order = np.lexsort((-rows["gap"], rows["pvalue"], rows["verdict"].map(_WORST_FIRST)))
        return [JudgedSample(self, int(index)) for index in order[:count]]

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


@np.errstate(invalid="ignore")
def _judge(study: Study, part: Part) -> Verdicts:
    rows, census = part.fits, taken(study.census, part.samples)

    def by_family(values: pd.Series, dtype: type, missing: float) -> Array:
        return values.to_numpy(dtype, na_value=missing).reshape(-1, len(part.requests))

    is_ok = by_family(rows["status"] == "ok", bool, False)
    aic = by_family(rows["aic"], float, np.inf)
    passes = is_ok & ~by_family(rows["reject"], bool, True)
    of_passing = np.where(passes, aic, np.inf)
    fits = plausible(of_passing.T).T
    best = np.where(fits.any(axis=1), of_passing.argmin(axis=1), aic.argmin(axis=1))
    of_estimated = np.where([bool(each.family.estimated) for each in part.requests], aic, np.inf)
    by_spacings = by_family(rows["fitted_by"] == "spacings", bool, False)
    is_combined = plausible(of_estimated.T, by_spacings.T).T

    is_outside = by_family(rows["status"] == "out_of_support", bool, False)
    zeros_exclude = np.logical_and(part.are_lifetimes, is_outside.any(axis=1))
    cannot_tell = ~is_ok.any(axis=1) | zeros_exclude
    gap_upper = by_family(rows["gap_upper"], float, np.nan)[np.arange(len(best)), best]
    is_close = gap_upper * census.n <= _CLOSE * (census.n - census.above)
    conditions = {
        "cannot tell": cannot_tell,
        "one fits": fits.sum(axis=1) == 1,
        "several fit": fits.sum(axis=1) > 1,
        "close": is_close,
    }
    verdict = np.select(list(conditions.values()), list(conditions), "none fits")
    best = np.where(cannot_tell, -1, best)
    return Verdicts(verdict, best, is_close, zeros_exclude, passes, fits, is_combined)


def _summary(part: Part, verdicts: Verdicts, keys: int) -> pd.DataFrame:
    best = verdicts.best
    rows = part.fits.iloc[np.arange(len(best)) * len(part.requests) + best.clip(min=0)]
    rows = rows.reset_index(drop=True)
    of_best = rows[["dist", "pvalue", "gap", "gap_upper"]].rename(columns={"dist": "best"})
    of_best.loc[best < 0] = np.nan
    summary = pd.concat([rows.iloc[:, : keys + 1], rows["n"], of_best], axis=1)
    # A key that is named like a column gets a suffix, as it does in every result.
    names = list(summary.columns)
    names[:keys] = [f"{n}_group" if n in ("best", "verdict") else n for n in names[:keys]]
    return summary.set_axis(names, axis=1).assign(verdict=verdicts.verdict.tolist())


class Line(NamedTuple):
    """One quantity at one value of the regressors."""

    quantity: Quantity
    at: dict[str, Any]
    #: The row of `estimate` for each source, by its name. Any may be missing.
    rows: dict[str, Row]


class JudgedSample(Sample):
    """A sample that the report shows, with what is decided about it."""

    def __init__(self, judged: Judged, index: int) -> None:
        super().__init__(judged.study, index)
        pairs = zip(judged.study.parts, judged.by_part, strict=True)
        self.verdicts: Any = next(taken(v, self._place) for part, v in pairs if part is self.part)
        self.verdict, self.best = str(self.verdicts.verdict), self.fits[self.verdicts.best]
        self.is_named = self.study.given["dists"] is not None
        aic = np.array([row["aic"] for row in self.fits])
        #: The families' places: those that fit, those that pass and the others, each by AIC.
        self.ranking = np.lexsort((aic, ~self.verdicts.passes, ~self.verdicts.fits)).tolist()
        #: The names of the families that set the combined limits.
        self.combined = [self.fits[p]["dist"] for p in self.ranking if self.verdicts.is_combined[p]]

    @cached_property
    def cause(self) -> str | None:
        """Why there is no verdict: "one-sided", "zeros", "piles", "rounding", or else a status."""
        if self.verdict != "cannot tell":
            return None
        if self.census.is_one_sided:
            return "one-sided"
        if self.verdicts.zeros_exclude:
            return "zeros"
        statuses = [row["status"] for row in self.fits]
        if "ties" in statuses and self.rounding_step:
            return "piles" if len(self.values.piles) and not self.given.has("below") else "rounding"
        return next((each for each in statuses if each != "out_of_support"), statuses[0])

    @property
    def status_explained(self) -> str | None:
        """The status whose remedy the verdict gives in full, so that the notes need not."""
        if self.cause == "one-sided":
            return None if self.is_named else "no_fit"
        return {"zeros": "out_of_support", "piles": "ties", "rounding": "ties"}.get(
            self.cause or ""
        )

    @property
    def rounding_step(self) -> float:
        """The `resolution` to advise. It is 0 if there is none, or if the call cannot take one."""
        return 0.0 if self.given.has("resolution", "upper", "rank") else self.values.step

    @property
    def rounding(self) -> str | None:
        """The `rounding` to advise. Survivors on the failures' grid show that both were counted."""
        if not self.values.has_survivors_on_grid:
            return None
        return "down" if self.values.zeros else "up"

    @property
    def bound(self) -> tuple[float, float] | None:
        """For a one-sided sample, a value and the most that can lie above it or fail by it."""
        if not self.given.is_random_sample or self.given.has("entry", "cutoff"):
            return None
        if self.census.failures:
            return self.census.most, self.upper_limit(sf=self.census.most)
        # Half of the survivors have reached this age. They count only just short of it.
        age = self.values.median
        return age, self.upper_limit(cdf=age - 1e-12 * abs(age))

    @property
    def looks_like_counts(self) -> bool:
        is_excluded = bool(self.given.names - {"weights", "entry", "cutoff", "clusters"})
        if self.is_named or is_excluded or self.variable.unit or not self.census.least >= 0:
            return False
        distinct = self.values.distinct
        are_small = self.values.median <= _LARGEST_COUNT and not (distinct % 1).any()
        are_repeated = len(distinct) <= (1 - _REPEATS) * self.census.n
        return are_small and are_repeated and self.rounding_step <= 1

    @property
    def room_for_error(self) -> str:
        """How the best family's `gap_upper` reads: "small", "large", "few failed" or "usual"."""
        limit, failed = self.best["gap_upper"], 1 - self.census.above / self.census.n
        if self.verdicts.is_close:
            return "small"
        return "large" if limit > _LITTLE else "few failed" if limit > failed / 2 else "usual"

    @cached_property
    def lines(self) -> list[Line]:
        if not (asked := self.part.asked) or not asked.estimation:
            return []
        by_source: dict[tuple[str, str], list[Row]] = {}
        for row in self.estimates:
            by_source.setdefault((row["quantity"], row["dist"]), []).append(row)
        lines, estimation = [], asked.estimation
        for index, quantity in enumerate(asked.quantities):
            place = index // len(estimation.quantities)
            rows = {d: own[place] for (name, d), own in by_source.items() if name == quantity.name}
            at = {name[3:]: values[place] for name, values in estimation.places.columns.items()}
            lines.append(Line(quantity, at, rows))
        return lines

    @cached_property
    def sources(self) -> list[str]:
        """The names of the estimates to show, with the one to quote first."""
        names = [COMBINED, EMPIRICAL] if self._has_combined else [EMPIRICAL]
        if self.census.is_one_sided:
            # With no failure a family's limit rests on that family alone, so the user must name it.
            names = [row["dist"] for row in self.fits] if self.is_named else []
        if self.verdict in ("none fits", "cannot tell") or any(map(self.is_excluded, self.lines)):
            names.sort(key=lambda name: name != EMPIRICAL)
        ends = "estimate", "lower", "upper"
        known = {row["dist"] for row in self.estimates if any(np.isfinite(row[e]) for e in ends)}
        return [name for name in names if name in known]

    @property
    def _has_combined(self) -> bool:
        return bool(self.combined) and not (self.verdicts.zeros_exclude or self.census.is_one_sided)

    def _own(self, line: Line) -> Row | None:
        """The data's own row, if it is of the same quantity as the families' is."""
        return None if self.given.has("entry", "cutoff") else line.rows.get(EMPIRICAL)

    def is_excluded(self, line: Line) -> bool:
        """Whether the data's own limits exclude the families' estimate."""
        if not self._has_combined or not (own := self._own(line)) or own["status"] != "ok":
            return False
        if own["lower"] == own["upper"] and not self.part.requests[0].distribution.discrete:
            return False  # Limits of no width are a rounded value's, and exclude every other.
        estimate = line.rows[COMBINED]["estimate"]
        return bool(estimate < own["lower"] or estimate > own["upper"])

    def is_under_a_limit(self, row: Row) -> bool:
        """Whether the data's own quantile lies among the non-detects, so that it has no value."""
        return bool(self.census.below and row["estimate"] <= self.census.least)

    def is_beyond(self, line: Line) -> bool:
        """Whether the quantity depends on what happens outside the range that the data cover."""
        census, row = self.census, line.rows.get(COMBINED, {})
        for key, name in self.part.call.regressors.items():
            if (value := row.get(f"at_{name.label}")) is not None and key in self.values.spans:
                least, most = self.values.spans[key]
                if not least <= value <= most:
                    return True
        estimate = row.get("estimate", census.least)
        if own := self._own(line):  # The data's own estimate exists only within their range.
            is_lacking = np.isnan(own["estimate"]) or self.is_under_a_limit(own)
            estimate = np.nan if is_lacking else census.least
        covered = Range(census.least, census.most, bool(census.above))
        return bool(census.is_one_sided) or line.quantity.is_beyond(covered, estimate)
