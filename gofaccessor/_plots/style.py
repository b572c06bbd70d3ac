"""What a plot was asked to look like, and whether that can be drawn."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._quantities import Periods
from .._request import Request
from .._types import Array

MAX_PANELS, MAX_TOGETHER = 36, 10


@dataclass(frozen=True)
class Style:
    kind: str
    band: str | None
    together: bool
    #: The user's own Axes, if any.
    ax: Any
    #: Whether the user named the test for the titles.
    test_is_named: bool
    distributions: int
    periods: Periods = field(default_factory=Periods)

    def __post_init__(self) -> None:
        if not isinstance(self.together, bool | np.bool_):
            raise TypeError(f"together must be True or False, not {self.together!r}")
        if self.together and self.is_overlay:
            raise ValueError(
                "together=True gives each group a colour, and so takes one distribution; "
                "draw each on a panel of its own with ax="
            )
        if self.band == "confidence" and not (self.shows_cdf or self.kind == "return"):
            raise ValueError(
                f"band='confidence' has limits for the CDF, which kind={self.kind!r} does not "
                "show; use kind='probability' or 'cdf'"
            )

    @property
    def is_overlay(self) -> bool:
        return self.distributions > 1

    @property
    def legend_is_beside(self) -> bool:
        """Whether a long legend goes beside the panel, where only a new figure surely has room."""
        return self.ax is None and (self.together or self.distributions > 3)

    @property
    def shows_cdf(self) -> bool:
        return self.kind in ("probability", "cdf")

    @property
    def x_labels_in_use(self) -> list[str]:
        """The labels of the user's own Axes, and of those that share an x axis with them."""
        own = () if self.ax is None else np.ravel(self.ax)
        return [
            each.get_ylabel() if self.kind == "return" else each.get_xlabel()
            for axes in own
            for each in axes.get_shared_x_axes().get_siblings(axes)
        ]

    def arrange(self, requests: list[Request], groups: int, columns: int) -> Array:
        """The sample numbers, over (panel, sample). Raise an error if they cannot be drawn."""
        for request in requests:
            self._check(request)
        samples = np.arange(groups * columns).reshape(groups, columns)
        if not self.together:
            panels = samples.reshape(-1, 1)
        else:  # Columns may differ in their units, so they share a panel only if ungrouped.
            panels = samples if groups == 1 else samples.T
        if not samples.size or len(panels) > MAX_PANELS:
            raise ValueError(
                f".gof.plot draws 1 to {MAX_PANELS} panels, and this call has "
                f"{len(panels) if samples.size else 0:,}; "
                "select the groups and columns to look at first"
            )
        if panels.shape[1] > MAX_TOGETHER:
            raise ValueError(
                f"together=True has colours for {MAX_TOGETHER} samples, and this call has "
                f"{panels.shape[1]:,}; select some, or leave it out for a panel each"
            )
        if self.ax is not None:
            _check_axes(self.ax, len(panels))
        return panels

    def _check(self, request: Request) -> None:
        if request.options.identity_link:
            raise ValueError("options: link='identity' has no plot; leave it out for the log link")
        if self.band == "confidence" and not request.family.estimated:
            raise ValueError(
                f"band='confidence' needs a parameter to estimate, and {request.family.name} has "
                "none left; pass a family to fit, or use band='test'"
            )


def _check_axes(ax: Any, count: int) -> None:
    panels = np.ravel(ax)
    if not all(isinstance(axes, Axes) for axes in panels):
        raise TypeError(f"ax must be a matplotlib Axes, or one for each panel, not {ax!r}")
    if len(panels) != count:
        raise ValueError(
            f"ax holds {len(panels)} Axes, and this call has {count} to draw; "
            f"pass as many, as from plt.subplots({count})"
        )
