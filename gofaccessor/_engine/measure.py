"""The third stage: computes a statistic on a fitted block, and checks that it can be judged."""

import numpy as np

from .._catalogue import Test
from .._catalogue.records import WeightedChiSquares
from .._samples import Block, Kind
from .._types import Array
from .describe.facts import Facts, Ties
from .describe.parts import Part
from .outcome import Outcome
from .route import Route
from .status import Status

_AT_MINIMUM = (
    "Most ties are at the smallest value: if it stands for a detection limit, give the limit and "
    "mark those rows with below="
)
_ON_EDGE = "A value on the edge makes this statistic infinite, but not those of cvm, ks or hazard"
_NO_STATISTIC = "the fit that the test itself needs was not found; choose another test"


def measure(outcome: Outcome, part: Part, facts: Facts, samples: Array, index: int) -> None:
    """Samples that cannot be judged get a status, and lose their route."""
    test, (rows, block, _) = outcome.tests[index], part

    def refuse(where: Array, status: Status, detail: str = "") -> None:
        if len(refused := samples[where]):
            outcome.flag(refused, index, status, detail)
            outcome.pending[refused, index] = Route.NONE

    if Kind.INTERVALS not in block.scheme.kinds and block.scheme.effective_n < test.min_n:
        return refuse(np.ones(len(rows), bool), Status.too_few)
    statistics = np.array([piece.compute(block) for piece in test.components])
    for piece, values in zip(test.components, statistics, strict=True):
        outcome.measured[piece.key][samples] = values

    if facts.edges:
        # On the edge, a statistic that is infinite may owe that to rounding alone.
        reached, passed = facts.edges.reached[rows], facts.edges.passed[rows]
        outcome.flag(samples[passed], index, Status.out_of_support)
        infinite = ~np.isfinite(statistics).all(axis=0)
        refuse(reached & ~passed & infinite, Status.out_of_support, _ON_EDGE)
    refuse(~block.fit.found, Status.no_fit)
    refuse(np.isnan(statistics).any(axis=0), Status.no_fit, _NO_STATISTIC)
    refuse(_too_few(outcome, part, facts, samples, test), Status.too_few)
    if np.count_nonzero(Route.takes_rows_as_recorded(outcome.pending[samples, index])):
        refuse(_no_freedom_left(outcome, block, samples, test), Status.too_few)
    at_a_tie = np.isinf(statistics[[piece.infinite_at_ties for piece in test.components]])
    if at_a_tie.size or np.count_nonzero(facts.ties.pairs):
        ties = Ties(*(counts[rows] for counts in facts.ties))
        flag_ties(outcome, at_a_tie.any(axis=0) | ties.exceed(test.most_ties), ties, samples, index)


def flag_ties(
    outcome: Outcome, tied: Array, ties: Ties, samples: Array, tests: Array | int
) -> None:
    at_minimum = 2 * ties.pairs_at_minimum > ties.pairs
    outcome.flag(samples[tied & at_minimum], tests, Status.ties, _AT_MINIMUM)
    outcome.flag(samples[tied], tests, Status.ties)


def _too_few(outcome: Outcome, part: Part, facts: Facts, samples: Array, test: Test) -> Array:
    too_few = facts.failures[part.rows] < test.min_failures
    if Kind.INTERVALS in part.block.scheme.kinds:
        too_few |= facts.n[part.rows] <= outcome.n_parameters[samples]
    return too_few


def _no_freedom_left(outcome: Outcome, block: Block, samples: Array, test: Test) -> Array:
    """Keeps the weights of a sample's own null. The fit may have used them all up."""
    if not isinstance(test.asymptotic, WeightedChiSquares):
        return np.zeros(len(samples), bool)
    outcome.weights[samples], outcome.freedom[samples] = test.asymptotic.weights(block)
    return outcome.weights[samples, -1] == 0
