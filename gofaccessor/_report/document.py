"""What a report says, apart from how it looks as text or as HTML."""

from collections.abc import Callable
from typing import NamedTuple


class Heading(NamedTuple):
    text: str
    #: This is 1 for a section, and 2 for a sample within one.
    level: int = 1


class Paragraph(NamedTuple):
    text: str
    #: This is "plain", "lead" for an answer, "caution", or "aside" for how to read a table.
    style: str = "plain"


class Code(NamedTuple):
    """A call to try."""

    text: str


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    #: "<" or ">" for each column, as its cells are aligned left or right.
    alignment: str


class Items(NamedTuple):
    texts: list[str]


class Plot(NamedTuple):
    #: Draws it and gives it as a PNG file. Only HTML ever asks.
    draw: Callable[[], bytes]
    caption: str
    #: What it shows, for a reader who cannot see it.
    alt: str


Block = Heading | Paragraph | Code | Table | Items | Plot


class Document(NamedTuple):
    title: str
    blocks: list[Block]
    footer: str
