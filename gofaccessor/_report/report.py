"""The report itself."""

import mimetypes
import os
import sys
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._pipeline import Call
from .._reading import Layout, Samples
from .._request import Request
from .compose import compose
from .document import Document
from .study import carry_out
from .text import as_text
from .triage import Triage

_PAGES = {".html", ".htm", ".xhtml"}
#: Formats that analysts keep, and that Python's own list of them may lack.
_DATA_FORMATS = {
    f".{name}"
    for names in (
        "xlsx xlsm ods docx odt pptx rtf md rst tex ipynb yaml yml toml jsonl webp",
        "parquet pq feather arrow orc pkl pickle npy npz hdf hdf5 db sqlite duckdb dat",
        "r rds rda rdata sav dta sas7bdat xpt mat jmp mtw mpx gz bz2 xz zst 7z",
    )
    for name in names.split()
}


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
        self,
        summary: pd.DataFrame,
        fits: pd.DataFrame,
        estimates: pd.DataFrame | Callable[[], pd.DataFrame],
        document: Document,
    ) -> None:
        self.summary, self.fits, self._estimates = summary, fits, estimates
        self._document = document

    @cached_property
    def estimates(self) -> pd.DataFrame:
        if callable(self._estimates):
            self._estimates = self._estimates()
        return self._estimates

    def __getstate__(self) -> dict[str, Any]:
        # Estimates that are yet to be made hold functions that cannot be pickled.
        return {"estimates": self.estimates} | vars(self)

    def __repr__(self) -> str:
        return as_text(self._document, sys.stdout)

    def _repr_html_(self) -> str:
        return self._html

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML file, which needs no network and no JavaScript, or text to a .txt path.

        It refuses a path that ends as another known format does, such as .pdf or .csv.
        """
        path = Path(path).expanduser()
        if (suffix := path.suffix.lower()) == ".txt":
            content = as_text(self._document) + "\n"
        elif suffix in (_DATA_FORMATS | mimetypes.MimeTypes().types_map[True].keys()) - _PAGES:
            raise ValueError(
                f"path: a report is saved as .html or .txt, not as {suffix}. For a PDF, print the "
                "page from a browser. For its numbers, use report.estimates.to_csv(...)"
            )
        else:
            from .html import as_page

            content = as_page(self._document.title, self._html)
        path.write_text(content, "utf-8")

    @cached_property
    def _html(self) -> str:
        from .html import as_html  # Text needs neither the template library nor the plots.

        return as_html(self._document)


@np.errstate(all="ignore")
def make_report(
    call: Call,
    read: tuple[list[Request], Samples, Layout, list[str]],
    given: Mapping[str, Any],
) -> Report:
    """The report on what the container `read`. `given` holds the user's own arguments."""
    study = carry_out(call, *read, given)
    triage = Triage(study)
    estimates = study.estimates() if study.shows_estimates else study.estimates
    return Report(triage.summary, study.fits, estimates, compose(triage))
