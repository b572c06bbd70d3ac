"""pandas, xarray and dask objects in, labelled results out."""

from .containers import pandas_accessor
from .containers.import_hook import import_after


def register() -> None:
    pandas_accessor.register()
    import_after("xarray", f"{__name__}.containers.xarray_hook")
    import_after("dask.dataframe", f"{__name__}.containers.dask_hook")
