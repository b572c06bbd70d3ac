"""The running excess of failures over those that the fit expects of the same exposure."""

import numpy as np

from .._statistics.hazard import Residuals
from .._types import Array
from .axis import Axis
from .curve import Curve
from .panel import Panel

_DRAWS = 9999


def hazard_axis(curves: list[Curve]) -> Axis:
    """The points are few and joined by lines, so not even a third of them may be squeezed."""
    x = np.concatenate([_ages(curve) for curve in curves])
    x = x[np.isfinite(x)]
    return Axis.spreading(curves, x.min(), np.quantile(x, 1 / 3), x.max()) if len(x) else Axis()


def hazard(panel: Panel) -> None:
    axes, first, drawn = panel.axes, panel.curves[0], [np.zeros(1)]
    # As on the other kinds, the data are in ink and the fit in colour, if there is just one fit.
    has_one_fit = not (panel.style.together or panel.style.is_overlay)
    for curve in panel.curves:
        table = curve.life_table
        by_bin = table.observed, table.expected, table.excess
        observed, expected, excess = (values[0].cumsum() for values in by_bin)
        x, gap = _ages(curve), observed - expected
        x = np.where(panel.axis.holds(x), x, np.nan)
        label = curve.label if panel.style.is_overlay else "data"
        color = panel.ink if has_one_fit else curve.color
        axes.plot(x, gap, "o-", ms=3.5, lw=1, color=color, label=label)
        drawn.append(gap)
        is_wanted = panel.style.band and not panel.style.together
        if is_wanted and np.isfinite(table.covariance).all():
            # Like the test, the band discounts the small part of O − E that is due to estimation.
            centre, width = gap - excess, _half_widths(table, curve)
            edges = np.array([np.maximum(centre - width, -expected), centre + width])
            panel.shade(curve, x, edges[0], edges[1])
            axes.plot(x, edges.T, color=curve.color, lw=0.4, alpha=0.5)
            panel.band, panel.band_rejects = "band for all the points", (abs(excess) > width).any()
            drawn.append(edges.ravel())
    look: dict = {"color": first.color} if has_one_fit else {"color": panel.ink, "lw": 0.8}
    axes.axhline(0, label="fitted", zorder=1, **look)
    y = np.concatenate(drawn)
    margin = 0.05 * np.ptp(y := y[np.isfinite(y)]) or 1
    panel.y_range = y.min() - margin, y.max() + margin
    noun = "failures" if first.observed.can_fail else "values"
    side = "above here" if first.scale.backwards else "up to here"
    axes.set_ylabel(f"observed − expected {noun}\n{side}")


def _ages(curve: Curve) -> Array:
    """The x where each bin ends. The cumulative hazard rises evenly over each count ± ½."""
    hazards = curve.life_table.edges[0, 1:]
    x = curve.x_at(hazards)
    if not curve.discrete:
        return x
    before, after = curve.hazard(x - 1), curve.hazard(x)
    return x + 0.5 - np.nan_to_num((after - hazards) / (after - before)).clip(0, 1)


def _half_widths(table: Residuals, curve: Curve) -> Array:
    """The half-widths of a simultaneous 1 − α band for the running totals of a normal vector."""
    variances, directions = np.linalg.eigh(table.covariance[0])
    factor = np.cumsum(directions * np.sqrt(variances.clip(min=0)), axis=0)
    # A count with a small variance is far from normal, and needs more room than that suggests.
    spread = np.sqrt((factor**2).sum(axis=1) + 0.5)
    rng = np.random.default_rng(curve.request.seed)
    draws = rng.standard_normal((_DRAWS, len(spread))) @ factor.T / spread
    if table.clusters is not None:  # The spreads are estimated from clusters, as in Student's t.
        df = max(round(table.clusters.effective_count[0]) - 1, 1)
        noise = rng.standard_normal((_DRAWS // 10, min(df, 100), len(spread))) @ factor.T
        estimated = np.sqrt((noise**2).mean(axis=1) + 0.5)
        draws *= spread / estimated[np.arange(_DRAWS) % len(estimated)]
    return spread * np.quantile(np.abs(draws).max(axis=1), 1 - curve.request.alpha)
