"""The table file: one netCDF 3 Dataset per family and test. `docs/tables.md` describes it."""

import os
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from pathlib import Path

import numpy as np
import xarray as xr

from .._catalogue.records import SIGNS, Tail, Test
from .._nulls.empirical import Empirical

FORMAT = "gofaccessor-table"
VERSION = 1

_LEVELS = np.round(
    np.r_[
        np.outer(10.0 ** np.arange(-8, -3), [1, 2, 5]).ravel(),
        [0.001, 0.002, 0.003, 0.005, 0.0075, 0.01, 0.015, 0.02, 0.025],
        np.linspace(0.03, 0.09, 7),
        np.linspace(0.1, 0.925, 34),
        [0.95, 0.965, 0.98, 0.99, 0.995, 0.999, 0.9999, 1],
    ],
    10,
)
_SIDE_NAMES = {-1: "lower", 1: "upper"}


def file_name(family: str, test: Test) -> str:
    return f"{family}.{test.key}.nc"


def levels(n_sim: int, tail: Tail) -> np.ndarray:
    """The α axis. It starts at the smallest p-value that so many replicates can give."""
    floor = len(SIGNS[tail]) / (n_sim + 1)
    return np.r_[floor, _LEVELS[1.2 * floor < _LEVELS]]


def cell(
    null: Empirical, family: str, test: Test, n: int, param: float | None, n_sim: int, seed: int
) -> xr.Dataset:
    """A table of one size and one parameter value."""
    alpha = levels(n_sim, test.tail)
    ranks = np.maximum([null.rank(level) for level in alpha], 1)
    table = xr.Dataset(coords={"alpha": alpha})
    for sign, ordered in null.sides.items():
        exact = ordered[-ranks]
        # Round outwards, so that a statistic equal to a replicate is never beyond it.
        short = exact.astype(np.float32)
        short = np.where(short < exact, np.nextafter(short, np.float32(np.inf)), short)
        table[_SIDE_NAMES[sign]] = "alpha", short * np.float32(sign)
        table["atom"] = np.float32(np.mean(ordered == ordered[0]) * (len(null.sides) == 1))
    table["replicates"] = np.int32(null.replicates)
    table.attrs = {
        "format": FORMAT,
        "format_version": VERSION,
        "family": family,
        "test": test.key,
        "tail": test.tail,
        "estimator": test.estimator,
        "n_sim": n_sim,
        "seed": str(seed),  # netCDF 3 has no 64-bit integers
    }
    return table.expand_dims({"n": [n]} | ({} if param is None else {"param": [param]}))


def read(path: Path, family: str, test: Test) -> xr.Dataset:
    """A whole table, in memory. The side that never rejects is filled in."""
    content = path.read_bytes()
    try:
        table = xr.load_dataset(xr.backends.ScipyDataStore(BytesIO(content)), engine="store")
    except Exception as error:  # scipy's reader fails in many ways on a damaged file
        raise ValueError(
            f"{path} is not a readable table: it is truncated or not netCDF 3. "
            "Delete it and build it again."
        ) from error
    version = table.attrs.get("format_version")
    if table.attrs.get("format") != FORMAT or not isinstance(version, int | np.integer):
        raise ValueError(f"{path} is not a gofaccessor table; move it out of the store")
    if version > VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this gofaccessor reads up to {VERSION}; "
            "upgrade gofaccessor to use it"
        )
    held = table.attrs.get("family"), table.attrs.get("test")
    if held != (family, test.key):
        raise ValueError(f"{path} holds the {held[0]} {held[1]} table; restore its original name")
    needed = {"n", "alpha", "atom", "replicates", *(_SIDE_NAMES[s] for s in SIGNS[test.tail])}
    if missing := needed - set(table.variables):
        raise ValueError(f"{path} lacks {sorted(missing)}; delete it and build it again")
    for sign, name in _SIDE_NAMES.items():
        if sign not in SIGNS[test.tail]:
            other = table[_SIDE_NAMES[-sign]]
            table[name] = other.where(other.isnull(), np.float32(sign * np.inf))
    return table


def write(path: Path, table: xr.Dataset) -> None:
    """Replace the file in one step, so that a reader or a kill never meets half of it."""
    compact = table.assign(replicates=table["replicates"].fillna(0).astype(np.int32))
    for sign, name in _SIDE_NAMES.items():
        if sign not in SIGNS[table.attrs["tail"]]:
            compact[name] = np.float32(sign * np.inf)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(compact.drop_encoding().to_netcdf(engine="scipy"))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Exclude other writers. SQLite's file lock is portable, and dies with its process."""
    with closing(sqlite3.connect(folder / ".gof-lock", timeout=600)) as lock:
        lock.execute("BEGIN EXCLUSIVE")
        yield
