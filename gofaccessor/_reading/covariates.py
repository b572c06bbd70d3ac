"""What a value in `at` must agree with: its covariate's unit, and what that one's name means."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from .columns import find_companion
from .groups import Grouped
from .namesakes import differs
from .values import holds_durations


class Covariate(NamedTuple):
    in_seconds: bool | None
    #: Its name, if a column with other values has that too, as "volts" is for `np.log(volts)`.
    borrowed_name: Hashable | None


def read_covariate(grouped: Grouped, argument: str, sources: Mapping[str, Any]) -> Covariate:
    source = sources[argument]
    values, _ = find_companion(grouped, argument, source)
    namesake = _namesake(grouped, source.name) if hasattr(source, "name") else None
    is_borrowed = namesake is not None and differs(values, namesake)
    return Covariate(holds_durations(values), source.name if is_borrowed else None)


def _namesake(grouped: Grouped, name: Any) -> pd.Series | None:
    frame = grouped.frame if grouped.parent is None else grouped.parent
    if name is None:
        return None
    if name in (labels := frame.columns.tolist()):
        return frame.iloc[:, labels.index(name)]
    return pd.Series(frame.index.get_level_values(name)) if name in frame.index.names else None
