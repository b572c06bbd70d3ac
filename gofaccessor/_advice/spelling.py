"""Notices labels that differ only in letter case or in their spaces."""

from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd
from pandas.api.types import is_string_dtype

from .._runtime import first_few


def about_keys(keys: Iterable[tuple[Hashable, Any]]) -> list[str]:
    """Notes on group keys, which are given as pairs of a name and its labels."""
    return [note for name, labels in keys for note in about_labels(name, labels, "groups")]


def about_labels(name: Hashable, labels: Any, taken_as: str) -> list[str]:
    """A note if some labels are alike. A no-break space counts as a space."""
    dtype = getattr(labels.dtype, "categories", labels).dtype
    if not is_string_dtype(dtype) or isinstance(labels, pd.MultiIndex):
        return []
    distinct = [label for label in pd.Index(labels).unique().tolist() if isinstance(label, str)]
    cleaned = [" ".join(label.split()).lower() for label in distinct]
    if len(set(cleaned)) == len(distinct):
        return []
    spellings: dict[str, list[str]] = {}
    for clean, label in zip(cleaned, distinct, strict=True):
        spellings.setdefault(clean, []).append(label)
    alike = [f"({', '.join(map(repr, each))})" for each in spellings.values() if len(each) > 1]
    return [
        f"Labels of {name!r} that differ only in letter case or spaces were taken as "
        f"different {taken_as}: {first_few(alike, len(alike))}. If they mean the same, clean "
        "them first with .str.split().str.join(' ').str.strip().str.lower()."
    ]
