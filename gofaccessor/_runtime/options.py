"""Settings that apply to every call."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from .checks import one_of, whole_number


@dataclass(frozen=True)
class Options:
    tables: Path | None = None
    threads: int | None = None
    progress: bool = True


class _Changes(TypedDict, total=False):
    tables: str | os.PathLike[str] | None
    threads: int | None
    progress: bool


_current = Options()


def current_options() -> Options:
    return _current


class set_options:
    """Change settings for the whole process, or for the length of a `with` block.

    Parameters
    ----------
    tables : TableStore or None
        A store to read before the shipped tables.
    threads : int or None
        Threads per call. None, the default, uses every core available. Results are the same.
    progress : bool
        Whether a call that runs past two seconds shows a progress bar on a terminal or in a
        notebook, and a terminal is told of compiling. The default is True.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> hours = gof.datasets.load("kevlar")["hours"]
    >>> with gof.set_options(threads=1, progress=False):
    ...     hours.gof.test("weibull", method="simulate")["n_sim"].item()
    9999
    """

    def __init__(self, **changes: Unpack[_Changes]) -> None:
        global _current
        options: dict[str, Any] = dict(changes)
        for name in options:
            one_of("set_options", name, _Changes.__annotations__)
        if (tables := options.get("tables")) is not None:
            if not isinstance(tables, str | os.PathLike):
                raise TypeError(f"tables must be a TableStore or None, not {tables!r}")
            options["tables"] = Path(tables).expanduser().absolute()
        if options.get("threads") is not None:
            options["threads"] = whole_number("threads", options["threads"], 1, 4096)
        if not isinstance(options.get("progress", True), bool):
            raise TypeError(f"progress must be True or False, not {options['progress']!r}")
        self._previous, _current = _current, replace(_current, **options)

    def __enter__(self) -> None:
        return None

    def __exit__(self, *_: object) -> None:
        global _current
        _current = self._previous
