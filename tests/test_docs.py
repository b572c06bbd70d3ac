import inspect
import re
import runpy
from pathlib import Path

import pytest
from snippets import count_failures

import gofaccessor as gof
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_snippets_run_and_links_lead_somewhere(page):
    assert not count_failures(page)
    for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf8")):
        assert (page.parent / target).exists(), target
        if target.endswith(".png"):
            assert list(Path().glob(f"{Path(target).stem}.*")), f"no snippet here saves {target}"


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_run(example, capsys):
    runpy.run_path(str(example), run_name="__main__")
    printed = capsys.readouterr().out
    assert printed
    assert "NaN" not in printed


def test_every_test_is_documented():
    page = (ROOT / "docs/tests.md").read_text("utf8")
    for name in gof.list_tests()["test"]:
        family = re.sub(r"_(wald|score|lr)(_lse|_me|_full)?$", "", name)
        assert f"`{name}`" in page or f"`{family}`" in page, name


def test_every_public_name_and_argument_is_documented():
    api, reference = (
        (ROOT / "docs" / name).read_text("utf8") for name in ("api.md", "reference.md")
    )
    for name in set(gof.__all__) - {"distributions"}:
        assert f"gof.{name}" in api, name
        assert f"::: gofaccessor.{name}" in reference, name
    for name in inspect.signature(gof.test).parameters | inspect.signature(gof.estimate).parameters:
        assert f"`{name}`" in api, name


def test_a_snippet_with_the_wrong_output_fails(tmp_path):
    (page := tmp_path / "page.md").write_text("```pycon\n>>> print('a\\n\\nb')\na\n\nc\n```\n")
    assert count_failures(page) == 1
