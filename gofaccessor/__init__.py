"""Goodness-of-fit tests for pandas, xarray and dask. Importing the package registers `.gof`."""

from . import _accessors, datasets
from ._checks import GofWarning
from ._listing import list_tests
from ._options import set_options
from ._pool import pool
from ._power import power
from ._tables.critical import critical_values
from ._tables.store import TableStore

__all__ = [
    "GofWarning",
    "TableStore",
    "critical_values",
    "datasets",
    "distributions",
    "list_tests",
    "pool",
    "power",
    "set_options",
]

_accessors.register()


def __getattr__(name: str) -> object:
    """Load `distributions` on first use: it needs scipy.stats, which is slow to import."""
    if name == "distributions":
        from importlib import import_module

        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
