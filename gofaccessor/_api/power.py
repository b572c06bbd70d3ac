"""Size and power by simulation."""

from __future__ import annotations

import math
import numbers
import zlib
from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._engine import METHODS_USED, Column, SampleError, for_any_sample, run, with_tests
from .._engine.simulate import REPLICATES_PER_SAMPLE
from .._families.from_scipy.recognise import as_frozen
from .._math import batches
from .._request import Request, make_request
from .._runtime import checks, current_options, first_few, in_seconds, number_between, warn
from .._runtime.workers import Workers, check_executor
from .._tables.grid import check_sizes
from .._types import Array

if TYPE_CHECKING:
    import xarray as xr

Sampler = Callable[[np.random.Generator, tuple[int, int]], Any]

# Samples that are tested together share their simulated nulls, so batches are large.
_VALUES_PER_BATCH = 2**22
#: The memory that each value of the largest sample needs, by whether the sample is censored.
_BYTES_PER_VALUE = {False: 56, True: 88}
_SIMULATED = [i for i, name in enumerate(METHODS_USED) if name not in ("table", "asymptotic")]


def power(
    dist: Any,
    tests: Any,
    alternatives: Mapping[Any, Any],
    n: Any,
    *,
    alpha: float = 0.05,
    method: str = "auto",
    n_rep: int = 10_000,
    seed: int | None = 0,
    executor: Executor | None = None,
    censor: Any = None,
) -> xr.DataArray:
    """How often each test rejects samples from each alternative.

    Parameters
    ----------
    dist, tests, alpha, method, seed
        As in `.gof.test`.
    alternatives : dict
        Maps a label to a frozen scipy distribution, or to a function `(rng, shape) -> array`.
        An alternative within `dist` gives the tests' size.
    n : int or list of int
        Sample sizes.
    n_rep : int
        Samples per alternative and size. A rate's standard error is at most 0.5/√n_rep.
    executor : concurrent.futures.Executor, optional
        Runs the alternatives and sizes side by side, and gives the same numbers.
    censor : float or frozen scipy distribution, optional
        The time at which the test stops, or the distribution of each unit's withdrawal time.

    Returns
    -------
    xarray.DataArray
        Rejection rates over `alternative`, `test` and `n`, among the samples that could be tested.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> from scipy import stats
    >>> rates = gof.power("weibull", "ad", {"lognormal": stats.lognorm(0.8)}, n=[20, 50, 100])
    >>> rates.sel(alternative="lognormal", test="ad").values.round(1)
    array([0.2, 0.6, 0.9])
    """
    import xarray as xr

    arguments: dict[str, Any] = {"alpha": alpha, "method": method, "context": current_options()}
    arguments["companions"] = [] if censor is None else ["event"]
    arguments["seed"] = checks.seed_or_entropy(seed)
    request, censoring = _request(dist, tests, arguments), _censoring(censor)
    sizes = check_sizes(n, request.family, request.tests)
    n_rep = checks.whole_number("n_rep", n_rep, 1, checks.MAX_REPLICATES)
    if not isinstance(alternatives, Mapping) or not alternatives:
        raise TypeError("alternatives must be a dict such as {'lognormal': scipy.stats.lognorm(1)}")
    samplers = {label: _sampler(label, source) for label, source in alternatives.items()}
    checks.check_work(n_rep * sum(sizes) * len(samplers))
    bytes_needed = _BYTES_PER_VALUE[censor is not None] * max(sizes)
    checks.check_memory(f"a sample of n={max(sizes):,}", bytes_needed)
    check_executor(executor)

    job = _Study(dist, tests, arguments, samplers, censoring, n_rep).count_rejections
    costs: dict[tuple[Hashable, int], float] = {(a, size): size for size in sizes for a in samplers}
    with Workers.from_options() as workers:
        counts = dict(workers.jobs(job, costs, executor))
    by_alternative = [[counts[a, size] for size in sizes] for a in samplers]
    rejected, tested = np.transpose(by_alternative, (2, 0, 3, 1))
    short = [repr(a) for a, done in zip(samplers, tested, strict=True) if done.min() < n_rep]
    note = (
        f"Up to {n_rep - tested.min():,} of {n_rep:,} samples from {first_few(short, len(short))} "
        "could not be tested (out of support, constant, too few failures or without a fit). "
        "Rates are over the rest."
    )
    warn([note] if short else [])
    coords = {
        "alternative": np.fromiter(samplers, object, len(samplers)),
        "test": [test.name for test in request.tests],
        "n": sizes,
    }
    attrs = {"dist": request.family.name, "alpha": request.alpha, "n_rep": n_rep}
    rates = rejected / np.where(tested > 0, tested, np.nan)
    return xr.DataArray(rates, coords, list(coords), name="power", attrs=attrs)


