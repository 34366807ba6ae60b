import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize
from scipy.spatial import KDTree
from scipy.special import ndtri

from models import interpolation
from models.interpolation import interpolate, local_weights
from models.sampling import correlated_points, latin_hypercube


def design(factors, draws):
    return np.column_stack(list(latin_hypercube("abcdefghij"[:factors], draws, 0).values()))


def hourly(draws, prices, points, neighbours=24, net_demand=None):
    """The interpolated prices as (point, hour)."""
    net_demand = prices if net_demand is None else net_demand
    cloud = interpolate(draws, prices, net_demand, points, neighbours)
    return np.array([cents.ravel() for cents in cloud.hours()]).T / 100


def weights_of(known, wanted, count):
    """Each point's neighbours, and its weights on them."""
    weights = local_weights(known, wanted, count)
    return weights.indices.reshape(len(wanted), -1), weights.data.reshape(len(wanted), -1)


def scattered(dimensions, wanted=5):
    generator = np.random.default_rng(dimensions)
    return generator.normal(size=(200, dimensions)), generator.normal(size=(wanted, dimensions))


def generic_weights(neighbours, point, ridge):
    """Equation 2.18 by SLSQP."""
    count = len(neighbours)
    return minimize(
        lambda w: ((point - w @ neighbours) ** 2).sum() + ridge * w @ w,
        np.full(count, 1 / count),
        method="SLSQP",
        jac="3-point",
        constraints=LinearConstraint(np.ones(count), 1, 1),
        options={"ftol": 1e-14, "maxiter": 500},
    ).x


def test_neighbours_are_the_nearest_by_euclidean_distance():
    known, wanted = scattered(4, 50)
    nearest, _ = weights_of(known, wanted, 9)
    assert np.array_equal(np.sort(nearest), np.sort(KDTree(known).query(wanted, 9)[1]))


def test_without_the_ridge_the_weights_solve_equation_2_18(monkeypatch):
    monkeypatch.setattr(interpolation, "_RIDGE", 1e-7)
    known, wanted = scattered(6)
    for point, nearest, weights in zip(wanted, *weights_of(known, wanted, 4), strict=True):
        assert weights == pytest.approx(generic_weights(known[nearest], point, 0), abs=1e-4)


@pytest.mark.parametrize(("dimensions", "count"), [(6, 4), (3, 12)])
def test_with_it_they_solve_the_penalised_equation(dimensions, count):
    known, wanted = scattered(dimensions)
    for point, nearest, weights in zip(wanted, *weights_of(known, wanted, count), strict=True):
        ridge = interpolation._RIDGE * ((known[nearest] - point) ** 2).sum(axis=1).mean()
        assert weights == pytest.approx(generic_weights(known[nearest], point, ridge), abs=1e-4)


@pytest.mark.parametrize(("ridge", "tolerance"), [(1e-9, 1e-6), (interpolation._RIDGE, 0.02)])
def test_a_linear_response_is_exact_but_for_the_ridge(monkeypatch, ridge, tolerance):
    monkeypatch.setattr(interpolation, "_RIDGE", ridge)
    known, wanted = scattered(4, 300)
    nearest, weights = weights_of(known, wanted, 24)
    slopes = np.array([0.8, -0.5, 0.3, 0.1])
    errors = (weights * (7 + known @ slopes)[nearest]).sum(axis=1) - (7 + wanted @ slopes)
    assert errors.std() + abs(errors.mean()) < tolerance


def test_neighbours_that_coincide_with_the_point_share_the_weight():
    _, weights = weights_of(np.ones((4, 2)), np.ones((1, 2)), 10)
    assert weights.tolist() == [[0.25] * 4]


def test_prices_that_are_linear_in_the_factors_take_the_points_correlation():
    draws, slopes = design(3, 100), np.array([12, 8, 0])
    shape = np.repeat(np.linspace(-20, 20, 124), 6)
    prices = 60 + (ndtri(draws) @ slopes)[:, None] + shape
    points = correlated_points(np.array([[1, -0.7, 0], [-0.7, 1, 0], [0, 0, 1]]), 6_000, 1)
    exact = np.sort(60 + ndtri(points) @ slopes)[:, None] + shape
    assert exact[:, 0].std() < 0.7 * prices[:, 0].std()
    assert np.abs(np.sort(hourly(draws, prices, points), axis=0) - exact).mean() < 0.05


@pytest.mark.parametrize("hours", [672, 743, 745])
def test_unrelated_wind_profiles_keep_their_hourly_variance(hours):
    draws = design(4, 100)
    wind = np.random.default_rng(0).normal(0, 20, (100, hours))
    prices = 60 + 5 * ndtri(draws[:, :1]) + wind
    found = hourly(draws, prices, correlated_points(np.eye(4), 1_000, 1))
    assert found.shape == (1_000, hours)
    kept = found.std(axis=0) / prices.std(axis=0)
    assert kept.mean() == pytest.approx(1, abs=0.01)
    assert kept.min() > 0.85
    assert found.mean(axis=0) == pytest.approx(prices.mean(axis=0), abs=0.6)


def test_when_a_point_has_fewer_zero_prices_than_its_draw_the_tightest_hours_leave_zero():
    draws, net_demand = design(2, 20), np.random.default_rng(0).permutation(720) / 720
    prices = 100 * np.maximum(net_demand - 0.8 * draws[:, :1], 0)
    points = correlated_points(np.eye(2), 400, 1)
    found = hourly(draws, prices, points, 6, np.tile(net_demand, (20, 1)))
    assert np.diff(found.mean(axis=0)[net_demand.argsort()]).min() > -0.05


@settings(derandomize=True, deadline=None, max_examples=20, database=None)
@given(st.integers(0, 2**32), st.integers(8, 30), st.integers(1, 10), st.integers(2, 40))
def test_no_point_leaves_the_range_of_the_draws(seed, count, factors, neighbours):
    generator = np.random.default_rng(seed)
    spiky = 50 * generator.standard_cauchy((count, 1)) + generator.normal(0, 30, (count, 720))
    prices = spiky.clip(0, 180.3).round(2)
    points = generator.uniform(1e-6, 1 - 1e-6, (5 * count, factors))
    found = hourly(design(factors, count), prices, points, neighbours)
    assert prices.min() <= found.min() <= found.max() <= prices.max()


def test_draws_that_all_clear_at_one_price_give_that_price():
    found = hourly(design(3, 10), np.full((10, 720), -1.25), correlated_points(np.eye(3), 50, 0))
    assert np.unique(found).tolist() == [-1.25]


def test_the_points_have_as_many_low_hours_as_the_draws():
    draws, generator = design(6, 100), np.random.default_rng(0)
    surplus = generator.random((100, 720)) < generator.uniform(0, 0.6, (100, 1))
    prices = np.where(surplus, 0, 80 + 10 * ndtri(draws[:, :1]))
    found = hourly(draws, prices, correlated_points(np.eye(6), 2_000, 1))
    assert (found == 0).mean() == pytest.approx(surplus.mean(), abs=0.01)
    assert not ((found > 0) & (found < 40)).any()
