"""Goodness-of-fit tests for pandas, xarray and dask. Importing the package registers `.gof`."""

import typing as _typing

from . import _containers, datasets
from ._api.fitted import fitted
from ._api.functions import compare, estimate, plot, report, test
from ._api.listing import list_tests
from ._api.nevada import from_nevada
from ._api.pool import pool
from ._api.power import power
from ._report import Report
from ._runtime.checks import GofWarning
from ._runtime.options import set_options
from ._tables.critical import critical_values
from ._tables.store import TableStore
from ._version import __version__ as __version__

__all__ = [
    "GofWarning",
    "Report",
    "TableStore",
    "compare",
    "critical_values",
    "datasets",
    "distributions",
    "estimate",
    "fitted",
    "from_nevada",
    "list_tests",
    "plot",
    "pool",
    "power",
    "report",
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
