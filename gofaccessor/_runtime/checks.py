"""Argument checks, the limits on a request, and the package's warning."""

import datetime
import difflib
import math
import numbers
import os
from collections.abc import Collection, Hashable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

MAX_REPLICATES = 10**8
MAX_STORED_STATISTICS = 10**9
MAX_SIMULATED_VALUES = 10**13
MAX_SAMPLE_SIZE = 10**9
MAX_GRID = 10**5
MAX_RESULT_ROWS = 5 * 10**8
#: The most units that `weights` may repeat a sample's rows to.
MAX_REPEATED = 10**5
# Any machine has this many bytes, so a smaller request is not checked.
_ALWAYS_AVAILABLE = 2**28
_MEAN_DAYS = {"M": 30.4375, "Y": 365.25}


class GofWarning(UserWarning):
    """Some samples could not be tested as asked, or a column was passed over.

    Examples
    --------
    >>> import pandas as pd
    >>> import gofaccessor as gof
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", gof.GofWarning)
    ...     pd.Series([2.0, 2.0, 2.0]).gof.test("weibull")["status"].item()
    'constant'
    """


def suggest(value: Any, choices: Iterable[Any]) -> str:
    """A sentence that names the valid choices nearest to a wrong one."""
    shown = {str(choice): repr(choice) for choice in choices}
    nearest = difflib.get_close_matches(str(value).lower(), shown, 3)
    if len(shown) > 12 and nearest:
        return f"Did you mean {' or '.join(shown[name] for name in nearest)}?"
    guess = f"Did you mean {shown[nearest[0]]}? " if nearest else ""
    return f"{guess}Choose from {first_few(shown.values(), len(shown), 12)}."


def first_few(items: Iterable[str], count: int, most: int = 3) -> str:
    shown = [item for _, item in zip(range(most), items, strict=False)]
    return ", ".join(shown) + (f" and {count - most:,} more" if count > most else "")


def one_of(argument: str, value: Any, choices: Collection[Any]) -> Any:
    if not isinstance(value, str | numbers.Integral | None) or value not in choices:
        raise ValueError(f"{argument}: {value!r} is not known. {suggest(value, choices)}")
    return value


def whole_number(argument: str, value: Any, least: int, most: float = np.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{argument} must be an int, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{argument} must be at least {least}, not {value}")
    within_limit(argument, int(value), most)
    return int(value)


def number_between(argument: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(f"{argument} must be a number, not {value!r}")
    if not low < float(value) < high:
        raise ValueError(f"{argument} must be above {low:g} and below {high:g}, not {value}")
    return float(value)


def in_seconds(value: Any) -> Any:
    """A duration in seconds. Anything else is returned as it is."""
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(seconds=1)
    if not isinstance(value, np.timedelta64):
        return value
    unit, multiple = np.datetime_data(value.dtype)
    if unit in _MEAN_DAYS:
        count = multiple * value.astype(int)
        raise TypeError(
            f"{value!r} has no fixed length, since months and years vary; give it in days, as in "
            f"pd.Timedelta(days={count} * {_MEAN_DAYS[unit]})"
        )
    return float(value / np.timedelta64(1, "s"))


def within_limit(what: str, amount: float, limit: float) -> None:
    if amount > limit:
        raise ValueError(f"{what} is {amount:,}, above the limit of {limit:,}; ask for less")


def check_replicates(n_sim: Any, tests: int, least: int = 1) -> int:
    n_sim = whole_number("n_sim", n_sim, least, MAX_REPLICATES)
    within_limit("n_sim times the number of tests", n_sim * tests, MAX_STORED_STATISTICS)
    check_memory(f"n_sim={n_sim:,} for {tests} test{'s' * (tests > 1)}", 16 * n_sim * (tests + 1))
    return n_sim


def check_memory(what: str, needed: int) -> None:
    if needed > _ALWAYS_AVAILABLE and needed > (limit := _memory_limit()):
        raise ValueError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, above the limit of "
            f"{limit / 1e9:,.1f} GB for this process; ask for less"
        )


def _memory_limit() -> float:
    """The least of the machine's memory and any cap on the process, as far as they are known."""
    limits = [math.inf]
    with suppress(ImportError, ValueError, OSError):  # Windows has no resource or sysconf.
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
        limits.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))  # Containers set it.
    return min(limit for limit in limits if limit > 0)


def check_work(values: int) -> None:
    within_limit("the number of values to simulate (n_sim times n)", values, MAX_SIMULATED_VALUES)


def seed_or_entropy(seed: Any) -> int:
    if seed is None:
        return int(np.random.SeedSequence().generate_state(1, np.uint64)[0])
    return whole_number("seed", seed, 0)


def check_flag(argument: str, given: Any) -> None:
    if not isinstance(given, bool | np.bool_):
        raise TypeError(f"{argument} must be True or False, not {given!r}")


def as_list(argument: str, value: Any) -> list[Any]:
    """One value or several, as a list without repeats."""
    if isinstance(value, str) or not isinstance(value, Collection) or not getattr(value, "ndim", 1):
        return [value.item() if isinstance(value, np.ndarray) else value]
    within_limit(f"the length of {argument}", len(value), MAX_GRID)
    if not len(value):
        raise ValueError(f"{argument} is empty; give at least one value")
    values = np.asarray(value).tolist() if hasattr(value, "ndim") else value
    if not all(isinstance(item, Hashable) for item in values):
        raise TypeError(f"{argument} must be one value or a flat list")
    return list(dict.fromkeys(values))
