"""Every rule that makes a result `unreliable`. Tests, estimates and plots all read them here."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from .._catalogue import HAZARD, Test
from .._data import Form, is_stopped_at_failures
from .._empirical import EmpiricalLimits, OwnMean
from .._families import Ending, Fit
from .._families.modes.distribution import Mixture, NormalMixture
from .._quantities import Quantity
from .._request import Request
from .._runtime.checks import MAX_REPEATED
from .._types import Array
from .describe import FEW_VALUES, Facts
from .status import Flags, Status
from .views import View


class PValueCase(NamedTuple):
    request: Request
    facts: Facts
    test: Test


class LevelCase(NamedTuple):
    request: Request
    #: The failures, or detects, at each sample's smallest level, and the test's degrees of freedom.
    fewest: Array
    df: int


class RejectionCase(NamedTuple):
    request: Request
    fit: Fit
    n: Array


class Found(NamedTuple):
    estimate: Array
    lower: Array
    upper: Array
    #: Whether either limit is rough, and the larger of their leverages.
    is_rough: Array
    leverage: Array


class LimitCase(NamedTuple):
    request: Request
    facts: Facts
    view: View
    quantity: Quantity
    found: Found


class EmpiricalCase(NamedTuple):
    request: Request
    facts: Facts
    overlaps: bool
    found: EmpiricalLimits


class MeanCase(NamedTuple):
    request: Request
    facts: Facts
    mean: OwnMean


Case = PValueCase | LevelCase | RejectionCase | LimitCase | EmpiricalCase | MeanCase


class Rule(NamedTuple):
    """A condition under which a p-value or a confidence limit is known to mislead."""

    name: str
    #: Takes a case and the threshold, and says which samples break the rule.
    condition: Callable[[Any, Any], Array]
    threshold: float | None
    #: The cause and the remedy, or a function that words them for a request.
    advice: str | Callable[[Request], str]
    #: The script in `validation/` that measures error rates on such designs, or a paper.
    study: str

    def is_broken(self, case: Case) -> Array:
        return self.condition(case, self.threshold)


def flagged(flags: Flags, rules: Iterable[Rule], case: Case, among: Array | bool = True) -> Flags:
    """The flags, with the first rule that each sample breaks unless it has a status already."""
    for rule in rules:
        advice = rule.advice if isinstance(rule.advice, str) else rule.advice(case.request)
        detail = f"{advice} (rule: {rule.name})"
        flags = flags.adding(rule.is_broken(case) & among, Status.unreliable, detail)
    return flags


def crowding(facts: Facts) -> Array:
    """The squared number of fitted locations over the number of units, or 0 without regressors.

    The bias of the residuals grows with it. Survivors count only up to four for each failure.
    """
    units = np.minimum(facts.n, 5 * facts.events)
    return np.where(facts.regressors > 0, (facts.regressors + 1) ** 2 / units, 0)


def _is_crowded(case: PValueCase | LimitCase, most: float) -> Array:
    """Whether `crowding` exceeds `most`, or less if a fitted end can close in on the residuals."""
    return crowding(case.facts) > most * (0.6 if case.request.distribution.moving_support else 1)


# Rules for p-values and limits alike.

FEW_CLUSTERS = Rule(
    "few clusters",
    lambda case, fewest: case.facts.clusters < fewest,
    threshold=10,
    advice="under 10 clusters say too little about how much clusters differ. Use shorter blocks "
    "if they would still be long beside the correlation, or gather more data",
    study="dependence.py",
)
UNEVEN_CLUSTERS = Rule(
    "uneven clusters",
    lambda case, fewest: case.facts.effective_clusters < fewest,
    threshold=6,
    advice="a few clusters hold most of the units, so they say too little about how much clusters "
    "differ. Split the largest if its parts are independent, or keep a random part of it",
    study="dependence.py",
)

# Rules for p-values.


def _has_few_timed_failures(case: PValueCase, fewest: float) -> Array:
    """Whether too few failures have two bounds to estimate `hazard`'s covariance.

    Every ten units in the sample, however they were observed, count as one more such failure.
    """
    one_sided, two_sided, _, _ = case.facts.censoring
    is_few = two_sided + case.facts.n / 10 < fewest
    return (case.test is HAZARD) & is_few & (one_sided > two_sided)


def _has_few_exact_values(case: PValueCase, fewest: float) -> Array:
    """Whether exact values are too few, for the share of them that intervals overlap.

    `hazard` gives too small a variance to a bin with part of an interval and no exact value.
    """
    _, _, exact, overlapped = case.facts.censoring
    share_overlapped = overlapped / exact
    return (case.test is HAZARD) & (exact < fewest * share_overlapped)


def _has_few_detects(case: PValueCase, fewest: float) -> Array:
    """Whether detects are so few that most of `hazard`'s bins lie below the detection limit."""
    facts = case.facts
    is_few = (facts.detects < fewest) & (facts.detects < facts.n / 4)
    return (case.test is HAZARD) & is_few & (facts.censoring.exact > 0)


