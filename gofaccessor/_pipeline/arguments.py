"""The keyword arguments of every method and every container, declared and documented once."""

import inspect
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial, wraps
from typing import Any, Literal, TypedDict, TypeVar, cast

from .._quantities import QUANTITIES, ReturnLevel
from .._request import make_request
from .._runtime import suggest
from .aliases import ArrayLike, Duration, Fixed, Points, Source

Function = TypeVar("Function", bound=Callable[..., Any])


_QUALIFIERS = [name for kind in QUANTITIES.values() for name in kind.qualifiers]
#: The arguments that only a test has a use for, and those that only `estimate` has.
OF_TESTS = "alpha", "adjust", "method", "n_sim", "seed"
OF_ESTIMATES = *QUANTITIES, *_QUALIFIERS, "survived", "at", "versus", "combine", "confidence"
NOT_OF_PLOTS = (
    *(name for name in OF_ESTIMATES if name not in ReturnLevel.qualifiers),
    "adjust",
    "dim",
)


class Arguments(TypedDict, total=False):
    """The keyword arguments of `test`, `compare`, `estimate`, `plot` and `report`.

    Attributes
    ----------
    quantile : float or list, optional
        For `estimate`: probabilities, such as 0.1 for a B10 life.
    cdf : float, timedelta or list, optional
        For `estimate`: values, at which to give the share that lies at or below.
    mean : bool
        Whether `estimate` gives the mean. With no quantity asked for, it gives the parameters.
    sf : float, timedelta or list, optional
        For `estimate`: values, at which to give the share that lies above.
    return_period : float or list, optional
        For `estimate`: gives the level that one in so many values exceeds on average.
    per_period : float, optional
        For `return_period` and the return plot: how many values a period has on average, as for
        peaks over a threshold. The limits take this rate as known.
    tail : {"upper", "lower"}, optional
        For `return_period` and the return plot: "lower" gives the level that values fall below.
    failures_within : float, timedelta or list, optional
        For `estimate`: gives how many of the survivors will fail within this further time, with
        prediction limits. The numbers are cumulative, and their limits must not be differenced.
    until : float or timedelta, optional
        With `failures_within`: only failures up to this age count, as under a warranty. A sample
        with implausibly few later failures is taken to have been watched only to this age.
    planned : dict or Series, optional
        With `failures_within`: the number of units that are yet to enter service, by the time
        ahead at which they will. It takes one sample with no regressors.
    hazard : float, timedelta or list, optional
        For `estimate`: ages, at which to give the failure rate. That of durations is per second.
    spec : pair, optional
        For `estimate`: the lower and the upper specification limit, of which one may be None. It
        gives the shares beyond them, and Ppk. A value on a limit is within the specification.
    survived : float or timedelta, optional
        For `estimate`: the quantities are those of a unit that is known to outlive this age.
        Quantiles and the mean are still total ages.
    at : dict, optional
        For `estimate`: a value for each regressor, by label, or lists of equal length. One that is
        left out is at its mean. A covariate's value is on the scale that was passed.
    versus : dict, optional
        For `estimate`: other values of the regressors. It gives the quantity at `at` over that at
        these, such as a ratio of lives. A regressor that is left out has its value from `at`.
        If it names group keys, each other group's quantity is divided by that group's.
    combine : bool
        Whether `estimate` adds rows whose limits allow for the choice among the families given.
    confidence : float
        For `estimate`'s two-sided interval. Either end of a 90% one is a one-sided 95% limit.
    dim : name or list
        For xarray only: what each sample runs along. For a groupby, it is what was grouped.
    columns : label or list, optional
        By default, every numeric or timedelta column that has no other role in the call.
    event : label or Series, optional
        True or 1 for a failure, False or 0 for a right-censored time.
    upper : label or Series, optional
        The value lies in (value, upper]. Equal bounds are exact, and a missing bound is open.
    below : label or Series, optional
        True where the value is a limit that the true value lies below, such as a non-detect.
    limit : label, Series or number, optional
        The detection limit of results such as "ND". A column of text that is named by `columns`
        is read as a laboratory's results: "1.3", "0.71 J", "<0.5", "0.5 U", "ND" or ">100".
    entry : label, Series or number, optional
        Left truncation: the unit is in the data only because it exceeded this.
    cutoff : label, Series or number, optional
        Right truncation: the unit is in the data only because its value was at most this.
    weights : label or Series, optional
        How many identical units the row stands for.
    rank : label or Series, optional
        Each value's rank from 1, where only some order statistics were seen.
    size : label, Series or int, optional
        With `rank`, the number of units on test.
    resolution : float, timedelta or "auto", optional
        The step that the values were rounded to. "auto" reads each sample's rounding from its own
        ties, even if it is uneven. The default test of a complete sample is then "smooth".
    rounding : {"nearest", "up", "down"}
        The way they were rounded: "up" to the next inspection, "down" to completed years.
    zeros : {"apart"}, optional
        Values of exactly 0 are a share of their own, and the family describes the others.
    covariates : label, Series, array or list, optional
        The location, on x or log x, is linear in these. Each gets a `coef_` column.
    factors : label, Series, array or list, optional
        Each distinct value of these gets a location of its own. The test "equal_location" asks
        whether those differ, and "equal_shape" whether one shape serves them all.
    clusters : label, Series or array, optional
        Rows with the same label may depend on each other, as in a lot or a block of time.
    fixed : dict, optional
        Parameters that are known, by name. The rest are estimated.
    options : dict, optional
        `start` for counts, `t0` for the geometric and `link` for the exponential.
    alpha : float
        The level behind `reject`, the critical values and a plot's band.
    adjust : {"holm", "bonferroni", "fdr_bh"}, optional
        Adds `pvalue_adj`, across groups and columns within each test. `reject` follows it.
    method : {"auto", "table", "simulate", "bootstrap", "asymptotic"}
        "auto" reads a table or a large-sample rule that covers the case, or else simulates.
    n_sim : int or "adaptive"
        Replicates per simulation. "adaptive" stops early where the p-value is plainly large.
    seed : int or None
        The seed of the replicates. None takes fresh entropy.
    """

    quantile: Points
    cdf: Points
    mean: bool
    sf: Points
    return_period: Points
    per_period: float | None
    tail: Literal["upper", "lower"] | None
    failures_within: Points
    until: float | Duration | None
    planned: Mapping[Any, float] | ArrayLike | None
    hazard: Points
    spec: tuple[float | Duration | None, float | Duration | None] | None
    survived: float | Duration | None
    at: Mapping[Hashable, Any] | None
    versus: Mapping[Hashable, Any] | None
    combine: bool
    confidence: float
    dim: Hashable | Sequence[Hashable]
    columns: Source
    event: Source
    upper: Source
    below: Source
    limit: Source
    entry: Source
    cutoff: Source
    weights: Source
    rank: Source
    size: Source
    resolution: float | Duration | Literal["auto"] | None
    rounding: Literal["nearest", "up", "down"]
    zeros: Literal["apart"] | None
    covariates: Source
    factors: Source
    clusters: Source
    fixed: Fixed | None
    options: Mapping[str, float | str] | None
    alpha: float
    adjust: Literal["holm", "bonferroni", "fdr_bh"] | None
    method: Literal["auto", "table", "simulate", "bootstrap", "asymptotic"]
    n_sim: int | Literal["adaptive"]
    seed: int | None


