"""The table file: one netCDF 3 Dataset per family and test. `docs/tables.md` describes it."""

from __future__ import annotations

from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy

from .._catalogue import SIGNS, Tail, Test
from .._nulls import Empirical
from .._types import Array
from .folder import replace_file

if TYPE_CHECKING:
    import xarray as xr

FORMAT = "gofaccessor-table"
VERSION = 1

_LEVELS: Array = np.r_[
    np.outer(10.0 ** np.arange(-8, -3), [1, 2, 5]).ravel(),
    [0.001, 0.002, 0.003, 0.005, 0.0075, 0.01, 0.015, 0.02, 0.025],
    np.linspace(0.03, 0.09, 7),
    np.linspace(0.1, 0.925, 34),
    [0.95, 0.965, 0.98, 0.99, 0.995, 0.999, 0.9999, 1],
].round(10)
SIDE_NAMES = {-1: "lower", 1: "upper"}
_ATTRIBUTES = "format", "format_version", "family", "test", "tail", "estimator", "n_sim", "seed"


def file_name(family: str, test: Test) -> str:
    return f"{family}.{test.key}.nc"


def levels(n_sim: int, tail: Tail) -> Array:
    """The α axis. It starts at the smallest p-value that so many replicates can give."""
    floor = len(SIGNS[tail]) / (n_sim + 1)
    return np.r_[floor, _LEVELS[1.2 * floor < _LEVELS]]


def cell(
    null: Empirical, family: str, test: Test, n: int, param: float | None, n_sim: int, seed: int
) -> xr.Dataset:
    """A table of one size and one parameter value."""
    import xarray as xr

    alpha = levels(n_sim, test.tail)
    ranks = np.maximum([null.rank(level) for level in alpha], 1)
    table = xr.Dataset(coords={"alpha": alpha})
    for sign, ordered in null.sides.items():
        exact = ordered[-ranks]
        # Round outwards, so that a statistic equal to a replicate is never beyond it.
        single = exact.astype(np.float32)
        single = np.where(single < exact, np.nextafter(single, np.float32(np.inf)), single)
        table[SIDE_NAMES[sign]] = "alpha", single * np.float32(sign)
        table["atom"] = np.float32(np.mean(ordered == ordered[0]) * (len(null.sides) == 1))
    table["replicates"] = np.int32(null.replicates)
    # The seed is text because netCDF 3 has no 64-bit integers.
    facts = FORMAT, VERSION, family, test.key, test.tail, test.estimator, n_sim, str(seed)
    table.attrs = dict(zip(_ATTRIBUTES, facts, strict=True))
    return table.expand_dims({"n": [n]} | ({} if param is None else {"param": [param]}))


class Contents(NamedTuple):
    """A file as plain arrays. Look-ups use these, as building a Dataset makes xarray load dask."""

    arrays: dict[str, Array]
    dims: dict[str, tuple[str, ...]]
    attrs: dict[str, Any]


def read(path: Path, family: str, test: Test) -> xr.Dataset:
    """A whole table, in memory. The side that never rejects is filled in."""
    import xarray as xr

    arrays, dims, attrs = read_contents(path, family, test)
    table = xr.Dataset({name: (dims[name], values) for name, values in arrays.items()}, attrs=attrs)
    for sign, name in SIDE_NAMES.items():
        if sign not in SIGNS[test.tail]:
            other = table[SIDE_NAMES[-sign]]
            table[name] = other.where(other.isnull(), np.float32(sign * np.inf))
    return table


def read_contents(path: Path, family: str, test: Test) -> Contents:
    content = path.read_bytes()
    try:
        contents = _parse(content)
    except Exception as error:  # The reader in scipy fails in many ways on a damaged file.
        raise ValueError(
            f"{path} is not a readable table: it is truncated or not netCDF 3. "
            "Delete it and build it again."
        ) from error
    attrs = contents.attrs
    if attrs.get("format") != FORMAT or not isinstance(attrs.get("format_version"), int):
        raise ValueError(f"{path} is not a gofaccessor table; move it out of the store")
    if attrs["format_version"] > VERSION:
        raise ValueError(
            f"{path} has format version {attrs['format_version']}, and this gofaccessor reads up "
            f"to {VERSION}; upgrade gofaccessor to use it"
        )
    held = attrs.get("family"), attrs.get("test")
    if held != (family, test.key):
        raise ValueError(f"{path} holds the {held[0]} {held[1]} table; restore its original name")
    needed = {"n", "alpha", "atom", "replicates", *(SIDE_NAMES[s] for s in SIGNS[test.tail])}
    if missing := needed - set(contents.arrays):
        raise ValueError(f"{path} lacks {sorted(missing)}; delete it and build it again")
    return contents


def _parse(content: bytes) -> Contents:
    with scipy.io.netcdf_file(BytesIO(content)) as file:
        stored = {name: getattr(file, name) for name in _ATTRIBUTES if hasattr(file, name)}
        attrs = {k: v.decode() if isinstance(v, bytes) else v.tolist() for k, v in stored.items()}
        variables = file.variables.items()
        arrays = {name: v.data.astype(v.data.dtype.newbyteorder("=")) for name, v in variables}
        return Contents(arrays, {name: v.dimensions for name, v in variables}, attrs)


def write(path: Path, table: xr.Dataset) -> None:
    compact = table.assign(replicates=table["replicates"].fillna(0).astype(np.int32))
    for sign, name in SIDE_NAMES.items():
        if sign not in SIGNS[table.attrs["tail"]]:
            compact[name] = np.float32(sign * np.inf)
    replace_file(path, bytes(compact.drop_encoding().to_netcdf(engine="scipy")))
