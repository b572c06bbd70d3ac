"""`.gof` on the containers of pandas, xarray and dask."""