def _has_small_fixed_count(case: PValueCase, fewest: float) -> Array:
    """Whether a small number of failures was set beforehand, and no spread is estimated.

    `hazard`'s rule is for a count that varies, so its p-value is then too small.
    """
    family, facts = case.request.family, case.facts
    applies = case.test is HAZARD and len(family.estimated) < 2 and not family.distribution.discrete
    return applies & facts.is_count_fixed & (facts.n - facts.n_censored < fewest)


def _about_vague_times(request: Request) -> str:
    remedy = "Gather more units" if request.given.has("clusters") else "Pass method='auto'"
    return f"so few failures are closely placed that the p-value is too small. {remedy}"


def _is_crowded_test(case: PValueCase, most: float) -> Array:
    # Residuals from a normal's mean are normal still, so only censoring biases them.
    return _is_crowded(case, most * (10 if case.request.family.traits.is_normal else 1))


def _about_crowding(request: Request) -> str:
    if request.given.has("clusters"):
        remedy = "Use fewer regressors. Lots that are passed as factors= need no clusters="
    elif request.method == "asymptotic":
        remedy = "Pass method='auto', which simulates such samples"
    else:
        remedy = (
            f"Pass method='simulate', which is slow and takes up to {MAX_REPEATED:,} units of "
            "weights=, or use fewer regressors"
        )
    return f"with so many regressors for so few units, the p-value is too small. {remedy}"


SMALL_FIXED_COUNT = Rule(
    "small fixed count", _has_small_fixed_count, FEW_VALUES, _about_vague_times, "levels.py"
)
#: Where one of these is broken, `method="auto"` simulates in place of the large-sample rule.
MENDED_BY_SIMULATION = (
    SMALL_FIXED_COUNT,
    Rule("few detects", _has_few_detects, 30, _about_vague_times, "levels.py"),
    Rule("few timed failures", _has_few_timed_failures, 7, _about_vague_times, "levels.py"),
    Rule("few exact values", _has_few_exact_values, 40, _about_vague_times, "levels.py"),
    Rule("crowded test", _is_crowded_test, 0.2, _about_crowding, "regressors.py"),
)
FOR_LARGE_SAMPLE_RULES = (FEW_CLUSTERS, UNEVEN_CLUSTERS, *MENDED_BY_SIMULATION)
SMALL_LEVELS = Rule(
    "small levels",
    lambda case, fewest: case.fewest < fewest * np.sqrt(case.df),
    threshold=20,
    advice="with so few failures at a level, the large-sample p-value can be too small. Pass "
    f"method='simulate', which takes up to {MAX_REPEATED:,} units of weights=, or merge levels",
    study="groups.py",
)
FOR_FIELD_BOOTSTRAP = (
    # With fewer, the fitted locations scatter so widely that replicates are unlike the sample.
    Rule(
        "few units per regressor",
        lambda case, fewest: case.facts.n < fewest * (case.facts.regressors + 1),
        threshold=4,
        advice="with under 4 units for each regressor, even a simulated p-value can be too small. "
        "Use fewer regressors, or pass 10 or more lots as clusters=",
        study="regressors.py",
    ),
)


def _has_a_mode_held_wide(case: RejectionCase, fewest: float) -> Array:
    mixture = case.request.distribution
    if not isinstance(mixture, NormalMixture):
        return np.zeros(len(case.n), bool)
    return case.n * mixture.share_held_wide(case.fit) >= fewest


#: These apply only where a test rejects.
FOR_REJECTIONS = (
    Rule(
        "narrow mode",
        _has_a_mode_held_wide,
        threshold=5,
        advice="a mode is narrower than the fit allows, which is a twentieth of the sample's "
        "standard deviation or one step of rounding, and that alone may be why the mixture is "
        "rejected. If the modes are far apart, split the values between them and fit each part. "
        "If many values are equal, count those apart",
        study="modes.py",
    ),
)

# Rules for confidence limits.


def _is_irregular(case: LimitCase, most_parameters: float) -> Array:
    """Whether the fit is no regular maximum. A kink counts only if a shape is estimated too."""
    ending, is_simple = case.view.mle.ending, len(case.request.family.estimated) <= most_parameters
    return (ending != Ending.likelihood) & ~((ending == Ending.kink) & is_simple)


def _has_no_value_to_spare(case: LimitCase, _: None) -> Array:
    facts = case.facts
    count = len(case.request.family.estimated) + facts.regressors
    return facts.is_count_fixed & (facts.n - facts.n_censored == count) & (count > 1)


def _has_fewer_failures_than_parameters(case: LimitCase, _: None) -> Array:
    return case.facts.events < len(case.request.family.estimated) + case.facts.regressors


def _barely_shows_modes(case: LimitCase, fewest: float) -> Array:
    """Whether a family of failure modes has few failures, for a quantity that needs many.

    With only one mode, the data themselves show a share that fails within their range.
    """
    modes, quantity = case.request.family.traits.failure_modes, case.quantity
    is_few = bool(modes) & (case.facts.events < fewest)
    if modes == "limited" and quantity.needs_no_family and quantity.point_is_a_value:
        places = quantity.places(case.found.estimate)
        return is_few & (np.max(places, axis=0) > case.view.recorded.extremes()[1])
    return is_few


def _about_few_in_modes(request: Request) -> str:
    if isinstance(request.distribution, NormalMixture):
        return (
            "so few values barely show the modes, and the limits miss too often. If you know which "
            "population each value is from, group by that. Otherwise use 'empirical'"
        )
    return (
        "so few failures barely show the modes, and the limits miss too often. One "
        "Weibull may pass a test here and still be far off in the tails. If you know by which "
        "mode each unit failed, fit 'weibull' to each mode with event=df['mode'] == name, so that "
        "the other failures count as survivors, and multiply the modes' survival probabilities"
    )


def _is_mostly_unseen(case: LimitCase, least: float) -> Array:
    if not (case.request.given.has("entry", "cutoff") and case.quantity.is_of_all_values):
        return np.zeros(len(case.facts.n), bool)
    return case.view.share_seen(case.quantity.survived) < least


def _has_rival_maxima(case: LimitCase, fewest: float) -> Array:
    """Whether a mode's parameter rests on clusters, or on few failures. A mixture needs tenfold."""
    modes = case.request.family.traits.failure_modes
    is_few = case.facts.events < fewest * (10 if modes == "mixture" else 1)
    is_parameter = bool(modes) and case.quantity.is_parameter
    return is_parameter & (is_few | (case.facts.clusters < np.inf))


def _is_stopped_within_a_step(case: LimitCase, fewest: float) -> Array:
    """Whether every survivor was withdrawn within the narrow interval of the last failure.

    In a test that stops at a set time, a failure would seldom fall in so narrow a last interval.
    """
    data, facts = case.view.recorded, case.facts
    is_few = (facts.failures < fewest) & (facts.failures < facts.n)
    if data.form is not Form.GENERAL or case.request.distribution.discrete or not is_few.any():
        return np.zeros(len(is_few), bool)
    seen, has_failed = data.units > 0, data.upper < np.inf
    start, end = (np.max(x, axis=1, where=seen & has_failed, initial=-np.inf) for x in data[:2])
    is_within = (start[:, None] <= data.lower) & (data.lower <= end[:, None])
    origin = 0 if case.request.distribution.bottom == 0 else data.extremes()[0]
    is_narrow = (start < end) & (facts.failures * (end - start) < 0.2 * (end - origin))
    return is_few & is_narrow & (is_within | has_failed | ~seen).all(axis=1)


def _is_stopped_across_stresses(case: LimitCase, fewest: float) -> Array:
    """Whether one failure stopped the test at every value of the regressors."""
    data, bottom = case.view.recorded, case.request.distribution.bottom
    is_few = case.facts.failures < fewest
    if data.design is None or not is_few.any():
        return np.zeros(len(is_few), bool)
    as_one = is_stopped_at_failures(data._replace(design=None), bottom)
    is_unallowed_for = as_one & ~is_stopped_at_failures(data, bottom) & (data.lower < data.upper)
    return is_few & is_unallowed_for.any(axis=1)


