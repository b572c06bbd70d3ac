"""What a call asks, apart from its data."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from .._advice.misdescribed import about_event
from .._engine import Status, with_tests
from .._families import ALL_CONTINUOUS, DEFAULT_FAMILIES, FAMILIES, Family
from .._families.no_family import COMBINED, EMPIRICAL, no_family
from .._reading import SEVERAL, RegressorName, name_sources, regressor_names
from .._request import Request, make_request
from .._request.places import listed
from .._request.quantities import Estimation
from .._runtime import as_list, current_options
from .._runtime.checks import seed_or_entropy
from .aliases import Dist, Distributions, Fixed, Tests
from .arguments import DEFAULTS, OF_ESTIMATES, SETTINGS, Arguments


class Candidate(NamedTuple):
    """One of the distributions that a call tests."""

    dist: Dist | Family
    fixed: Fixed | None
    #: The user's own name for it, if any.
    label: str | None = None


@dataclass(frozen=True)
class Call:
    """A call's arguments as the user's own objects, which unlike a request can go to a process."""

    #: This is "test", "compare", "estimate" or "plot".
    purpose: str
    candidates: list[Candidate]
    tests: Tests
    #: The other keyword arguments of `make_request`.
    settings: dict[str, Any]
    #: The arguments that say what `estimate` should give.
    wanted: dict[str, Any]
    #: The name of each covariate and factor, under a key such as "factors[0]".
    regressors: dict[str, RegressorName]
    #: Statuses that are to be expected, and need no warning.
    quiet: tuple[Status, ...]
    #: Warnings about the arguments themselves.
    notes: list[str]
    rounding_is_stated: bool

    @classmethod
    def of(cls, purpose: str, dists: Any, tests: Tests, arguments: Arguments) -> Self:
        given: dict[str, Any] = DEFAULTS | dict(arguments)
        sources = name_sources(arguments)
        regressors = regressor_names(sources)
        is_all = purpose != "test" and isinstance(dists, str) and dists.lower() == "all"
        if dists is None and purpose in ("plot", "estimate"):
            raise TypeError(f"dist is needed: a distribution to {purpose}, or a list of them")
        if is_all or (dists is None and purpose == "compare"):
            dists = ALL_CONTINUOUS if is_all else DEFAULT_FAMILIES
            # The GEV needs another fitter for regressors, and joins a comparison only by name.
            if any(name.startswith(SEVERAL) for name in sources):
                dists = [name for name in dists if FAMILIES[name].fitter.regressors_move]
        # Each candidate has its own `fixed`, and every task must have the same seed.
        fixed = given["fixed"]
        settings = {name: given[name] for name in SETTINGS if name != "fixed"} | {
            "seed": seed_or_entropy(given["seed"]),
            "companions": list(sources),
            "covariate_labels": _labels(regressors, "covariates"),
            "context": current_options(),
        }
        return cls(
            purpose,
            [Candidate(dists, fixed)] if purpose == "test" else _candidates(dists, fixed),
            tests,
            settings,
            wanted={name: given.get(name) for name in OF_ESTIMATES},
            regressors=regressors,
            quiet=(Status.out_of_support,) if is_all else (),
            notes=about_event(sources),
            rounding_is_stated="rounding" in arguments,
        )

    @property
    def companions(self) -> list[str]:
        return self.settings["companions"]

    def places(self, argument: str) -> dict[str, list[Any]]:
        """The values in `at` or `versus` as the user gave them, under the keys of `regressors`."""
        given = self.wanted[argument] or {}
        named = ((key, name.label) for key, name in self.regressors.items())
        return {key: listed(given[label], key) for key, label in named if label in given}

    @property
    def at(self) -> dict[str, list[Any]]:
        """Every value at which a regressor is set, by `at` or by `versus`."""
        at, versus = self.places("at"), self.places("versus")
        return {key: at.get(key, []) + versus.get(key, []) for key in at | versus}

    def check_samples(self, count: int) -> None:
        """Refuse an argument that is about one sample, if the data have more."""
        if count > 1 and self.wanted["planned"] is not None:
            raise ValueError(
                f"planned takes one sample, and these data have {count:,}. Make a call for each, "
                "with its own planned units"
            )

    def requests(self) -> list[Request]:
        """A request for each candidate, and for their combination. This checks the arguments."""
        families = {
            index: self._request(candidate)
            for index, candidate in enumerate(self.candidates)
            if not self._is_empirical(candidate)
        }
        kinds = {request.distribution.discrete for request in families.values()}
        if len(kinds) > 1:
            raise ValueError(
                "dists mixes discrete and continuous distributions, whose likelihoods are not "
                "comparable; compare each kind separately"
            )
        requests = [
            families.get(index) or self._empirical_request(candidate.label, any(kinds))
            for index, candidate in enumerate(self.candidates)
        ]
        if self.purpose != "estimate" or not self.wanted["combine"]:
            return requests
        if not families:
            raise ValueError("combine: 'empirical' takes no part in it, so give some families too")
        if any(request.label == COMBINED for request in requests):
            raise ValueError(f"dist: combine=True labels its rows {COMBINED!r}; use another label")
        first = next(iter(families.values()))
        stand_in = no_family(COMBINED, any(kinds))
        return [*requests, replace(first, family=stand_in, label=COMBINED, is_users_own=False)]

    def _is_empirical(self, candidate: Candidate) -> bool:
        is_named = isinstance(candidate.dist, str) and candidate.dist.lower() == EMPIRICAL
        return is_named and self.purpose == "estimate"

    def _empirical_request(self, label: str | None, discrete: bool) -> Request:
        if self.regressors:
            raise ValueError(
                "dist: 'empirical' takes units from one population, so it does not go with "
                "covariates= or factors=. Group by the levels, or use a family"
            )
        # `fixed` and `options` are meant for the families beside it.
        call = replace(self, settings=self.settings | {"options": None})
        return call._request(Candidate(no_family(EMPIRICAL, discrete), None, label))

    def _request(self, candidate: Candidate) -> Request:
        request = make_request(candidate.dist, fixed=candidate.fixed, **self.settings)
        label = request.family.name if candidate.label is None else candidate.label
        request = replace(
            request, purpose=self.purpose, label=label, rounding_is_stated=self.rounding_is_stated
        )
        if self.purpose != "estimate":
            return with_tests(request, self.tests)
        if request.options.identity_link:
            raise ValueError("options: link='identity' has no limits; leave it out")
        labels = request.covariate_labels, _labels(self.regressors, "factors")
        estimation = Estimation.checked(request.family, request.given, *labels, self.wanted)
        return replace(request, estimation=estimation)


def _labels(regressors: Mapping[str, RegressorName], kind: str) -> list[Hashable]:
    return [name.label for argument, name in regressors.items() if argument.startswith(kind)]


def _candidates(dists: Distributions, fixed: Fixed | None) -> list[Candidate]:
    if not isinstance(dists, Mapping):
        listed = dists if isinstance(dists, list | tuple) else ()
        if any(isinstance(entry, tuple | Mapping) for entry in listed):
            raise TypeError(
                "dists: give each (distribution, fixed) pair a label, as in "
                "{'rayleigh': ('weibull', {'shape': 2})}"
            )
        return [Candidate(dist, fixed) for dist in as_list("dists", dists)]
    if not dists:
        raise ValueError("dists is empty; give at least one value")
    return [_labelled(label, entry, fixed) for label, entry in dists.items()]


def _labelled(label: Hashable, entry: Any, fixed: Fixed | None) -> Candidate:
    if not isinstance(entry, tuple | list | Mapping):
        return Candidate(entry, fixed, str(label))
    if isinstance(entry, Mapping) or len(entry) != 2:
        raise TypeError(
            f"dists[{label!r}] must be a distribution or a pair such as "
            f"('weibull', {{'shape': 2}}), not {entry!r}"
        )
    return Candidate(entry[0], entry[1], str(label))
