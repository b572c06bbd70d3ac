import pytest

from tests.helpers import python


@pytest.mark.parametrize(
    "imports",
    [
        "gofaccessor, xarray, dask.dataframe",
        "xarray, dask.dataframe, gofaccessor",
        # As a dask worker does, when it unpickles a task.
        "gofaccessor._containers.xarray_cells",
        "gofaccessor._containers.dask_tasks",
    ],
)
def test_any_import_order(imports):
    code = f"""
        import {imports}
        import dask.dataframe as dd, xarray as xr
        fluid = gofaccessor.datasets.load("insulating_fluid")
        lazy = dd.from_pandas(fluid, npartitions=2).groupby("voltage_kv")["minutes"]
        array = xr.DataArray(fluid["minutes"], dims="unit")
        print(lazy.gof.test("normal").columns[0], array.gof.test("normal", dim="unit")["n"].item())
    """
    assert python(code) == "voltage_kv 76"
