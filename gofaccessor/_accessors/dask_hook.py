"""Adds `.gof` to dask's frames whenever dask is imported, without importing it."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_MODULE = "dask.dataframe"


class _AfterImport:
    """An import finder that leaves finding to Python, and acts once the module has run."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == _MODULE else None
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_attach(module: ModuleType) -> None:
                execute(module)
                _attach(module)

            spec.loader.exec_module = execute_and_attach  # type: ignore[method-assign]
        return spec


def _attach(module: ModuleType) -> None:
    # Older versions of dask lay their groupbys out differently, and are left without `.gof`.
    if groupby := sys.modules.get(f"{_MODULE}.dask_expr._groupby"):
        for container in (module.DataFrame, module.Series, groupby.GroupBy):
            container.gof = property(_accessor)


def _accessor(container: Any) -> Any:
    from .dask_accessor import GofDaskAccessor

    return GofDaskAccessor(container)


def register() -> None:
    if _MODULE in sys.modules:
        _attach(sys.modules[_MODULE])
    else:
        sys.meta_path.insert(0, _AfterImport())
