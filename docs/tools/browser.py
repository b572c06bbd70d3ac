"""Opens a local page in headless Chromium."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def open_page(page: Path, *flags: str) -> str:
    """Run Chromium on the page with these flags, and return what it prints."""
    command = [CHROMIUM or "chromium", "--headless", "--disable-gpu", "--no-first-run", *flags]
    command += ["--disable-background-networking", "--disable-component-update"]
    if os.name == "posix" and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium does not start as root without it.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command += [f"--user-data-dir={profile}", page.as_uri()]
        return subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
