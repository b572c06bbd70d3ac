"""The size, the colours and the legend that all of a report's pictures share."""

import textwrap
from collections.abc import Callable
from io import BytesIO

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.text import Text

from ..._results.pictured import Subject
from ..figure import standard_figure

Entries = list[tuple[Artist, str]]

#: In inches. The page shows a picture 400 pixels wide, where 10 points are then 12 pixels.
_WIDTH, HEIGHT = 4.6, 3.3
_FONT_SIZE, _DOTS_PER_INCH = 10, 174
#: So many letters fit across the picture, and a legend's symbol takes the room of so many.
_LETTERS, _SYMBOL = 58, 6
INK, FAINT = "0.1", "0.45"
# Grey is left out, as it is the data's. The darker shades of each hue come first.
_COLORS = [
    *(to_hex(colormaps["tab10"](i)) for i in range(10) if i != 7),
    *(to_hex(colormaps["tab20b"](4 * hue + shade)) for shade in range(4) for hue in range(5)),
]


def color_at(place: int) -> str:
    return _COLORS[place % len(_COLORS)]


def family_color(subject: Subject, index: int) -> str:
    return color_at(subject.colors[index]) if subject.colors else INK


def wrapped(text: str, letters: int = _LETTERS - _SYMBOL) -> str:
    return "\n".join(textwrap.fill(line, letters) for line in text.split("\n"))


@np.errstate(all="ignore")
def as_png(draw: Callable[[Axes], Entries], title: str = "", height: float = HEIGHT) -> bytes:
    """What `draw` puts on a panel, above a legend of the entries that it returns."""
    with standard_figure(_WIDTH, height) as figure, rc_context({"font.size": _FONT_SIZE}):
        axes = figure.add_subplot()
        axes.grid(alpha=0.3)
        axes.set_axisbelow(True)
        entries = draw(axes)
        axes.set_title(wrapped(title), fontsize="medium")
        axes.set_xlabel(wrapped(axes.get_xlabel(), 46))
        axes.set_ylabel(wrapped(axes.get_ylabel(), 36))
        words: list[Text] = [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        if entries:
            handles, texts = zip(*entries, strict=True)
            columns = np.clip(_LETTERS // (max(map(len, texts)) + _SYMBOL), 1, 3)
            look: dict = {"frameon": False, "handlelength": 1.6, "columnspacing": 1.2}
            legend = figure.legend(
                handles, map(wrapped, texts), loc="outside lower center", ncols=columns, **look
            )
            words += legend.get_texts()
        for text in words:  # A user's label may hold dollar signs.
            text.set_parse_math(False)
        if entries:
            figure.set_figheight(height + legend.get_window_extent().height / figure.dpi)
        content = BytesIO()
        figure.savefig(content, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return content.getvalue()
