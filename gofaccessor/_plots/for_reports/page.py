"""The size, the colours and the legend that all of a report's pictures share."""

import textwrap
from collections.abc import Callable
from io import BytesIO

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ..._results.pictured import Subject
from ..figure import standard_figure

Entries = list[tuple[Artist, str]]

#: In inches. The page shows a picture 400 pixels wide, where 10 points are then 12 pixels.
_WIDTH, HEIGHT, _PAD = 4.6, 3.3, 0.05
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
        for text in (axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts):
            text.set_parse_math(False)  # A user's label may hold dollar signs.
        _add_legend(figure, entries)
        content = BytesIO()
        figure.savefig(content, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return content.getvalue()


def _add_legend(figure: Figure, entries: Entries) -> None:
    """Lengthen the figure by a legend. The entries after the last long one share their lines."""

    def columns_for(some: Entries) -> int:
        return int(np.clip(_LETTERS // (max(len(text) for _, text in some) + _SYMBOL), 1, 3))

    split = max((i + 1 for i, entry in enumerate(entries) if columns_for([entry]) == 1), default=0)
    look: dict = {"frameon": False, "handlelength": 1.6, "columnspacing": 1.2, "borderpad": 0.25}
    look |= {"loc": "lower left", "borderaxespad": 0, "bbox_transform": figure.dpi_scale_trans}
    inches = _PAD
    for some in filter(None, [entries[split:], entries[:split]]):
        handles, texts = [handle for handle, _ in some], [wrapped(text) for _, text in some]
        place: dict = {"bbox_to_anchor": (_PAD, inches), "ncols": columns_for(some)}
        legend = figure.legend(handles, texts, **look | place)
        legend.set_in_layout(False)
        for text in legend.get_texts():
            text.set_parse_math(False)
        inches += legend.get_window_extent().height / figure.dpi
    figure.set_figheight(figure.get_figheight() + inches)
    share = inches / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, share, 1, 1 - share))