def _is_in_an_unseen_tail(case: LimitCase, fewest: float) -> Array:
    """Whether few units lie beyond the quantity, and a mixture's modes overlap.

    The data then do not say which mode makes that tail.
    """
    mixture, fit, n = case.view.distribution, case.view.fit, case.facts.n
    if not isinstance(mixture, Mixture):
        return np.zeros(len(n), bool)
    x = np.column_stack(case.quantity.places(case.found.estimate))
    below = np.exp(mixture.tails_at(x, fit).log_cdf)
    return (n * np.minimum(below, 1 - below).min(axis=1) < fewest) & ~mixture.are_apart(fit, n)


def _is_past_the_estimate(case: LimitCase, _: None) -> Array:
    estimate, lower, upper, *_others = case.found
    return ((lower > estimate) | (upper < estimate)) & (not case.quantity.is_prediction)


#: These rest on the fit and on the search for a limit. They come before the status `ties`.
FOR_LIMIT_SEARCHES = (
    # Without clusters such a limit is exact, and no rule is asked about it.
    Rule(
        "no failure in clusters",
        lambda case, _: np.logical_or(*case.view.is_one_sided),
        threshold=None,
        advice="with no failure the data cannot show how alike a cluster's units are, and the "
        "limit takes them as independent. For a safe limit, keep one unit of each cluster",
        study="dependence.py",
    ),
    Rule(
        "irregular fit",
        _is_irregular,
        threshold=2,
        advice="the fit is at a limit of the family, at a kink or by spacings, so its limits are "
        "uncorrected and may miss too often. A simpler family that fits as well may serve within "
        "the range of the data, but it need not beyond",
        study="coverage_sweep.py",
    ),
    # A cluster with this much of the weight pulls the fit to itself, which hides how far off it is.
    Rule(
        "one dominant cluster",
        lambda case, most: case.found.leverage > most,
        threshold=0.6,
        advice="most of what is known of this quantity comes from one cluster, as when it has most "
        "of the failures or is alone at a level of a regressor. Gather more such clusters",
        study="coverage_sweep.py",
    ),
    Rule(
        "rough search",
        lambda case, _: case.found.is_rough,
        threshold=None,
        advice="the likelihood is too irregular near a limit to place it surely, and one that is "
        "missing was not found. A family with fewer parameters, or a lower confidence, may serve",
        study="coverage_sweep.py",
    ),
)
#: Even exact limits are held to this, since a quantity's own formulas could be at fault.
FOR_ANY_LIMITS = (
    Rule(
        "limit past the estimate",
        _is_past_the_estimate,
        threshold=None,
        advice="a limit lies on the wrong side of its estimate, so at least one of the two is "
        "wrong. A family with fewer parameters may serve",
        study="coverage_sweep.py",
    ),
)
#: These rest on the design of the sample.
FOR_LIMITS = (
    Rule(
        "forecast in clusters",
        lambda case, _: case.quantity.is_prediction & (case.facts.clusters < np.inf),
        threshold=None,
        advice="survivors in one cluster may fail together, and the prediction limits take them "
        "as independent. If the clusters are a few lots, pass them as factors= instead",
        study="forecasts.py",
    ),
    FEW_CLUSTERS,
    UNEVEN_CLUSTERS,
    # Past this, one end of a 90% interval for a Weibull's shape misses over 6.5% of the time.
    Rule(
        "crowded limits",
        _is_crowded,
        threshold=0.8,
        advice="with so many regressors for so few units the spread is underestimated, and the "
        "limits miss too often. Use fewer, or pass 10 or more lots as clusters=",
        study="coverage_sweep.py",
    ),
    Rule(
        "fewer failures than parameters",
        _has_fewer_failures_than_parameters,
        threshold=None,
        advice="there are fewer failures, or detects, than parameters. Give the shape or the "
        "spread in fixed=, if it is known",
        study="coverage_sweep.py",
    ),
    Rule(
        "no value to spare",
        _has_no_value_to_spare,
        threshold=None,
        advice="with only as many values as parameters, one limit misses nearly twice as often as "
        "it should. A Weibull's or a lognormal's quantiles have exact limits even then",
        study="limits.py",
    ),
    Rule(
        "rounded stop",
        _is_stopped_within_a_step,
        threshold=30,
        advice="the test seems to have stopped at a failure whose time is rounded, and then one "
        "limit misses too often. The step is small, so give the times as exact, with the "
        "survivors at the time of the last failure",
        study="limits.py",
    ),
    Rule(
        "stopped across stresses",
        _is_stopped_across_stresses,
        threshold=30,
        advice="one early failure stopped the test at every value of the regressors, and then one "
        "limit misses too often. If the survivors in fact ran on, give the time when they stopped. "
        "Otherwise allow for it with a higher confidence",
        study="coverage_sweep.py",
    ),
    Rule(
        "mostly unseen",
        _is_mostly_unseen,
        threshold=0.05,
        advice="under the fit, over 95% of the values lie below every entry or above every cutoff, "
        "so the data say next to nothing of them. For the values above the entry, pass it as "
        "survived= too. For a cutoff, wait for later records, or give the scale in fixed=",
        study="limits.py",
    ),
    Rule(
        "barely shown modes",
        _barely_shows_modes,
        threshold=30,
        advice=_about_few_in_modes,
        study="coverage_sweep.py",
    ),
    Rule(
        "unseen tail",
        _is_in_an_unseen_tail,
        threshold=5.5,
        advice="the modes overlap and few units lie beyond this point, so the data do not say "
        "which mode makes the tail, and one limit can miss four times as often as it should. Ask "
        "for a quantile with more than five units on either side",
        study="limits.py",
    ),
    Rule(
        "rival maxima",
        _has_rival_maxima,
        threshold=100,
        advice="with clusters or so few failures, quite different modes fit nearly as well, and "
        "the limits of their parameters miss too often. Ask for quantile= or cdf=, on which they "
        "agree",
        study="coverage_sweep.py",
    ),
)


# Rules for "empirical".

FOR_EMPIRICAL = (
    Rule(
        "overlapping intervals",
        lambda case, _: np.full(len(case.facts.n), case.overlaps),
        threshold=None,
        advice="the intervals overlap, so the failures by each time cannot be counted and there "
        "are no limits. Widen the intervals to times that all units share, or use a family",
        study="Fay, Brittain and Proschan (2013)",
    ),
    Rule(
        "thin risk set",
        lambda case, most: case.found.overlooked > most,
        threshold=0.5,
        advice="so few units were at risk just after the least entry, or just before the greatest "
        "cutoff, that they may hide what happened there. Condition on a later age, which many had "
        "entered by: keep the values above it, and raise every earlier entry to it. A plot's y "
        "axis names such an age. For cutoffs, do the same from the top down",
        study="distribution_free.py",
    ),
    FEW_CLUSTERS,
    UNEVEN_CLUSTERS,
    Rule(
        "rare in clusters",
        lambda case, fewest: case.found.shown_by < fewest,
        threshold=5,
        advice="so few clusters show the values beyond this point that the limit on that side can "
        "miss many times as often as it should. Ask for a point nearer the median, gather more "
        "clusters, or use a family that fits",
        study="own_clusters.py",
    ),
)


def _is_too_skewed(case: MeanCase, factor: float) -> Array:
    """Whether there are under 28 + `factor` × skewness² values, as in Cochran's rule.

    The skewness is that of the sample's body. Its own is least in just the samples that lack the
    rare large values, whose limits miss. Ties or two modes can make a body look far more skewed
    than the whole, so twice the sample's own is taken if that is less.
    """
    mean = case.mean
    skewness = np.fmin(mean.skewness_of_the_body(), 2 * np.abs(mean.skewness()))
    return mean.size < 28 + factor * skewness**2


_FOR_A_MEAN = "Gather more values, or use a family that fits"
#: These come after `FOR_EMPIRICAL`. No limit on a mean can hold for every distribution.
FOR_OWN_MEANS = (
    Rule(
        "few values for a mean",
        lambda case, fewest: case.facts.n < fewest,
        threshold=30,
        advice="so few values cannot show how skewed they are, and if they are, the data's own "
        f"limit of the mean on the long side misses too often. {_FOR_A_MEAN}",
        study="own_mean.py",
    ),
    Rule(
        "censored end",
        lambda case, most: case.mean.pull_of_the_last(case.facts.n) > most,
        threshold=0.25,
        advice="a few values at one end stand for many censored ones, so the data hardly show "
        "that end, and the mean depends on it. Ask for a quantile, or use a family that fits",
        study="own_mean.py",
    ),
    Rule(
        "skewed mean",
        _is_too_skewed,
        threshold=25,
        advice="the values are so skewed that the mean depends on rare ones, which a sample of "
        f"this size may lack, so its own limit on the long side misses too often. {_FOR_A_MEAN}",
        study="own_mean.py",
    ),
)
