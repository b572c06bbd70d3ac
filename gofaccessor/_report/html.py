"""A report as HTML. Escaping is on, so a label is only ever text."""

import base64
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import jinja2
import markupsafe

from .document import Document, Paragraph, Plot

_NO_PLOTS = Paragraph("To see plots here, run pip install matplotlib.", "aside")


def as_html(document: Document) -> str:
    """A fragment whose styles apply only within it, so that a notebook can hold it."""
    without_plots = [block for block in document.blocks if not isinstance(block, Plot)]
    if len(without_plots) < len(document.blocks) and not find_spec("matplotlib"):
        document = document._replace(blocks=[*without_plots, _NO_PLOTS])
    return _templates().get_template("report.html").render(document._asdict())


def as_page(title: str, fragment: str) -> str:
    template = _templates().get_template("page.html")
    return template.render(title=title, body=markupsafe.Markup(fragment))


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment
