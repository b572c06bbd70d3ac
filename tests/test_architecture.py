"""The structure that docs/architecture.md promises. import-linter checks the layers."""

import re
from pathlib import Path

import pytest

import gofaccessor
from tests.helpers import ROOT

PACKAGE = Path(gofaccessor.__file__).parent


def files_with(pattern):
    sources = PACKAGE.rglob("*.py")
    return sorted(path.name for path in sources if re.search(pattern, path.read_text("utf8")))


@pytest.mark.parametrize("top", [PACKAGE, ROOT / "tests"], ids=["source", "tests"])
def test_no_folder_has_more_than_twenty_files(top):
    for folder in (top, *top.rglob("*")):
        if folder.is_dir() and folder.name != "__pycache__":
            assert sum(path.is_file() for path in folder.iterdir()) <= 20, folder


def test_only_the_rules_make_a_result_unreliable():
    # The advice has an entry for every status.
    assert files_with(r"Status\.unreliable") == ["statuses.py", "unreliable.py"]


def test_only_the_routes_depend_on_the_method():
    # One rule words its advice by the method that was asked for.
    assert files_with(r"request\.method\b") == ["route.py", "unreliable.py"]
