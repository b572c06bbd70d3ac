"""A report as plain text."""

import re
import textwrap
from itertools import pairwise

from .document import Block, Code, Document, Heading, Items, Paragraph, Plot, Table
from .numbers import NO_BREAK

WIDTH = 80
_BETWEEN_COLUMNS, _NARROWEST = "  ", 8


def as_text(document: Document) -> str:
    parts = [_underlined(document.title, "=")]
    for before, block in pairwise([None, *document.blocks]):
        if not isinstance(block, Plot):
            follows_heading = isinstance(before, Heading) and before.level == 2
            parts.append(_block(block) if follows_heading else f"\n{_block(block)}")
    return "\n".join(parts)


def _block(block: Block | None) -> str:
    match block:
        case Heading(text, level):
            return "\n" + _underlined(text, "=") if level == 1 else _underlined(text, "-")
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
    """A label may hold line breaks or a terminal's control codes, which must not act."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)
    lines = textwrap.wrap(text, width, break_on_hyphens=False) or [""]
    return [line.replace(NO_BREAK, " ") for line in lines]


def _indented(text: str, first: str, later: str) -> str:
    return first + f"\n{later}".join(_lines(text, WIDTH - len(later)))


def _underlined(text: str, mark: str) -> str:
    lines = _lines(text, WIDTH)
    return "\n".join([*lines, mark * max(map(len, lines))])


def _table(table: Table) -> str:
    """The widest columns give way until the table fits, and their cells wrap."""
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) or 1 for column in zip(*rows, strict=True)]
    room = WIDTH - len(_BETWEEN_COLUMNS) * (len(widths) - 1)
    while sum(widths) > room and max(widths) > _NARROWEST:
        widths[widths.index(max(widths))] -= 1

    lines = []
    for row in rows:
        cells = [_lines(cell, width) for cell, width in zip(row, widths, strict=True)]
        for depth in range(max(map(len, cells))):
            parts = (cell[depth] if depth < len(cell) else "" for cell in cells)
            columns = zip(parts, table.alignment, widths, strict=True)
            lines.append(_BETWEEN_COLUMNS.join(f"{p:{side}{width}}" for p, side, width in columns))
    return "\n".join(line.rstrip() for line in lines)
