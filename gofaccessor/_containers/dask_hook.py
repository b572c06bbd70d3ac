"""Adds `.gof` to dask's frames. It runs inside their import, so it must work with any dask."""

import sys
from typing import Any


def _accessor(container: Any) -> Any:
    from .dask_accessor import GofDaskAccessor

    return GofDaskAccessor(container)


# Older versions of dask lay their groupbys out differently, and are left without `.gof`.
if _groupby := sys.modules.get("dask.dataframe.dask_expr._groupby"):
    _frames = sys.modules["dask.dataframe"]
    for _container in (_frames.DataFrame, _frames.Series, _groupby.GroupBy):
        _container.gof = property(_accessor)
