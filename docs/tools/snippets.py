"""Runs the `pycon` blocks of a page as doctests."""

import doctest
import re
from pathlib import Path

_BLOCK = re.compile(r"^```pycon\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def count_failures(page: Path) -> int:
    """Run the page's blocks in order, in the current folder, and print each one that fails."""
    # A printed report has blank lines, at which doctest would take its output to end.
    blocks = [re.sub(r"\n+", "\n", block) for block in _BLOCK.findall(page.read_text("utf8"))]
    test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, str(page), None)
    return doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed
