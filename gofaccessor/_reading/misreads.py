"""Guesses which setting of `pd.read_csv` left a frame without numbers."""

import re

import pandas as pd

from .._engine import RowError
from .laboratory import read_results
from .layout import row_name
from .values import is_mostly_numbers, rows_above_numbers

_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}
_NUMBERS_APART = re.compile(r"\s*[\d.eE+-]+( +[\d.eE+-]+)+\s*")


def likely_cause(frame: pd.DataFrame) -> str:
    """A sentence on how the whole file seems to have been misread, or an empty string."""
    return _encoding(frame) or _separator(frame) or _title(frame)


def about_header(frame: pd.DataFrame) -> list[str]:
    """A note if the file seems split at its decimal commas, which leaves just the decimals."""
    header = str(frame.columns[0]) if frame.shape[1] == 1 else ""
    for separator in ";\t":
        if separator in header and not isinstance(frame.index, pd.RangeIndex):
            return [
                f"The only column is called {header!r}, and may hold just the digits after a "
                f"comma. If so, pass sep={separator!r} and decimal=',' to pd.read_csv."
            ]
    return []


def why_text(column: pd.Series, name: str) -> str:
    """Why a column that is mostly numbers was stored as text."""
    try:
        read_results(column, name, limits=pd.Series(1.0, column.index))
    except RowError as error:
        return f"In {row_name(column.index, error.row)}, {error}."
    except TypeError as error:
        return f"The cause: {error}."
    return "Name it in columns= to test it."


def _encoding(frame: pd.DataFrame) -> str:
    is_empty = frame.size and frame.iloc[:100].isna().all(axis=None)
    if is_empty and any(str(label).startswith("Unnamed: ") for label in frame.columns):
        return "Every cell is empty, as when a UTF-16 file is read without encoding='utf-16'."
    return ""


def _separator(frame: pd.DataFrame) -> str:
    if frame.shape[1] != 1:
        return ""
    header, cells = str(frame.columns[0]), [str(cell) for cell in frame.iloc[:100, 0].dropna()]
    for separator, name in _SEPARATORS.items():
        # In the cells alone, a comma is more likely to be part of a number.
        is_in_cells = separator != "," and 2 * sum(separator in c for c in cells) > len(cells)
        if is_in_cells or (separator in header and all(separator in c for c in cells[:1])):
            advice = f"The only column is full of {name}: pass sep={separator!r} to pd.read_csv"
            if separator not in header:
                advice += ", with skiprows= for the lines above the header"
            if separator != "," and not isinstance(frame.index, pd.RangeIndex):
                advice += ", and decimal=',' if its numbers have commas"
            return f"{advice}."
    if cells and len(header.split()) > 1 and all(map(_NUMBERS_APART.fullmatch, cells)):
        return r"The only column is full of spaces: pass sep=r'\s+' to pd.read_csv."
    return ""


def _title(frame: pd.DataFrame) -> str:
    """Advice for a file with a title line, which makes pandas take the real header for data."""
    is_unnamed = any(str(label).startswith("Unnamed: ") for label in frame.columns[1:])
    has_made_an_index = frame.shape[1] == 1 and not isinstance(frame.index, pd.RangeIndex)
    if is_unnamed or has_made_an_index:
        for _, column in frame.items():
            if is_mostly_numbers(column) and (above := rows_above_numbers(column)):
                return (
                    f"{frame.columns[0]!r} looks like a title, with the header "
                    f"({column.iloc[above - 1]!r}) among the data: pass pd.read_csv the number "
                    "of lines above the header, as skiprows=."
                )
    return ""