def _sampler(label: Hashable, source: Any) -> Sampler:
    if as_frozen(source) is not None:
        return partial(_draw_frozen, source)
    if not callable(source) or hasattr(source, "rvs"):
        raise TypeError(
            f"alternatives[{label!r}] must be a scipy distribution frozen with its parameters, "
            "or a function (rng, shape) -> array"
        )
    return source


def _censoring(censor: Any) -> Sampler | None:
    if censor is None:
        return None
    if as_frozen(censor) is not None:
        return partial(_draw_frozen, censor)
    if not isinstance(time := in_seconds(censor), numbers.Real):
        raise TypeError(f"censor must be a time or a frozen scipy distribution, not {censor!r}")
    return partial(_draw_constant, number_between("censor", time, -np.inf, np.inf))


def _draw_constant(time: float, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return np.full(shape, time)


def _draw_frozen(frozen: Any, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
    return as_frozen(frozen).rvs(size=shape, random_state=rng)


def _least_replicates(request: Request) -> tuple[int, str]:
    """Enough replicates to put a few in the rejection region, or 1 and why that is too many."""
    least = math.ceil(min(REPLICATES_PER_SAMPLE / request.alpha, 1e18)) - 1
    try:
        return checks.check_replicates(least, len(request.tests)), ""
    except ValueError as error:
        return 1, (
            f"alpha={request.alpha:g} is too small for a simulated null, which gets "
            f"{REPLICATES_PER_SAMPLE}/alpha replicates: {error}"
        )


def _request(dist: Any, tests: Any, arguments: dict[str, Any]) -> Request:
    request = replace(make_request(dist, **arguments), purpose="power")
    return for_any_sample(with_tests(request, tests))


class _Study(NamedTuple):
    """A power study, held as the user's own objects so that it can be sent to another process."""

    dist: Any
    tests: Any
    arguments: dict[str, Any]
    samplers: dict[Hashable, Sampler]
    censoring: Sampler | None
    n_rep: int

    def count_rejections(self, cell: tuple[Hashable, int], workers: Workers) -> Array:
        """For each test, how many samples were rejected and how many were tested."""
        (label, n), request = cell, _request(self.dist, self.tests, self.arguments)
        least, refusal = _least_replicates(request)
        request, counts = replace(request, n_sim=least), np.zeros((2, len(request.tests)), int)
        # The label keys the stream, so that a rate does not depend on what else is in the study.
        rng = np.random.default_rng([request.seed, n, zlib.crc32(str(label).encode())])
        for batch in batches(self.n_rep, n, _VALUES_PER_BATCH):
            column = self._draw(label, rng, (batch.stop - batch.start, n))
            try:
                verdict, method, *_ = run(request, [column], workers).results.judgement
            except SampleError as error:
                raise ValueError(f"{error}. Found in a sample from {label!r}.") from None
            if refusal and np.isin(method, _SIMULATED).any():
                raise ValueError(refusal)
            counts += np.sum([verdict.pvalue <= request.alpha, ~np.isnan(verdict.pvalue)], axis=1)
        return counts

    def _draw(self, label: Hashable, rng: np.random.Generator, shape: tuple[int, int]) -> Column:
        values, companions = np.asarray(self.samplers[label](rng, shape), float), {}
        if values.shape != shape:
            raise ValueError(f"alternatives[{label!r}] returned shape {values.shape}, not {shape}")
        if self.censoring:
            limits = self.censoring(rng, shape)
            companions["event"] = (values <= limits).ravel().astype(float)
            values = np.minimum(values, limits)
        return Column.of_rows(values.ravel(), *shape, companions)
