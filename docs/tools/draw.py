"""Redraws docs/pictures, by running there every page that saves one. It needs Chromium."""

import contextlib
import sys
from pathlib import Path

import matplotlib
from browser import open_page
from snippets import count_failures

DOCS = Path(__file__).parents[1].absolute()


def photograph(page: Path) -> None:
    """Replace a saved report by a picture of it."""
    size = "--window-size=920,1310", "--force-device-scale-factor=0.7", "--hide-scrollbars"
    open_page(page, *size, f"--screenshot={page.with_suffix('.png')}")
    page.unlink()


if __name__ == "__main__":
    matplotlib.use("Agg")
    matplotlib.rcParams["savefig.dpi"] = 110
    pages = [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))]
    with contextlib.chdir(DOCS / "pictures"):
        failures = [count_failures(page) for page in pages if ".png" in page.read_text("utf8")]
    for saved in (DOCS / "pictures").glob("*.html"):
        photograph(saved)
    sys.exit(any(failures))
