"""The structure that docs/architecture.md promises. import-linter checks the layers."""

import ast
import re
from pathlib import Path

import pytest

import gofaccessor
from gofaccessor._families import FAMILIES
from gofaccessor._quantities import QUANTITIES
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


def looked_up(names, outside, keys=True):
    """The files that compare with one of these names, index by it, or use it as a dict's key."""
    found = set()
    for path in PACKAGE.rglob("*.py"):
        for node in (
            () if set(path.parts) & outside else ast.walk(ast.parse(path.read_text("utf8")))
        ):
            match node:
                case ast.Compare(left, _, others):
                    parts = [left, *others]
                case ast.Dict() if keys:
                    parts = filter(None, node.keys)
                case ast.Subscript(_, index):
                    parts = [index]
                case _:
                    continue
            leaves = (leaf for part in parts for leaf in ast.walk(part))
            if any(isinstance(leaf, ast.Constant) and leaf.value in names for leaf in leaves):
                found.add(path.name)
    return sorted(found)


def test_facts_about_a_family_live_with_it():
    assert looked_up(FAMILIES, outside={"_families", "_catalogue"}) == []


def test_no_code_asks_what_kind_a_quantity_is():
    # "cdf" and "hazard" also name plots. A report's own calls ask for quantities by name.
    names = set(QUANTITIES) - {"cdf", "hazard"}
    assert looked_up(names, {"_quantities", "_families"}, keys=False) == []
    classes = "|".join(kind.__name__ for kind in QUANTITIES.values())
    assert files_with(rf"isinstance\(.*\b({classes}|Ratio|Parameter|Coefficient)\b") == []
