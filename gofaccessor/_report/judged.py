"""Makes the last decisions on a sample that is shown, so that the sections only word them."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._engine.records import taken
from .._families.no_family import COMBINED, EMPIRICAL
from .._quantities import Quantity, Range, Ratio
from .defaults import MIXTURES
from .estimates import Doubt
from .model import SEPARATE
from .part import Part
from .sample import Row, Sample
from .study import Study
from .verdicts import TAILS

# With more room for error than this, or than half the share that has failed, the data tell little.
_LITTLE = 0.2
# Whole numbers look like counts if their median is at most this, and this share are repeats.
_LARGEST_COUNT, _REPEATS = 30, 0.3
# Two ranges differ plainly if their ends do by this share of the data's.
_PLAINLY = 0.05


def assumed(study: Study, part: Part) -> set[str]:
    """The names of the arguments that the report has settled for the samples of a part."""
    stated, given = study.request.given, part.requests[0].given
    return {*given.names - stated.names, *["zeros"] * (given.zeros_apart > stated.zeros_apart)}


class Line(NamedTuple):
    """One quantity at one value of the regressors."""

    quantity: Quantity
    at: dict[str, Any]
    #: The row of `estimate` for each source, by its name. Any may be missing.
    rows: dict[str, Row]
    #: Why the families' estimate is in doubt, and the names of those that it combines.
    doubt: Doubt
    combined: list[str]
    #: The other families' upper limit if only a heavy tail leaves the quantity none, or else NaN.
    upper_of_others: float

    @property
    def lead(self) -> str:
        """The name of the source to quote."""
        return next(name for name, row in self.rows.items() if row["leads"])

    @property
    def sets_upper_limit(self) -> str:
        """The name of the family whose upper limit is the combined one."""
        return max(self.combined, key=lambda name: self.rows[name]["upper"])


class JudgedSample(Sample):
    """A sample that the report shows, with what is decided about it."""

    def __init__(self, study: Study, index: int) -> None:
        super().__init__(study, index)
        self.verdicts: Any = taken(self._answered.verdicts, self._place)
        self.verdict, self.best = str(self.verdicts.verdict), self.fits[self.verdicts.best]
        self.is_named = self.study.given["dists"] is not None
        aic = np.array([row["aic"] for row in self.fits])
        #: The families' places: those that fit, those that pass and the others, each by AIC.
        self.ranking = np.lexsort((aic, ~self.verdicts.passes, ~self.verdicts.fits)).tolist()

    @property
    def best_first(self) -> list[int]:
        """The ranking, with the best family moved to the front."""
        return sorted(self.ranking, key=lambda place: place != self.verdicts.best)

    @property
    def shown(self) -> list[int]:
        """The ranking without those of a second round's many families that are of no interest."""
        verdicts, is_first_round = self.verdicts, ~self.part.is_second_round
        is_shown = is_first_round | verdicts.fits | verdicts.is_plausible
        return [place for place in self.ranking if is_shown[place] or place == verdicts.best]

    def telling_range(self, place: int) -> list[float] | None:
        """The range that a family would give, if the data's own plainly shows their departure."""
        if not self.given.is_complete:
            return None
        (low, high), (least, most) = self.usual_range(place), self.values.distinct[[0, -1]]
        excess = np.multiply(TAILS[self.fits[place]["departure"]], [low - least, most - high])
        return (
            [low, high]
            if excess.sum() > _PLAINLY * (most - least) and excess.min() > -excess.max() / 4
            else None
        )

    @property
    def can_try_mixtures(self) -> bool:
        is_discrete = self.part.requests[0].distribution.discrete
        has_tried = any(row["dist"] in MIXTURES for row in self.fits)
        return not (has_tried or is_discrete or self.given.regressors)

    @property
    def assumed(self) -> set[str]:
        """The names of the arguments that the report has settled for it."""
        return assumed(self.study, self.part)

    @cached_property
    def cause(self) -> str | None:
        """Why there is no verdict: "one-sided", "zeros", or else a status."""
        if self.verdict != "cannot tell":
            return None
        if self.census.is_one_sided:
            return "one-sided"
        if self.verdicts.zeros_exclude:
            return "zeros"
        if self.verdicts.is_too_tied:
            return "ties"
        statuses = [row["status"] for row in self.fits]
        return next((each for each in statuses if each != "out_of_support"), statuses[0])

    @property
    def status_explained(self) -> str | None:
        """The status whose remedy the verdict gives in full, so that the notes need not."""
        if self.cause == "one-sided":
            return None if self.is_named else "no_fit"
        return "out_of_support" if self.cause == "zeros" else None

    @property
    def piles(self) -> list[float]:
        """Low values that hold most of the ties, and so may be detection limits."""
        is_open = "resolution" in self.assumed and not self.given.has("below")
        return self.values.piles.tolist() if is_open else []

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
        given = self.study.request.given
        is_excluded = bool(given.names - {"weights", "entry", "cutoff", "clusters"})
        if self.is_named or is_excluded or self.variable.unit or not self.census.least >= 0:
            return False
        distinct = self.values.distinct
        are_small = self.values.median <= _LARGEST_COUNT and not (distinct % 1).any()
        are_repeated = len(distinct) <= (1 - _REPEATS) * self.census.n
        return are_small and are_repeated and self.values.step <= 1

    @property
    def room_for_error(self) -> str:
        """How the best family's `gap_upper` reads: "small", "large", "few failed" or "usual"."""
        limit, failed = self.best["gap_upper"], 1 - self.census.above / self.census.n
        if self.verdicts.is_close:
            return "small"
        return "large" if limit > _LITTLE else "few failed" if limit > failed / 2 else "usual"

    @cached_property
    def checks(self) -> dict[str, Row]:
        """The rows of the tests of a model with regressors, by their names."""
        return {row["test"]: row for row in self._rows(self._answered.checks.rows)}

    @property
    def model_is_rejected(self) -> bool:
        rejected = self._answered.with_rejected_model
        return rejected is not None and self.index in rejected.samples

    @property
    def levels(self) -> list[tuple[dict[str, Any], list[Row]]]:
        """For a rejected model, each level's values by label and its leading rows when alone."""
        (values, _, rows), names = self._answered.levels, self.part.call.regressors
        values = values.rename(columns={key: name.label for key, name in names.items()})
        places, records = np.flatnonzero(values.index == self.index), values.to_dict("records")
        return [(records[place], rows.loc[[place]].to_dict("records")) for place in places]

    @property
    def quantities_of_levels(self) -> list[Quantity]:
        return list(self._answered.levels.quantities)

    @cached_property
    def lines(self) -> list[Line]:
        return self._lines(self.estimates, lambda quantity: quantity)

    @cached_property
    def ratios(self) -> list[Line]:
        """The lines of `versus` across groups, of which the named group has none."""
        rows = self._rows(self.study.ratios[0])
        lines = self._lines(rows, Ratio.of) if rows else []
        return [line._replace(upper_of_others=np.nan) for line in lines]

    def _lines(self, estimates: list[Row], as_shown: Callable[[Quantity], Quantity]) -> list[Line]:
        findings, _, choices = self._answered.estimates
        if not findings or not (estimation := findings[0].request.estimation):
            return []
        by_source: dict[tuple[str, str], list[Row]] = {}
        for row in estimates:
            by_source.setdefault((row["quantity"], row["dist"]), []).append(row)
        lines, (doubts, uppers, is_combined) = [], taken(choices, self._place)
        for index, quantity in enumerate(map(as_shown, findings[0].request.quantities)):
            place = index // len(estimation.quantities)
            rows = {d: own[place] for (name, d), own in by_source.items() if name == quantity.name}
            at = {name[3:]: values[place] for name, values in estimation.places.columns.items()}
            names = [self.fits[p]["dist"] for p in self.best_first if is_combined[index, p]]
            lines.append(Line(quantity, at, rows, Doubt(doubts[index]), names, uppers[index]))
        return lines

    def quoted(self, line: Line) -> Row | None:
        """The row that answers this line, unless the sample has none that is fit to show."""
        is_on_trust = self.census.is_one_sided and self.sources
        if is_on_trust or line.lead in (*self.sources, SEPARATE):
            return line.rows[line.lead]
        return next((line.rows[name] for name in self.sources if name in line.rows), None)

    def exceeds_the_data(self, line: Line) -> bool:
        """Whether the families put a value within the data, but its upper limit above them all."""
        is_measured = (
            line.quantity.is_a_value and not self.census.above and not self.given.regressors
        )
        is_quoted = line.lead == COMBINED and COMBINED in self.sources and bool(line.combined)
        if not (is_measured and is_quoted) or self.is_beyond(line):
            return False
        return line.rows[COMBINED]["upper"] > self.census.most

    def rests_on_a_tail(self, line: Line) -> bool:
        """Whether the families lead within the data's range, where those alone lack a limit."""
        own = self._own(line)
        if not own or line.lead != COMBINED or self.is_beyond(line) or line.quantity.is_an_average:
            return False
        return bool(np.isinf([own["lower"], own["upper"]]).any())

    @cached_property
    def sources(self) -> list[str]:
        """The names of the estimates to show."""
        names = [EMPIRICAL] if self.verdicts.zeros_exclude else [COMBINED, EMPIRICAL]
        if self.census.is_one_sided:
            # With no failure a family's limit rests on that family alone, so the user must name it.
            names = [row["dist"] for row in self.fits] if self.is_named else []
        ends = "estimate", "lower", "upper"
        known = {row["dist"] for row in self.estimates if any(np.isfinite(row[e]) for e in ends)}
        return [name for name in names if name in known]

    def _own(self, line: Line) -> Row | None:
        """The data's own row, if it is of the same quantity as the families' is."""
        return None if self.given.has("entry", "cutoff") else line.rows.get(EMPIRICAL)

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
