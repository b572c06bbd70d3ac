"""What a call asks, apart from its data, and how the engine answers it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Self

import pandas as pd

from .._advice.prefitted import about_frozen
from .._advice.serial import about_dependence
from .._advice.statuses import Note, status_notes
from .._engine.describe.ragged import Column
from .._engine.estimate import estimate
from .._engine.outcome import Outcome
from .._engine.run import run
from .._engine.status import Status
from .._families import FAMILIES, find_family
from .._families.registry import split_threshold
from .._reading.clocks import Clock
from .._reading.companions import SEVERAL, name_sources, regressor_labels
from .._request import Request
from .._request.quantities import Estimation, as_points
from .._request.request import make_request
from .._runtime import Workers, as_list, current_options, in_seconds, suggest
from .._runtime.checks import seed_or_entropy
from .arguments import SETTINGS, Arguments, Distribution, Distributions, Duration, Fixed, Tests

DEFAULT_FAMILIES = ["exponential", "weibull", "gamma", "lognormal", "akash"]
#: The variable of a Dataset that names each cell's family, and words that may go with the name.
FAMILY, OWN_FAMILY, FROM_ZERO = "_family", "your own ", " from 0"


class Candidate(NamedTuple):
    """One of the distributions that a call tests."""

    dist: Distribution
    fixed: Fixed | None
    #: The user's own name for it, if any.
    label: str | None = None


class Finding(NamedTuple):
    """The engine's answer for one candidate."""

    label: str
    request: Request
    outcome: Outcome


@dataclass(frozen=True)
class Call:
    """It holds the user's own objects, and so can be sent to another process."""

    candidates: list[Candidate]
    tests: Tests
    #: The other keyword arguments of `make_request`.
    settings: dict[str, Any]
    comparing: bool = False
    #: Statuses that are to be expected, and need no warning.
    quiet: tuple[Status, ...] = ()
    keyword: str = "tests"
    #: For `estimate`: the factors' labels, and the keyword arguments of `Estimation.checked`.
    wanted: dict[str, Any] | None = None

    @classmethod
    def to_test(cls, dist: Distribution, tests: Tests, arguments: Arguments) -> Self:
        return cls([Candidate(dist, arguments.get("fixed"))], tests, _settings(arguments))

    @classmethod
    def to_compare(cls, dists: Distributions | None, tests: Tests, arguments: Arguments) -> Self:
        quiet: tuple[Status, ...] = ()
        if isinstance(dists, str) and dists.lower() == "all":
            plain = [name for name, f in FAMILIES.items() if not (f.discrete or f.limit)]
            dists = _that_apply(plain, arguments)
            quiet = (Status.out_of_support,)
        elif dists is None:
            dists = _that_apply(DEFAULT_FAMILIES, arguments)
        candidates = _candidates(dists, arguments.get("fixed"))
        return cls(
            candidates, tests, _settings(arguments), comparing=True, quiet=quiet, keyword="test"
        )

    @classmethod
    def to_plot(cls, dists: Distributions, test: Tests, arguments: Arguments) -> Self:
        if dists is None:
            raise TypeError("dist is needed: a distribution to draw, or a list of them")
        return replace(cls.to_compare(dists, test, arguments), comparing=False)

    @classmethod
    def to_estimate(cls, dists: Distributions, arguments: Arguments, **wanted: Any) -> Self:
        if dists is None:
            raise TypeError("dist is needed: a family to fit, or a list of them")
        wanted["factors"] = regressor_labels(name_sources(arguments), "factors")
        return replace(cls.to_compare(dists, None, arguments), comparing=False, wanted=wanted)

    @property
    def item(self) -> str:
        """What a sample has one row for."""
        return "quantity" if self.wanted else "test"

    @property
    def companions(self) -> list[str]:
        return self.settings["companions"]

    def doubts(self, columns: Sequence[Column]) -> list[str]:
        return about_frozen([candidate.dist for candidate in self.candidates], columns)

    def dependence(
        self,
        columns: Sequence[Column],
        clock: Clock | None,
        describe: Callable[[int], str],
        parts: int = 1,
    ) -> list[str]:
        """The note on serial correlation, from one of the `parts` that the data are split into."""
        if clock is None or not columns:
            return []
        fewest = min(
            len(find_family(dist, split_threshold(dist, fixed)[0]).estimated)
            for dist, fixed, _ in self.candidates
        )
        return about_dependence(columns, clock, describe, fewest, parts)

    def with_settings(self, **settings: Any) -> Self:
        return replace(self, settings=self.settings | settings)

    def requests(self) -> list[Request]:
        """One for each candidate. This is what checks the arguments."""
        requests = [
            make_request(candidate.dist, self.tests, fixed=candidate.fixed, **self.settings)
            for candidate in self.candidates
        ]
        if len({request.family.discrete for request in requests}) > 1:
            raise ValueError(
                "dists mixes discrete and continuous distributions, whose likelihoods are not "
                "comparable; compare each kind separately"
            )
        return [self._finished(request) for request in requests]

    def _finished(self, request: Request) -> Request:
        if self.wanted is None:
            return replace(request, keyword=self.keyword)
        if request.options.identity_link:
            raise ValueError("options: link='identity' has no limits; leave it out")
        estimation = Estimation.checked(request.family, request.covariate_labels, **self.wanted)
        return replace(request, tests=(), estimation=estimation)

    def check_points(self, holds_durations: bool, name: str) -> None:
        """Durations are read in seconds, so a plain `cdf` for them would be in the wrong unit."""
        for point in as_points("cdf", (self.wanted or {}).get("cdf")):
            if isinstance(point, Duration) != holds_durations and in_seconds(point) != 0:
                raise TypeError(
                    f"of {name} and cdf, one holds durations and the other plain numbers; "
                    "give the numbers their unit with pd.to_timedelta(..., unit=)"
                )

    def check_levels(self, request: Request, columns: Sequence[Column]) -> None:
        """With all the data at hand, a level that none of it has is a mistake."""
        for name, level in request.estimation.at.items() if request.estimation and columns else ():
            if name.startswith("factors") and level not in (
                levels := pd.Index(pd.unique(columns[0].companions[name]))
            ):
                advice = suggest(level, levels.dropna().tolist())
                raise ValueError(f"at: no unit has the level {level!r}. {advice}")

    def labels(self, requests: Sequence[Request]) -> list[str]:
        """What the result calls each candidate."""
        return [
            request.family.name if candidate.label is None else candidate.label
            for candidate, request in zip(self.candidates, requests, strict=True)
        ]

    def families(self, requests: Sequence[Request]) -> list[str]:
        """The name that `fitted` looks up. A user's own family may have the name of another."""
        return [
            f"{OWN_FAMILY}{request.family.name}" if _is_own(dist) else request.family.name
            for (dist, _, _), request in zip(self.candidates, requests, strict=True)
        ]

    def attrs(self, requests: Sequence[Request]) -> dict[str, Any]:
        """What `fitted` cannot tell from a result's columns."""
        named = zip(self.labels(requests), self.families(requests), strict=True)
        attrs: dict[str, Any] = {
            f"family of {label}": name for label, name in named if label != name
        }
        for request in requests:
            if request.family.counts_from_one:
                attrs["start"] = request.options.start
        return attrs

    def run(
        self, requests: Sequence[Request], columns: Sequence[Column], workers: Workers
    ) -> list[Finding]:
        answer = estimate if self.wanted else partial(run, likelihood=self.comparing)
        return [
            Finding(label, request, answer(request, columns, workers))
            for label, request in zip(self.labels(requests), requests, strict=True)
        ]

    def notes(self, findings: Sequence[Finding], describe: Callable[[int], str]) -> list[Note]:
        """The part of the call's warning that is about samples."""
        return [
            note
            for finding in findings
            for note in status_notes(finding.request, finding.outcome, describe, self.quiet)
        ]


