import itertools

import clarabel
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import linprog
from sklearn.linear_model import QuantileRegressor
from statsmodels.regression.quantile_regression import QuantReg

from solvers.errors import SolverError
from solvers.frisch_newton import PinballProgramme, minimise_pinball
from solvers.quantile_regression import fit_noncrossing, fit_quantile
from tests.support import SHARED, needs_shared

LEVELS = np.array([0.1, 0.4, 0.5, 0.9])


def sample(rows=200, columns=4, seed=0):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(rows), rng.uniform(-1, 2, (rows, columns - 1))])
    noise = (1.2 + design[:, -1]) * rng.standard_t(3, rows)
    return design, design @ rng.normal(size=columns) + noise


def loss(design, response, level, coefficients, weights=None):
    residuals = response - design @ coefficients
    return np.average(np.maximum(level * residuals, (level - 1) * residuals), weights=weights)


def joint_loss(design, response, planes, weights=None):
    return sum(loss(design, response, *pair, weights) for pair in zip(LEVELS, planes, strict=True))


def scikit_learn_fit(design, response, level, weights=None):
    model = QuantileRegressor(quantile=level, alpha=0, fit_intercept=False)
    return model.fit(design, response, sample_weight=weights).coef_


def corners(lower, upper):
    return np.unique(list(itertools.product(*zip(lower, upper, strict=True))), axis=0)


def textbook_programme(design, response, weights, lower, upper):
    """min c·x subject to Ax ≤ b, over coefficients and row losses, with every corner listed."""
    fitted = sparse.kron(sparse.eye(len(LEVELS)), design)
    slope, targets = np.repeat(LEVELS, len(response)), np.tile(response, len(LEVELS))
    losses = -sparse.eye(len(slope))
    crossing = sparse.kron(-np.diff(np.eye(len(LEVELS)), axis=0), corners(lower, upper))
    matrix = sparse.bmat(
        [
            [sparse.diags(-slope) @ fitted, losses],
            [sparse.diags(1 - slope) @ fitted, losses],
            [crossing, None],
        ],
        format="csc",
    )
    limits = np.r_[-slope * targets, (1 - slope) * targets, np.zeros(crossing.shape[0])]
    costs = np.r_[np.zeros(fitted.shape[1]), np.tile(weights / weights.sum(), len(LEVELS))]
    return costs, matrix, limits


def test_an_intercept_alone_gives_the_order_statistic():
    response = np.array([7.0, 1, 100, 3, 5])
    assert fit_quantile(np.ones((5, 1)), response, 0.5) == pytest.approx([5])
    assert fit_quantile(np.ones((5, 1)), response, 0.3) == pytest.approx([3])
    assert fit_quantile(np.ones((5, 1)), response, 0.5, np.array([9.0, 1, 1, 0, 1])) == (
        pytest.approx([7])
    )


@pytest.mark.parametrize("level", [0.01, 0.3, 0.5, 0.99])
def test_agrees_with_scikit_learn_and_statsmodels(level):
    design, response = sample(rows=500)
    ours = fit_quantile(design, response, level)
    theirs = QuantReg(response, design).fit(q=level, max_iter=5000, p_tol=1e-9).params

    np.testing.assert_allclose(ours, scikit_learn_fit(design, response, level), atol=1e-5)
    assert loss(design, response, level, ours) == pytest.approx(
        loss(design, response, level, theirs), abs=1e-6
    )


