"""A report's rows for `versus` across groups, with the one that leads for each quantity."""

import pandas as pd

from .._families.no_family import COMBINED, EMPIRICAL
from .._pipeline.versus import across_groups
from .._reading import Layout
from .._request.given import Given
from .._results.frames import in_sample_order
from .._results.ratios import counterparts, divided, places_in_at, without_references
from .._types import Array
from .estimates import leading_rows
from .model import SEPARATE


def leading_ratios(
    rows: pd.DataFrame, references: Array, layout: Layout, given: Given
) -> tuple[pd.DataFrame, list[str]]:
    """The ratios of the samples' own rows, and the warnings on them.

    The data's own ratio leads if their estimate does so for either group. If there is no such
    ratio, or a group's model is rejected, a `separate` row divides the groups' leading estimates.
    """
    # A family that only one of the two groups has tried gives no ratio.
    is_shared = counterparts(rows, references)["dist"].notna().to_numpy()
    is_kept = (is_shared | rows["dist"].isin([COMBINED, EMPIRICAL])) & (rows["dist"] != SEPARATE)
    ratios, notes = across_groups(rows[is_kept], references, layout, given)

    own = leading_rows(rows).assign(source=lambda each: each["dist"], dist=SEPARATE)
    others = counterparts(own, references)
    own["other"] = others["source"].fillna(COMBINED).to_numpy()
    separate = without_references(divided(own, others), references)
    sources = separate[["source", "other"]].set_axis(_names(separate))

    of_data = ratios[ratios["dist"] == EMPIRICAL]
    has_own = of_data["estimate"].set_axis(_names(of_data)).reindex(sources.index).notna()
    lead = sources["source"].where(sources["source"] == sources["other"], SEPARATE)
    lead = lead.mask((sources == EMPIRICAL).any(axis=1) & has_own, EMPIRICAL)

    leads = ratios["dist"].to_numpy() == lead.reindex(_names(ratios)).to_numpy()
    separate = separate.loc[(lead == SEPARATE).to_numpy(), list(ratios)].astype(ratios.dtypes)
    return in_sample_order([ratios.assign(leads=leads), separate]), notes


def _names(rows: pd.DataFrame) -> pd.MultiIndex:
    """Each row's sample, quantity and place in `at`, which its sources share."""
    return pd.MultiIndex.from_arrays([rows.index, rows["quantity"].to_numpy(), places_in_at(rows)])
