"""Goodness-of-fit tests for pandas, xarray and dask. Importing the package registers `.gof`."""

import typing as _typing

from . import _containers, datasets
from ._api.fitted import fitted
from ._api.functions import compare, estimate, plot, test
from ._api.listing import list_tests
from ._api.pool import pool
from ._api.power import power
from ._runtime.checks import GofWarning
from ._runtime.options import set_options
from ._tables.critical import critical_values
from ._tables.store import TableStore

__version__ = "0.1.0"

__all__ = [
    "GofWarning",
    "TableStore",
    "compare",
    "critical_values",
    "datasets",
    "distributions",
    "estimate",
    "fitted",
    "list_tests",
    "plot",
    "pool",
    "power",
    "set_options",
    "test",
]

_containers.register()

if _typing.TYPE_CHECKING:  # Type checkers would let `__getattr__` supply any name.
    from . import distributions
else:

    def __getattr__(name: str) -> object:
        """Load `distributions` on first use: it needs scipy.stats, which is slow to import."""
        if name == "distributions":
            from importlib import import_module

            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
