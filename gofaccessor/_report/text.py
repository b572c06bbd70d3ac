"""A report as plain text."""

import re
import textwrap
import unicodedata
from itertools import pairwise
from typing import Any

from .._runtime import printable
from .document import Block, Code, Document, Heading, Items, Paragraph, Plot, Table
from .numbers import NO_BREAK

WIDTH = 80
_BETWEEN_COLUMNS, _NARROWEST = "  ", 8


def as_text(document: Document, stream: Any = None) -> str:
    """Text that the stream can print, whatever its encoding."""
    title, blocks, _ = _shown(document, stream)
    parts = [_underlined(title, "=")]
    for before, block in pairwise([None, *(b for b in blocks if not isinstance(b, Plot))]):
        parts.append(_block(block) if isinstance(before, Heading) else f"\n{_block(block)}")
    return "\n".join(parts)


def _block(block: Block | None) -> str:
    match block:
        case Heading(text, level):
            return _underlined(text, "-" if level == 1 else ".")
        case Paragraph(text, _):
            return "\n".join(_lines(text, WIDTH))
        case Code(text):
            return _indented(text, "    ", "        ")
        case Items(texts):
            return "\n".join(_indented(text, "- ", "  ") for text in texts)
        case Table():
            return _table(block)
    return ""


def _lines(text: str, width: int) -> list[str]:
    lines = textwrap.wrap(text, width, break_on_hyphens=False) or [""]
    return [line.replace(NO_BREAK, " ") for line in lines]


def _shown(part: Any, stream: Any) -> Any:
    """A part of a document as it can be printed. Line breaks and control codes must not act."""
    if isinstance(part, str):
        text = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", part)
        return NO_BREAK.join(printable(words, stream) for words in text.split(NO_BREAK))
    if isinstance(part, list):
        return [_shown(each, stream) for each in part]
    return part._make(_shown(each, stream) for each in part) if hasattr(part, "_make") else part


def _width(text: str) -> int:
    """The columns that it takes on a terminal, where Chinese and Japanese characters take two."""
    return len(text) + sum(unicodedata.east_asian_width(character) in "WF" for character in text)


def _padded(text: str, side: str, width: int) -> str:
    return f"{text:{side}{max(width - _width(text), 0) + len(text)}}"


def _indented(text: str, first: str, later: str) -> str:
    return first + f"\n{later}".join(_lines(text, WIDTH - len(later)))


def _underlined(text: str, mark: str) -> str:
    lines = _lines(text, WIDTH)
    return "\n".join([*lines, mark * max(map(_width, lines))])


def _table(table: Table) -> str:
    """The table as text. The widest columns give way until it fits, and their cells wrap."""
    rows = [table.header, *table.rows]
    widths = [max(_width(cell) for cell in column) or 1 for column in zip(*rows, strict=True)]
    room = WIDTH - len(_BETWEEN_COLUMNS) * (len(widths) - 1)
    while sum(widths) > room and max(widths) > _NARROWEST:
        widths[widths.index(max(widths))] -= 1

    lines = []
    for row in rows:
        cells = [_lines(cell, width) for cell, width in zip(row, widths, strict=True)]
        for depth in range(max(map(len, cells))):
            parts = (cell[depth] if depth < len(cell) else "" for cell in cells)
            columns = zip(parts, table.alignment, widths, strict=True)
            lines.append(_BETWEEN_COLUMNS.join(_padded(*column) for column in columns))
    return "\n".join(line.rstrip() for line in lines)
