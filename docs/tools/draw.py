"""Redraws docs/pictures, by running there every page that saves a figure."""

import contextlib
import doctest
import sys
from pathlib import Path

import matplotlib

DOCS = Path(__file__).parents[1].absolute()

if __name__ == "__main__":
    matplotlib.use("Agg")
    matplotlib.rcParams["savefig.dpi"] = 110
    pages = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]
    flags = doctest.NORMALIZE_WHITESPACE
    with contextlib.chdir(DOCS / "pictures"):
        results = [
            doctest.testfile(str(page), False, optionflags=flags, encoding="utf8")
            for page in pages
            if "savefig" in page.read_text("utf8")
        ]
    sys.exit(any(result.failed for result in results))
