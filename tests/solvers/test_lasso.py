import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.linear_model import Lasso

from solvers.errors import SolverError
from solvers.lasso import lasso


def problem(seed, rows):
    generator = np.random.default_rng(seed)
    regressors = generator.normal(size=(rows, 12)) + generator.normal(size=(rows, 1)) + 3
    responses = regressors[:, :3] @ generator.normal(size=(3, 4)) + generator.normal(size=(rows, 4))
    return regressors, responses


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from([10, 80]), st.floats(0.02, 0.5))
def test_it_finds_the_coefficients_of_scikit_learn(seed, rows, penalty):
    regressors, responses = problem(seed, rows)
    intercepts, slopes = lasso(regressors, responses, penalty, 1e-9, 200_000)
    peer = Lasso(penalty, tol=1e-12, max_iter=200_000).fit(regressors, responses)
    assert pytest.approx(peer.coef_, abs=1e-5) == slopes.T
    assert intercepts == pytest.approx(peer.intercept_, abs=1e-4)


def test_a_large_penalty_leaves_the_mean():
    regressors, responses = problem(1, 50)
    intercepts, slopes = lasso(regressors, responses, 100)
    assert not slopes.any()
    assert intercepts == pytest.approx(responses.mean(axis=0))


def test_it_says_so_if_it_does_not_converge():
    with pytest.raises(SolverError, match="10 iterations"):
        lasso(*problem(1, 50), 0.01, tolerance=1e-12, max_iterations=10)
