"""The keyword arguments of every method and every container, declared and documented once."""

import inspect
import re
import textwrap
from collections.abc import Callable, Hashable, Mapping, Sequence
from datetime import timedelta
from functools import wraps
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar, cast

import numpy as np

from .._request.request import make_request
from .._runtime import suggest
from .._types import Array

Function = TypeVar("Function", bound=Callable[..., Any])


class ScipyDistribution(Protocol):
    """Any of scipy's distributions, frozen or not."""

    def cdf(self, x: Any, /) -> Any: ...


class ArrayLike(Protocol):
    """A Series, a DataArray or an array."""

    def __array__(self) -> Array: ...


Dist: TypeAlias = str | ScipyDistribution
Fixed: TypeAlias = Mapping[str, float]
Distributions: TypeAlias = Dist | Sequence[Dist] | Mapping[str, Dist | tuple[Dist, Fixed]]
Statistic: TypeAlias = Callable[[Array, Array], Array]
Tests: TypeAlias = str | Statistic | Sequence[str | Statistic] | None
#: Where an argument's values come from: a column's label, or the column itself.
Source: TypeAlias = Hashable | ArrayLike | Sequence[Any]
PlotKind: TypeAlias = Literal["probability", "cdf", "density", "hazard"]
Duration: TypeAlias = timedelta | np.timedelta64
Points: TypeAlias = float | Duration | Sequence[float | Duration] | ArrayLike | None
Band: TypeAlias = Literal["test", "confidence"] | None
#: The arguments that only a test has a use for, and those that only `estimate` has.
OF_TESTS = "alpha", "adjust", "method", "n_sim", "seed"
OF_ESTIMATES = "quantile", "cdf", "mean", "at", "confidence"
NOT_OF_PLOTS = *OF_ESTIMATES, "adjust", "dim"


class Arguments(TypedDict, total=False):
    """The keyword arguments of `test`, `compare`, `estimate` and `plot`.

    Attributes
    ----------
    quantile : float or list, optional
        For `estimate`: probabilities, such as 0.1 for a B10 life.
    cdf : float, timedelta or list, optional
        For `estimate`: values, at which to give the share that lies at or below.
    mean : bool
        Whether `estimate` gives the mean. With none of these three, it gives the parameters.
    at : dict, optional
        For `estimate`: a value for each regressor, by label. One that is left out is at its mean.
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
    resolution : float or timedelta, optional
        The step that the values were rounded to.
    rounding : {"nearest", "up", "down"}
        The way they were rounded: "up" to the next inspection, "down" to completed years.
    covariates : label, Series or list, optional
        The location, on x or log x, is linear in these. Each gets a `coef_` column.
    factors : label, Series or list, optional
        Each distinct value of these gets a location of its own.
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
    at: Mapping[Hashable, Any] | None
    confidence: float
    dim: Hashable | Sequence[Hashable]
    columns: Source
    event: Source
    upper: Source
    below: Source
    entry: Source
    cutoff: Source
    weights: Source
    rank: Source
    size: Source
    resolution: float | Duration | None
    rounding: Literal["nearest", "up", "down"]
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


DEFAULTS = SETTINGS | {"mean": False, "confidence": 0.95}


def takes_arguments(*, without: Sequence[str]) -> Callable[[Function], Function]:
    """Spell out a function's `**arguments` for `help`, and refuse keywords that are not theirs."""
    shared = [name for name in Arguments.__annotations__ if name not in without]

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, _ = signature.parameters.values()
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=DEFAULTS.get(name))
            for name in shared
        ]
        known = [parameter.name for parameter in own + keywords if parameter.name != "self"]

        @wraps(function)
        def checked(*args: Any, **kwargs: Any) -> Any:
            for name in kwargs:
                if name not in known:
                    raise TypeError(
                        f"{function.__name__}() got an unexpected keyword argument {name!r}. "
                        f"{suggest(name, known)}"
                    )
            return function(*args, **kwargs)

        plain = [parameter.replace(annotation=parameter.empty) for parameter in own]
        checked.__signature__ = signature.replace(parameters=plain + keywords)  # type: ignore[attr-defined]
        checked.__doc__ = _with_entries(inspect.getdoc(function) or "", shared)
        return cast(Function, checked)

    return decorate


def _with_entries(docstring: str, names: list[str]) -> str:
    """Put the named entries of `Arguments` in place of a docstring's `**arguments` entry."""
    listing = textwrap.dedent((Arguments.__doc__ or "").partition("----------\n")[2])
    entries = re.findall(r"^(\w+)( : .*\n(?: .*\n)+)", listing, re.MULTILINE)
    text = "".join(name + description for name, description in entries if name in names)
    return re.sub(r"^\*\*arguments\n(?: .*\n)+", lambda _: text, docstring, flags=re.MULTILINE)
