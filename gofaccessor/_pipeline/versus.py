"""`versus` across the groups of a frame, where each group is fitted alone."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from .._engine.describe.regressors import find_level
from .._families.no_family import EMPIRICAL
from .._reading import Layout
from .._request.given import Given
from .._request.places import ReferenceGroup, is_list
from .._results.ratios import counterparts, divided, without_references
from .._runtime import first_few, suggest
from .._types import Array
from .call import Call


def with_reference_group(call: Call, keys: pd.DataFrame) -> Call:
    """The call, with its `versus` marked if that names group keys. A regressor's label wins."""
    versus, regressors = call.wanted["versus"], {name.label for name in call.regressors.values()}
    if not isinstance(versus, Mapping):
        return call
    if not (named := [name for name in versus if name in keys and name not in regressors]):
        return call
    if others := [name for name in versus if name not in named]:
        raise ValueError(
            f"versus: {named[0]!r} is a group key and {others[0]!r} is not. Compare groups, or "
            "values of the regressors, in a call each"
        )
    at = call.wanted["at"] if isinstance(call.wanted["at"], Mapping) else {}
    if unset := [name.label for name in call.regressors.values() if name.label not in at]:
        raise ValueError(
            f"versus: each group would be taken at its own mean of {unset[0]!r}. Compare them at "
            "one value of each regressor, given in at="
        )
    for name, value in versus.items():
        if is_list(value, "factors"):
            raise TypeError(
                "versus takes one value for each group key; every other group gets a row"
            )
        if find_level(known := keys[name].drop_duplicates().to_numpy(), value) < 0:
            advice = suggest(value, pd.Index(known).tolist())
            raise ValueError(f"versus: no group has {name}={value!r}. {advice}")
    return replace(call, wanted=call.wanted | {"versus": ReferenceGroup(versus)})


def reference_samples(call: Call, layout: Layout) -> Array | None:
    """The sample that each is divided by, or −1 if there is none. It is None for other calls."""
    if not isinstance(versus := call.wanted["versus"], ReferenceGroup):
        return None
    own, wanted = [], []
    for name, key in layout.keys.items():
        codes, known = pd.factorize(key, use_na_sentinel=False)
        own.append(codes)
        is_named = name in versus
        wanted.append(
            0 * codes + find_level(np.asarray(known), versus[name]) if is_named else codes
        )
    groups = pd.MultiIndex.from_arrays(own).get_indexer(pd.MultiIndex.from_arrays(wanted))[:, None]
    columns = len(layout.labels)
    return np.where(groups < 0, -1, groups * columns + np.arange(columns)).ravel()


def across_groups(
    rows: pd.DataFrame, references: Array, layout: Layout, given: Given
) -> tuple[pd.DataFrame, list[str]]:
    """The rows of the ratios, and notes on those that the division itself left with no value."""
    if given.has("below"):
        # The data's own quantile may be only the limit that non-detects lie below.
        is_a_limit = (
            (rows["dist"] == EMPIRICAL) & (rows["n_censored"] > 0) & np.isneginf(rows["lower"])
        )
        rows = rows.assign(estimate=rows["estimate"].mask(is_a_limit))
    others = counterparts(rows, references)
    ratios = divided(rows, others)
    is_lost = (ratios["status"] == "no_fit").to_numpy() & (references[rows.index] != rows.index)
    causes = {
        "no group has the keys in versus= and its own other keys": references[rows.index] < 0,
        "a ratio needs both quantities to be positive. Leave out versus= to see each": (
            np.fmin(rows["estimate"].to_numpy(), others["estimate"].to_numpy()) <= 0
        ),
    }
    notes = []
    for cause, holds in causes.items():
        if len(samples := np.unique(rows.index[is_lost & holds])):
            where = first_few(map(layout.describe, samples), len(samples))
            notes.append(f"no_fit in {where}: {cause}.")
    return without_references(ratios, references), notes
