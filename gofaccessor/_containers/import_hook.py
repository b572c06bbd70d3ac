"""Loads an accessor when its library is imported, so that only its users wait for it."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def import_after(library: str, accessor: str) -> None:
    if library in sys.modules:
        import_module(accessor)
    else:
        sys.meta_path.insert(0, _AfterImport(library, accessor))


class _AfterImport:
    """An import finder that leaves finding to those after it, and acts once the library has run."""

    def __init__(self, library: str, accessor: str) -> None:
        self._library, self._accessor = library, accessor

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != self._library:
            return None
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (f.find_spec(name, path, target) for f in later if hasattr(f, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_follow(module: ModuleType) -> None:
                execute(module)
                if module.__name__ == name:  # One loader may serve many modules.
                    import_module(self._accessor)

            spec.loader.exec_module = execute_and_follow  # type: ignore[method-assign]
        return spec
