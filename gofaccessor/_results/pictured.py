"""What a report hands to its pictures. These are plain data, and need no matplotlib."""

from collections.abc import Sequence
from typing import NamedTuple

from .._engine import Column
from .._request.places import Place
from .._types import Array
from .variable import Variable

#: Beyond this many levels of the regressors, their colours could not be told apart.
MOST_LEVELS = 10


class Mark(NamedTuple):
    """One of the page's answers. Its numbers are in the unit that the page writes them in."""

    #: The quantity's name in a result, the page's label for it, and the answer in the page's words.
    name: str
    label: str
    text: str
    #: The number that it was asked with, such as an age, and the regressors' values.
    point: float
    place: Place
    estimate: float
    lower: float
    upper: float
    is_a_value: bool
    is_ok: bool
    #: Whether it comes from the data alone.
    is_own: bool


class Level(NamedTuple):
    """A value for each of some regressors, and the legend's words for them."""

    place: Place
    label: str


class Subject(NamedTuple):
    """One sample, and what to show of it."""

    column: Column
    variable: Variable
    #: The unit that the page writes values in, which may be one that the user has only named.
    unit: str
    title: str
    #: Each family's place among the page's colours. It is empty where colours stand for levels.
    colors: list[int]
    #: All the levels on the page, in the order of their colours. It is empty if they are too many.
    levels: list[Level]
    #: The label of each regressor, under a key such as "covariates[0]".
    regressors: dict[str, str]
    #: The regressors' values that the user asked about.
    asked: list[Level]
    confidence: float
    marks: Sequence[Mark] = ()
    #: Whether each level's own fit is drawn beside the model's.
    separately: bool = False
    #: The age that the marks' unit is known to outlive, and the two specification limits.
    survived: float | None = None
    spec: Sequence[float | None] = (None, None)
    #: How many values a return period has, and whether its level is one that they fall below.
    per_period: float = 1
    is_of_minima: bool = False

    @property
    def axis_label(self) -> str:
        name = self.variable.name
        if self.variable.unit or self.unit.lower() in ("", name.lower()):
            return self.variable.label
        return f"{name} ({self.unit})"


class Estimates(NamedTuple):
    """One number for each of several groups, with its limits."""

    names: list[str]
    estimate: Array
    lower: Array
    upper: Array
    #: Which of them have a status other than `ok`.
    is_doubtful: Array
    label: str
    is_share: bool
    reference: float | None
