"""Reports, warnings and errors print in any encoding, and stay readable."""

import ast
import io
import sys
from pathlib import Path

import pandas as pd
import pytest

import gofaccessor as gof
from gofaccessor._runtime import printable
from gofaccessor._runtime.output import is_watched

ENCODINGS = ["ascii", "cp1252", "cp932"]
PACKAGE = Path(gof.__file__).parent


def stream(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding)


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("ascii", "Größe in µm², Δt ≥ 3 °C", "Grosse in um^2, Deltat >= 3 degC"),
        ("cp1252", "Größe of Łódź, σ", r"Größe of \u0141ódz, sigma"),
        ("cp932", "寿命 at Orléans", "寿命 at Orleans"),
        ("ascii", "a ≠ b", r"a \u2260 b"),
        (
            "ascii",
            "the fit's columns='Länge', and Länge's",
            r"the fit's columns='L\xe4nge', and Lange's",
        ),
        ("utf-8", "Größe, 1 − z, by='10–19'", "Größe, 1 - z, by='10–19'"),
        ("utf-8", "a\udcffb", r"a\udcffb"),
    ],
)
def test_stand_ins(encoding, text, shown):
    assert printable(text, stream(encoding)) == shown


def literals(node):
    """The strings in some code, without its docstrings."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from literals(child)


def test_our_own_words_are_ascii_whatever_the_stream():
    for path in [*PACKAGE.glob("_advice/*.py"), *PACKAGE.glob("_report/**/*.py")]:
        for text in literals(ast.parse(path.read_text("utf8"))):
            assert printable(text.replace("\u00a0", " "), stream("utf-8")).isascii(), path


def test_every_error_is_worded_in_ascii():
    for path in PACKAGE.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf8")))
        for error in (node for node in nodes if isinstance(node, ast.Raise)):
            assert all(text.isascii() for text in literals(error)), path


@pytest.fixture(scope="module")
def report():
    hours = gof.datasets.load("kevlar")["hours"].rename("Größe 寿命")
    return hours.groupby(pd.Series(["東京", "Zürich"] * 25, name="site")).gof.report("weibull")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_report_prints_within_its_width(encoding, report, monkeypatch):
    monkeypatch.setattr(sys, "stdout", output := stream(encoding))
    print(report, flush=True)
    lines = output.buffer.getvalue().splitlines()
    # In these encodings a character has as many bytes as it takes columns.
    assert max(map(len, lines)) <= 80
    place = next(i for i, line in enumerate(lines) if line.startswith(b"sample "))
    header, *rows = lines[place : place + 3]
    assert {row.index(b"one fits") for row in rows} == {header.index(b"verdict")}


def test_a_report_with_plain_labels_can_be_written_to_any_file(kevlar):
    assert str(kevlar.gof.report("weibull")).isascii()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_warning_prints(encoding, monkeypatch):
    monkeypatch.setattr(sys, "stderr", output := stream(encoding))
    with pytest.warns(gof.GofWarning, match="constant") as caught:
        pd.DataFrame({"Größe 寿命": [2.0] * 9}).gof.test("weibull")
    print(caught[0].message, file=output, flush=True)
    assert b"Gr" in output.buffer.getvalue()


def test_a_notebook_is_watched_and_a_log_is_not():
    notebook = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})
    assert is_watched(notebook())
    log = io.StringIO()
    assert not is_watched(log)
    log.close()
    assert not is_watched(log)