#: The arguments that go to the engine as they are, with its defaults. The others name columns.
SETTINGS = {
    name: parameter.default
    for name, parameter in inspect.signature(make_request).parameters.items()
    if name in Arguments.__annotations__
}


#: What each quantity's argument is when it is left out.
_NOT_ASKED = {name: None if kind.point_range else False for name, kind in QUANTITIES.items()}
DEFAULTS = SETTINGS | _NOT_ASKED | {"combine": False, "confidence": 0.95}


def takes_arguments(*, without: Sequence[str]) -> Callable[[Function], Function]:
    """A decorator that spells out `**arguments` for `help`, and refuses any other keyword."""
    names = [name for name in Arguments.__annotations__ if name not in without]
    text = "".join(entry for name, entry in _entries(Arguments).items() if name in names)
    return partial(_spelled_out, names, text)


def takes_arguments_of(method: Callable[..., Any]) -> Callable[[Function], Function]:
    """The same decorator, for a function that passes its arguments on to this method."""
    parameters = inspect.signature(method).parameters
    names = [name for name in parameters if name in Arguments.__annotations__]
    return partial(_spelled_out, names, "".join(_entries(method).values()))


def _entries(documented: Any) -> dict[str, str]:
    """The entries of a docstring's list of parameters, by name."""
    entries = re.finditer(r"^(\w+) : .*\n(?: .*\n)+", f"{inspect.getdoc(documented)}\n", re.M)
    return {entry[1]: entry[0] for entry in entries}


def _spelled_out(names: list[str], text: str, function: Function) -> Function:
    signature, kind = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
    *own, _ = (p.replace(annotation=p.empty) for p in signature.parameters.values())
    every = own + [inspect.Parameter(name, kind, default=DEFAULTS.get(name)) for name in names]
    known = [parameter.name for parameter in every if parameter.name != "self"]

    @wraps(function)
    def checked(*args: Any, **kwargs: Any) -> Any:
        for name in kwargs:
            if name not in known:
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}. "
                    f"{suggest(name, known)}"
                )
        return function(*args, **kwargs)

    checked.__signature__ = signature.replace(parameters=every)  # type: ignore[attr-defined]
    docstring = inspect.getdoc(function) or ""
    checked.__doc__ = re.sub(r"^\*\*arguments\n(?: .*\n)+", lambda _: text, docstring, flags=re.M)
    return cast(Function, checked)
