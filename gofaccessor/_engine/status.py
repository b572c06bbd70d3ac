"""Why a sample has no result, or one that cannot be trusted."""

from enum import IntEnum


class Status(IntEnum):
    ok = 0
    ties = 1
    too_few = 2
    constant = 3
    out_of_support = 4
    not_finite = 5
    no_fit = 6
    unreliable = 7
