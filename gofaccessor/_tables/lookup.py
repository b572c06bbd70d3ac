"""Reads p-values and critical values from a table, for many samples at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._catalogue import SIGNS, ChiSquare, Scaling, Tail, Test, find_test
from .._families import SPECIFIED, Family, is_named
from .._nulls import Null, limit_null
from .._types import Array
from .format import SIDE_NAMES, file_name, read_contents

#: This folder holds a store for each family.
SHIPPED = Path(__file__).with_name("shipped")

# Interpolation has been checked against simulation from this n up, and across gaps no wider than
# these in 1/√n and in param/(1 + |param|).
_SMALLEST_INTERPOLATED_N = 30
_WIDEST_SIZE_GAP = 0.032
_WIDEST_PARAM_GAP = 0.16


class _Bracket(NamedTuple):
    """Each sample's neighbours on an axis. On a grid point, both are that point."""

    low: Array
    high: Array
    weight: Array
    gap: Array

    @classmethod
    def on(cls, grid: Array, values: Array) -> "_Bracket":
        high = np.searchsorted(grid, values).clip(max=len(grid) - 1)
        low = np.where(grid[high] == values, high, (high - 1).clip(min=0))
        inside = (grid[0] <= values) & (values <= grid[-1])
        gap = np.where(inside, grid[high] - grid[low], np.inf)
        return cls(low, high, (values - grid[low]) / np.where(gap > 0, gap, 1), gap)


@dataclass(frozen=True, eq=False)
class Table:
    tail: Tail
    scaling: Scaling
    interpolates: bool
    n: Array
    param: Array
    alpha: Array
    #: For each sign, the standardised critical values times that sign, shaped (n, param, alpha).
    sides: dict[int, Array]
    atom: Array
    replicates: Array

    @classmethod
    def of(cls, arrays: dict[str, Array], test: Test) -> "Table":
        n, alpha = arrays["n"].astype(float), arrays["alpha"]
        param = arrays.get("param", np.ones(1))
        scaling, sides = test.scaling or Scaling(limit=None), {}
        for sign in SIGNS[test.tail]:
            raw = arrays[SIDE_NAMES[sign]].astype(float).reshape(len(n), len(param), -1)
            sides[sign] = sign * _standardize(raw, scaling, n[:, None, None], param[:, None])
        atom, replicates = (arrays[name].reshape(len(n), -1) for name in ("atom", "replicates"))
        return cls(test.tail, scaling, bool(test.scaling), n, param, alpha, sides, atom, replicates)

    def covers(self, n: Array, param: Array) -> Array:
        """Whether each sample is on a built cell, or between cells close enough to interpolate."""
        table = self._with_limit(n)
        size, shape = table._locate(n, param)
        near = (
            ((size.gap == 0) | (table.n[size.low] >= _SMALLEST_INTERPOLATED_N))
            & (size.gap <= _WIDEST_SIZE_GAP)
            & (shape.gap <= _WIDEST_PARAM_GAP)
            & self.interpolates
            & np.asarray(self.scaling.smooth(n, param), bool)
        )
        built = np.all([table.replicates.take(i) > 0 for i, _ in table._corners(size, shape)], 0)
        return built & (near | ((size.gap == 0) & (shape.gap == 0)))

    def null(self, n: Array, param: Array) -> "TableNull":
        table = self._with_limit(n)
        return TableNull(table, list(table._corners(*table._locate(n, param))), n, param)

    def _locate(self, n: Array, param: Array) -> tuple[_Bracket, _Bracket]:
        size = _Bracket.on(-1 / np.sqrt(self.n), -1 / np.sqrt(n))
        shape = _Bracket.on(_param_axis(self.param), _param_axis(param))
        return size, shape

    def _corners(self, size: _Bracket, shape: _Bracket) -> Iterator[tuple[Array, Array]]:
        """Each corner's flat index into (n, param) and its weight, unless no sample needs it."""
        for row, across in ((size.low, 1 - size.weight), (size.high, size.weight)):
            for column, along in ((shape.low, 1 - shape.weight), (shape.high, shape.weight)):
                if (weight := across * along).any() or not len(weight):
                    yield row * len(self.param) + column, weight

    def _with_limit(self, n: Array) -> "Table":
        """The table with a row for n = ∞, if one is needed and the test has a limit."""
        limit = self.scaling.limit
        if limit is None or not (n > self.n[-1]).any():
            return self
        sides = {sign: np.concatenate([side, side[-1:]]) for sign, side in self.sides.items()}
        atom, replicates = (np.concatenate([a, a[-1:]]) for a in (self.atom, self.replicates))
        if limit != "settled":
            null = limit_null(limit, self.tail, np.array(np.inf), self.param)
            atom[-1] = limit.atom if isinstance(limit, ChiSquare) else 0
            for sign, side in sides.items():
                critical = [null.side_critical(sign, min(a, 1 - self.alpha[0])) for a in self.alpha]
                side[-1] = np.sqrt(np.array(critical)) if self.scaling.root else critical
        return replace(self, n=np.r_[self.n, np.inf], sides=sides, atom=atom, replicates=replicates)