@needs_shared
def test_agrees_with_r():
    folder = SHARED / "data" / "reference"
    data = pl.read_csv(folder / "regression_sample.csv").to_numpy()
    design, response = np.column_stack([np.ones(len(data)), data[:, 1:]]), data[:, 0]
    fits = pl.read_csv(folder / "quantile_regression_fits.csv")
    for level, expected_loss, *expected in fits.iter_rows():
        ours = fit_quantile(design, response, level)
        assert loss(design, response, level, ours) == pytest.approx(expected_loss, abs=1e-8)
        np.testing.assert_allclose(ours, expected, atol=1e-4)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    seed=st.integers(0, 10_000),
    rows=st.integers(1, 80),
    level=st.floats(0.01, 0.99),
    tied_share=st.sampled_from([0, 0.5, 0.9, 1]),
    magnitude=st.integers(-9, 9),
)
def test_ties_collinearity_and_units_do_not_change_the_optimum(
    seed, rows, level, tied_share, magnitude
):
    design, response = sample(rows, seed=seed)
    response = np.maximum(response - np.quantile(response, tied_share), 0)
    weights = np.random.default_rng(seed).lognormal(size=rows)
    awkward = np.column_stack([design, design[:, 1] - 2 * design[:, 2], np.zeros(rows)])
    awkward *= [1, 1e8, 1e-8, 1, 1e3, 1]
    unit = 10.0**magnitude if response.any() else 1

    ours = fit_quantile(awkward, response * unit, level, weights) / unit

    theirs = scikit_learn_fit(design, response, level, weights)
    assert loss(awkward, response, level, ours, weights) == pytest.approx(
        loss(design, response, level, theirs, weights), abs=1e-7
    )


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    seed=st.integers(0, 10_000),
    level=st.sampled_from([0.002, 0.05, 0.3, 0.5, 0.97]),
    tied_share=st.sampled_from([0, 0.3, 0.8]),
    weight_spread=st.sampled_from([0, 2]),
)
def test_screening_a_large_sample_keeps_the_optimum(seed, level, tied_share, weight_spread):
    design, response = sample(rows=3000, seed=seed)
    rare = np.arange(3000) < 5
    design = np.column_stack([design, rare, 2 * design[:, 1]])
    response = np.maximum(response + 20 * rare - np.quantile(response, tied_share), 0)
    weights = np.random.default_rng(seed).lognormal(0, weight_spread, 3000)
    weights /= weights.sum()

    ours = fit_quantile(design, response, level, weights)

    bounds = np.outer(weights, [level - 1, level]) * 3000
    dual = linprog(-response, A_eq=design.T, b_eq=np.zeros(6), bounds=bounds)
    assert loss(design, response, level, ours, weights) == pytest.approx(-dual.fun / 3000, abs=1e-7)


def test_duplicate_columns_share_their_effect():
    design, response = sample()
    single = fit_quantile(design, response, 0.3)
    double = fit_quantile(np.column_stack([design, design[:, -1]]), response, 0.3)
    np.testing.assert_allclose(double[-2:], single[-1] / 2, atol=1e-6)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(
    seed=st.integers(0, 10_000),
    rows=st.integers(3, 60),
    reach=st.sampled_from([0, 1, 30]),
    tied_share=st.sampled_from([0, 0.45, 1]),
    collinear=st.booleans(),
)
def test_joint_fit_agrees_with_highs_and_never_crosses(seed, rows, reach, tied_share, collinear):
    design, response = sample(rows, seed=seed)
    response = np.maximum(response - np.quantile(response, tied_share), 0)
    if collinear:
        design[:, 1] = 2 * design[:, 2]
    weights = np.random.default_rng(seed).uniform(0.1, 3, rows)
    margin = reach * np.array([0, 1, 1, 1])
    lower, upper = design.min(axis=0) - margin, design.max(axis=0) + margin

    planes = fit_noncrossing(design, response, LEVELS, lower=lower, upper=upper, weights=weights)

    optimum = linprog(
        *textbook_programme(design, response, weights, lower, upper), bounds=(None, None)
    )
    assert joint_loss(design, response, planes, weights) == pytest.approx(optimum.fun, abs=1e-7)
    assert np.diff(corners(lower, upper) @ planes.T).min() > -1e-8


