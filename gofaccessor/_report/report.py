"""The report itself."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from .._pipeline import Call
from .._reading import Layout, Samples
from .._request import Request
from .compose import compose
from .document import Document
from .judged import Judged
from .study import carry_out
from .text import as_text


class Report:
    """What `report` found, as text when printed and as a page in a notebook.

    Attributes
    ----------
    summary : DataFrame
        A row for each group and column, with `n`, `best`, `pvalue`, `gap`, `gap_upper`,
        `verdict` and `departure`.
    fits, estimates : DataFrame
        The rows of `compare` and of `estimate`. The estimates have `combined` rows, and `leads` is
        True in the one row to quote for each sample and quantity.

    Examples
    --------
    >>> import gofaccessor as gof
    >>> gof.datasets.load("kevlar").gof.report().summary[["n", "best", "verdict"]]
        n     best      verdict
    0  49  weibull  several fit
    """

    def __init__(
        self, summary: pd.DataFrame, fits: pd.DataFrame, estimates: pd.DataFrame, document: Document
    ) -> None:
        self.summary, self.fits, self.estimates = summary, fits, estimates
        self._document = document

    def __repr__(self) -> str:
        return as_text(self._document)

    def _repr_html_(self) -> str:
        return self._html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file, which needs no network and no JavaScript."""
        from .html import as_page

        Path(path).expanduser().write_text(as_page(self._document.title, self._html), "utf-8")

    @cached_property
    def _html(self) -> str:
        from .html import as_html  # Text needs neither the template library nor the plots.

        return as_html(self._document)


def make_report(
    call: Call,
    read: tuple[list[Request], Samples, Layout, list[str]],
    given: Mapping[str, Any],
) -> Report:
    """The report on what the container `read`. `given` holds the user's own arguments."""
    study = carry_out(call, *read, given)
    judged = Judged(study)
    return Report(judged.summary, study.fits, study.estimates, compose(judged))