class TableNull(Null):
    """Critical values interpolated between the cells around each sample, and linearly in log α."""

    def __init__(self, table: Table, corners: list[tuple[Array, Array]], n: Array, param: Array):
        self.table, self.corners, self.n, self.param = table, corners, n, param
        self.tail = table.tail
        self.replicates = np.min([table.replicates.take(index) for index, _ in corners], axis=0)
        self.floor = np.maximum(len(table.sides) / (self.replicates + 1), table.alpha[0])
        # An atom at the least extreme value leaves no p-values between 1 − atom and 1.
        self.ceiling = 1 - sum(table.atom.take(index) * weight for index, weight in corners)
        # Where other atoms are heavy, p-values step up to the next level, which is conservative.
        self.smooth = np.asarray(table.scaling.smooth(n, param), bool)

    def side_pvalue(self, sign: int, signed: Array) -> Array:
        value = sign * _standardize(sign * signed, self.table.scaling, self.n, self.param)
        last = len(self.table.alpha) - 1
        low, high = np.zeros(len(value), np.intp), np.full(len(value), last)
        for _ in range(last.bit_length()):
            middle = (low + high) >> 1
            beyond = value > self._knot(sign, middle)
            low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        outer, inner = self._knot(sign, low), self._knot(sign, high)
        share = np.where(self.smooth, (outer - value) / (outer - inner), 1)
        pvalue = self._level(low) * (self._level(high) / self._level(low)) ** share
        pvalue = np.where(value > outer, self.floor, np.maximum(pvalue, self.floor))
        return np.where(value <= inner, 1, pvalue)

    def side_critical(self, sign: int, alpha: float) -> Array:
        last = len(self.table.alpha) - 1
        low = int(np.clip(np.searchsorted(self.table.alpha, alpha, side="right") - 1, 0, last - 1))
        share = np.log(alpha / self._level(low)) / np.log(self._level(low + 1) / self._level(low))
        outer, inner = self._knot(sign, low), self._knot(sign, low + 1)
        value = np.where(self.smooth & (share > 0), outer + share * (inner - outer), outer)
        value = np.where(alpha >= self.ceiling, self._knot(sign, last), value)
        raw = sign * _restore(sign * value, self.table.scaling, self.n, self.param)
        return np.where(alpha < self.floor, np.inf, raw)

    def _knot(self, sign: int, level: Array | int) -> Array:
        side, count = self.table.sides[sign], len(self.table.alpha)
        return np.sum([side.take(i * count + level) * weight for i, weight in self.corners], axis=0)

    def _level(self, index: Array | int) -> Array:
        return np.minimum(self.table.alpha[index], self.ceiling)


def _param_axis(param: Array) -> Array:
    return param / (1 + np.abs(param))


def _standardize(statistic: Array, scaling: Scaling, n: Array, param: Array) -> Array:
    value = (statistic - scaling.centre(n, param)) / scaling.spread(n, param)
    return np.copysign(np.sqrt(np.abs(value)), value) if scaling.root else value


def _restore(value: Array, scaling: Scaling, n: Array, param: Array) -> Array:
    value = value * np.abs(value) if scaling.root else value
    return scaling.centre(n, param) + value * scaling.spread(n, param)


def table_names(family: Family) -> list[str]:
    """The names that the family's tables may be stored under."""
    own = [family.name] if is_named(family) or family is SPECIFIED else []
    return own + ([family.traits.tabulated_as] if family.traits.tabulated_as else [])


def find_tables(family: Family, test: Test, store: Path | None) -> Iterator[dict[str, Table]]:
    """The user's tables and then the shipped ones, for a test together with its parts."""
    names = table_names(family)
    folders = [(store, name) for name in names if store] + [(SHIPPED / n, n) for n in names]
    for folder, name in folders:
        stored = {part.key: stored_as(family, name, part) for part in test.with_parts}
        paths = {key: folder / file_name(name, part) for key, part in stored.items()}
        if not test.function and all(path.is_file() for path in paths.values()):
            yield {key: _load(paths[key], name, part) for key, part in stored.items()}


def stored_as(family: Family, name: str, test: Test) -> Test:
    """The test that is this one's counterpart in the tables of the family with this name."""
    if name == family.name or not family.traits.mirrored:
        return test
    names = [part.in_mirror or part.name for part in test.components]
    if names == [part.name for part in test.components]:
        return test
    return find_test(family, "+".join(names))


def _load(path: Path, family: str, test: Test) -> Table:
    state = path.stat()
    return _load_version(path, family, test, (state.st_ino, state.st_mtime_ns, state.st_size))


@lru_cache(maxsize=128)
def _load_version(path: Path, family: str, test: Test, version: tuple[int, ...]) -> Table:
    return Table.of(read_contents(path, family, test).arrays, test)
