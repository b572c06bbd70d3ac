"""Notes on numbers in the arguments that may be on another scale than the data."""

from collections.abc import Hashable
from datetime import timedelta
from typing import Any

import numpy as np

from .._runtime import in_seconds


def about_mixed_units(column: str, argument: str, value: Any, can_be_duration: bool) -> str:
    seconds = float(in_seconds(value))
    if isinstance(value, timedelta | np.timedelta64):
        return (
            f"{argument} is a duration and was taken as {seconds:g}, its length in seconds, but "
            f"{column} holds plain numbers. Give it as a number in their unit."
        )
    if can_be_duration:
        return (
            f"{argument} was taken as {seconds:g} seconds, since {column} holds durations. Give "
            f"it its unit, as in pd.Timedelta({seconds:g}, 'h'), or 's' if seconds were meant."
        )
    return (
        f"{argument} was taken to describe values in seconds, since {column} holds durations. "
        "Give the data as numbers in the unit that it is for, as in data / pd.Timedelta(1, 'h')."
    )


def about_namesake(label: Hashable, value: Any) -> str:
    return (
        f"at[{label!r}] was taken as a value of the covariate that you passed, which differs from "
        f"the data's own {label!r}. If {value} is on the scale of the data's own, transform it as "
        "you did the covariate, such as with np.log. To end this warning, give the covariate a "
        "name of its own with .rename, and use that in at=."
    )