def _is_own(dist: Distribution) -> bool:
    package = type(dist).__module__.partition(".")[0]
    return hasattr(dist, "freeze") and package not in ("scipy", "gofaccessor")


def _settings(arguments: Arguments) -> dict[str, Any]:
    sources = name_sources(arguments)
    settings = {name: arguments.get(name, default) for name, default in SETTINGS.items()}
    del settings["fixed"]  # each candidate has its own
    return settings | {
        "seed": seed_or_entropy(settings["seed"]),  # drawn here, so that every task has the same
        "companions": list(sources),
        "covariate_labels": regressor_labels(sources, "covariates"),
        "context": current_options(),
    }


def _that_apply(families: list[str], arguments: Arguments) -> list[str]:
    """Those that take the call's regressors as they stand, if it has any."""
    if any(name.startswith(SEVERAL) for name in name_sources(arguments)):
        return [name for name in families if FAMILIES[name].location is not None]
    return families


def _candidates(dists: Distributions, fixed: Fixed | None) -> list[Candidate]:
    if not isinstance(dists, Mapping):
        if _holds_pairs(dists):
            raise TypeError(
                "dists: give each (distribution, fixed) pair a label, as in "
                "{'rayleigh': ('weibull', {'shape': 2})}"
            )
        return [Candidate(dist, fixed) for dist in as_list("dists", dists)]
    if not dists:
        raise ValueError("dists is empty; give at least one value")
    return [_labelled(label, entry, fixed) for label, entry in dists.items()]


def _holds_pairs(dists: Any) -> bool:
    return isinstance(dists, list | tuple) and any(isinstance(d, tuple | Mapping) for d in dists)


def _labelled(label: Hashable, entry: Any, fixed: Fixed | None) -> Candidate:
    if not isinstance(entry, tuple | list | Mapping):
        return Candidate(entry, fixed, str(label))
    if isinstance(entry, Mapping) or len(entry) != 2:
        raise TypeError(
            f"dists[{label!r}] must be a distribution or a pair such as "
            f"('weibull', {{'shape': 2}}), not {entry!r}"
        )
    return Candidate(entry[0], entry[1], str(label))