@pytest.mark.parametrize("penalty", [0.01, 50, [0, 0.1, 0, 2], [[1], [0], [0.1], [3]]])
def test_penalised_fit_agrees_with_clarabel(penalty):
    design, response = sample(rows=60)
    rng = np.random.default_rng(1)
    weights, prior = rng.uniform(0, 2, 60), rng.normal(size=(4, 4))
    lower, upper = design.min(axis=0), design.max(axis=0)
    costs, matrix, limits = textbook_programme(design, response, weights, lower, upper)
    curvature = np.zeros_like(costs)
    curvature[:16] = np.broadcast_to(penalty, (4, 4)).ravel()
    costs[:16] -= curvature[:16] * prior.ravel()
    options = clarabel.DefaultSettings()
    options.verbose, options.tol_gap_abs, options.tol_gap_rel = False, 1e-11, 1e-11
    cones = [clarabel.NonnegativeConeT(len(limits))]
    quadratic = sparse.diags(curvature, format="csc")
    optimum = clarabel.DefaultSolver(quadratic, costs, matrix, limits, cones, options).solve()

    planes = fit_noncrossing(
        design,
        response,
        LEVELS,
        lower=lower,
        upper=upper,
        weights=weights,
        prior=prior,
        penalty=penalty,
    )

    np.testing.assert_allclose(planes.ravel(), optimum.x[:16], atol=1e-4)


def test_a_strong_penalty_returns_the_prior():
    design, response = sample()
    prior = np.column_stack([LEVELS, np.full((4, 3), 0.5)])
    box = {"lower": design.min(axis=0), "upper": design.max(axis=0)}
    planes = fit_noncrossing(design, response, LEVELS, **box, prior=prior, penalty=1e9)
    np.testing.assert_allclose(planes, prior, atol=1e-6)


@pytest.mark.parametrize("fault", ["exact fit", "nearly constant column"])
def test_a_distant_prior_is_reached_from_degenerate_data(fault):
    design, response = sample()
    if fault == "exact fit":
        response = design.sum(axis=1)
    else:
        design[:, 1] = 2 + 1e-7 * design[:, 1]
    box = {"lower": design.min(axis=0), "upper": design.max(axis=0)}

    planes = fit_noncrossing(design, response, LEVELS, **box, prior=100, penalty=[0, 1e4, 1e4, 1e4])

    intercepts = np.quantile(response - 100 * design[:, 1:].sum(axis=1), LEVELS)
    expected = np.column_stack([intercepts, np.full((4, 3), 100)])
    np.testing.assert_allclose(planes[:, 1:], 100, atol=1e-3)
    assert joint_loss(design, response, planes) == pytest.approx(
        joint_loss(design, response, expected), rel=1e-4
    )


def test_a_column_unseen_in_training_keeps_its_prior():
    design, response = sample()
    design[:, 1] = 0
    box = {"lower": [1, 0, -1, -1], "upper": [1, 1, 2, 2]}
    planes = fit_noncrossing(design, response, LEVELS, **box, prior=3, penalty=[0, 0.1, 0, 0])
    np.testing.assert_allclose(planes[:, 1], 3, atol=1e-5)


def test_a_single_level_is_the_plain_fit():
    design, response = sample()
    planes = fit_noncrossing(design, response, [0.3], lower=-5, upper=5)
    np.testing.assert_allclose(planes, [fit_quantile(design, response, 0.3)], atol=1e-6)


def test_running_out_of_iterations_is_an_error():
    design, response = sample()
    no_penalty, no_constraint = np.empty((1, 0, 4)), np.empty((0, 4))
    programme = PinballProgramme(
        design.T, response, LEVELS[:1], no_penalty, np.empty((1, 0)), no_constraint
    )
    with pytest.raises(SolverError, match=r"2 iterations.*duality gap"):
        minimise_pinball(programme, np.zeros((1, 4)), max_iterations=2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"levels": [0.5, 0.5]}, "levels must increase"),
        ({"levels": [0.5, 1]}, "levels must increase"),
        ({"design": np.ones(200)}, "design must be a matrix"),
        ({"response": np.full(200, np.nan)}, "response must be finite"),
        ({"response": np.ones(7)}, "response has shape"),
        ({"weights": np.zeros(200)}, "not all zero"),
        ({"lower": 3}, "lower must not exceed"),
        ({"penalty": -1}, "must not be negative"),
    ],
)
def test_malformed_input_is_named(change, message):
    design, response = sample()
    arguments = {"design": design, "response": response, "levels": LEVELS, "lower": 0, "upper": 1}
    with pytest.raises(ValueError, match=message):
        fit_noncrossing(**arguments | change)
