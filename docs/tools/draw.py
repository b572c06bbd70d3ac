"""Redraws docs/pictures, by running there every page that saves one. It needs Chromium."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib
from snippets import count_failures

DOCS = Path(__file__).parents[1].absolute()


def photograph(page: Path) -> None:
    """Replace a saved report by a picture of it."""
    with tempfile.TemporaryDirectory() as profile:
        flags = ["--headless", "--disable-gpu", "--hide-scrollbars", f"--user-data-dir={profile}"]
        flags += ["--no-first-run", "--disable-background-networking", "--disable-component-update"]
        flags += ["--window-size=920,1310", "--force-device-scale-factor=0.7"]
        if os.name == "posix" and os.geteuid() == 0:
            flags.append("--no-sandbox")  # Chromium does not start as root without it.
        picture = f"--screenshot={page.with_suffix('.png')}"
        subprocess.run(
            ["chromium", *flags, picture, page.as_uri()], check=True, capture_output=True
        )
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
