"""Why a sample has no result, or one that cannot be trusted."""

from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from .._types import Array


class Status(IntEnum):
    ok = 0
    ties = 1
    too_few = 2
    constant = 3
    out_of_support = 4
    not_finite = 5
    no_fit = 6
    unreliable = 7


class Flags(NamedTuple):
    """Each sample's status, and any more that there is to say about it."""

    status: Array
    detail: Array

    @classmethod
    def none(cls, samples: int) -> Self:
        return cls(np.zeros(samples, np.int8), np.empty(samples, object))

    @property
    def is_ok(self) -> Array:
        return self.status == 0

    def adding(self, where: Array | bool, status: Status, detail: Array | str = "") -> "Flags":
        """The flags with this status added, except where there is one already."""
        if where is False or not np.count_nonzero(where):
            return self
        is_new, text = where & self.is_ok, np.array(detail, object)
        codes = np.where(is_new, np.int8(status), self.status)
        return Flags(codes, np.where(is_new, text, self.detail))
