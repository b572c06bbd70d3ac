"""Adds `.gof` to xarray's objects. It may run inside the import of any module that needs xarray."""

from typing import Any

import xarray as xr
from xarray.core.groupby import GroupBy


def _accessor(container: Any) -> Any:
    from .xarray_accessor import GofXarrayAccessor

    return GofXarrayAccessor(container)


xr.register_dataarray_accessor("gof")(_accessor)
xr.register_dataset_accessor("gof")(_accessor)
GroupBy.gof = property(_accessor)  # type: ignore[attr-defined]
