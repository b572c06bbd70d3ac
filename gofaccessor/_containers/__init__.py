"""`.gof` on the containers of pandas, xarray and dask."""

from . import pandas_accessor
from .import_hook import import_after


def register() -> None:
    pandas_accessor.register()
    import_after("xarray", f"{__name__}.xarray_hook")
    import_after("dask.dataframe", f"{__name__}.dask_hook")
