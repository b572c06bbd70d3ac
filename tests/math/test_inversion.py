import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from gofaccessor._math import least_whole_number, solve_increasing


def test_roots_are_found_however_steep_or_far_off():
    targets = np.array([-1e12, -3, 0, 1e-5, 40, 1e200])
    assert_allclose(solve_increasing(np.sinh, targets), np.arcsinh(targets), 1e-12, 1e-15)
    assert_allclose(solve_increasing(lambda t: t / 1e6, targets[1:5]), 1e6 * targets[1:5], 1e-12)


def test_a_root_at_the_end_of_its_bracket_takes_few_steps():
    tried = []

    def steep(t):
        tried.append(t)
        return 5 * t

    assert_allclose(solve_increasing(steep, np.array([0.999]), 0, 0.2), 0.1998, 1e-12)
    assert len(tried) <= 6


def test_a_root_is_found_between_infinite_values():
    def cliffs(t):
        return np.where(np.abs(t - 0.3) < 0.01, t - 0.3, np.sign(t - 0.3) * np.inf)

    assert_allclose(solve_increasing(cliffs, np.array([0.005]), -1, 1), 0.305, 1e-12)


def test_one_row_of_targets_serves_several_functions():
    slopes, targets = np.array([[1.0], [4.0]]), np.array([[2.0, 8.0]])
    assert_allclose(solve_increasing(lambda t: slopes * t, targets), targets / slopes, 1e-12)


def test_no_root_is_never_a_number():
    roots = solve_increasing(np.tanh, np.array([2, np.nan, np.inf, -np.inf]))
    assert_array_equal(roots, [np.nan, np.nan, np.inf, -np.inf])


@given(st.lists(st.floats(-50, 50), min_size=2, max_size=5))
def test_a_root_does_not_depend_on_the_others(targets):
    together = solve_increasing(lambda t: t * t * t + t, np.array(targets))
    assert together[0] == solve_increasing(lambda t: t * t * t + t, np.array(targets[:1]))[0]


@given(st.integers(-(10**12), 10**12), st.integers(-(10**6), 10**6))
def test_the_least_whole_number_is_found_from_any_guess(answer, guess):
    unbounded = np.array([-np.inf]), np.array([np.inf])
    assert least_whole_number(lambda k, _: k >= answer, np.array([guess]), *unbounded) == answer


def test_the_search_for_a_whole_number_ends_where_there_is_none():
    always = np.array([True, False])
    bounds = np.full(2, -np.inf), np.full(2, np.inf)
    answers = least_whole_number(lambda k, _: always, np.zeros(2), *bounds)
    assert_array_equal(answers, [-np.inf, np.inf])
