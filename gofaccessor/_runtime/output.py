"""Suits what the package writes to the stream that gets it, and emits the package's warning."""

import contextlib
import inspect
import os
import re
import sys
import unicodedata
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .checks import GofWarning

# Our own words are always in ASCII, since the text may be on its way to a file of any encoding.
_OUR_SYMBOLS = {"ΔAIC": "dAIC", "−": "-", "–": "-"}
_SPELLINGS = {
    "µ": "u", "°": "deg", "²": "^2", "³": "^3", "±": "+/-", "≤": "<=", "≥": ">=", "×": "x",
    "ß": "ss", "—": "-", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip
_QUOTED = re.compile(r"((?<!\w)'[^'\n]*'(?!\w))")


def printable(text: str, stream: Any) -> str:
    """The text with a stand-in for each character that the stream cannot encode.

    A label in quotes may be copied into a call, so it gets Python's escapes, which keep its value.
    """
    encoding = getattr(stream, "encoding", None) or "utf-8"
    parts = _QUOTED.split(text)
    parts[::2] = [_spelled(prose, encoding) for prose in parts[::2]]
    return "".join(_escaped(character, encoding) for character in "".join(parts))


def _spelled(prose: str, encoding: str) -> str:
    for symbol, spelling in _OUR_SYMBOLS.items():
        prose = prose.replace(symbol, spelling)
    return "".join(c if _escaped(c, encoding) == c else _spelling(c) for c in prose)


def _spelling(character: str) -> str:
    """The character as it would be typed in ASCII, or itself if there is no such way."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    bare = "".join(c for c in unicodedata.normalize("NFKD", character) if not _is_accent(c))
    if bare.isascii():
        return bare
    match unicodedata.name(bare[0], "").lower().split():
        case ["greek", case, "letter", name]:
            return name.title() if case == "capital" else name
    return character


def _is_accent(character: str) -> bool:
    # The stroke that turns = into ≠ also combines, but it cannot be left out.
    return unicodedata.combining(character) >= 200


def _escaped(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
    except UnicodeEncodeError:
        return ascii(character)[1:-1]
    return character


def is_terminal(stream: Any) -> bool:
    """Whether it is an open terminal. A windowed program or a service may have no stream."""
    return hasattr(stream, "isatty") and not getattr(stream, "closed", False) and stream.isatty()


def is_watched(stream: Any) -> bool:
    """Whether it is a terminal or a notebook, where a line can be redrawn as it cannot in a log."""
    is_notebook = any(kind.__module__.startswith("ipykernel.") for kind in type(stream).__mro__)
    return is_notebook or is_terminal(stream)


def warn(notes: list[str]) -> None:
    """Emit the call's one warning, attributed to the first caller outside the package."""
    if not notes:
        return
    package, frame, level = f"{Path(__file__).parents[1]}{os.sep}", inspect.currentframe(), 1
    # A function that `np.errstate` decorates is called from one of numpy's own frames.
    inner = package, f"{Path(np.__file__).parent}{os.sep}", contextlib.__file__
    while frame and frame.f_code.co_filename.startswith(inner):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable("\n".join(notes), sys.stderr), GofWarning, stacklevel=level)
