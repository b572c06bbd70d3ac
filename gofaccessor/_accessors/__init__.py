"""pandas, xarray and dask objects in, labelled results out."""

from . import dask_hook, pandas_accessor, xarray_accessor


def register() -> None:
    for library in (pandas_accessor, xarray_accessor, dask_hook):
        library.register()
