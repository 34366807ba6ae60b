"""The contract that every family passes, then each family against outside references."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.integrate import quad, tanhsinh

from models.densities.family import NAMES, Parameters
from models.densities.power_tails import log_gamma_tail
from models.densities.registry import FAMILIES
from tests.support import SHARED, needs_shared

LEVELS = np.array([1e-4, 0.01, 0.2, 0.45, 0.7, 0.99, 1 - 1e-4])

every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)


def members(family, count, seed=0, reach=1.0):
    """Random parameters over a share of the range that a fit can reach, limits included."""
    rng = np.random.default_rng(seed)
    start = family.starting_values(centre=50, spread=10, skew=0)[0]
    values = []
    for name, link in family.links(start).items():
        spread = {"mu": 10, "sigma": 1, "nu": 2 if link.logarithmic else 5, "tau": 2}[name]
        predictor = link.predictor(start[name]) + reach * spread * rng.normal(size=count)
        values.append(link.invert(predictor).value)
    return Parameters(*values)


def central_difference(function, parameters, name):
    value = getattr(parameters, name)
    step = 1e-6 * np.maximum(np.abs(value), 0.1)
    above, below = (function(parameters._replace(**{name: value + s})) for s in (step, -step))
    return (above - below) / (2 * step)


@every_family
def test_the_density_integrates_to_the_cdf(family):
    parameters = members(family, 40, reach=0.5)
    points = family.quantile_table(LEVELS, parameters).T

    def integral(start, end):
        # On an arcsinh axis even the heaviest tails are short.
        def density(axis, *values):
            return np.exp(family.log_pdf(np.sinh(axis), Parameters(*values))) * np.cosh(axis)

        return tanhsinh(
            density, np.arcsinh(start), np.arcsinh(end), args=parameters, atol=1e-11, minlevel=6
        )

    from_mode = integral(parameters.mu, points).integral
    below_mode = integral(max(family.support_start, -1e12), parameters.mu).integral
    above_mode = integral(parameters.mu, 1e100 if family.name == "bcpe" else 1e12).integral

    np.testing.assert_allclose(family.cdf(points, parameters), below_mode + from_mode, atol=1e-7)
    np.testing.assert_allclose(below_mode + above_mode, 1, atol=1e-7)


@every_family
@settings(derandomize=True, deadline=None, max_examples=15)
@given(seed=st.integers(0, 10_000))
def test_the_quantile_inverts_the_cdf(family, seed):
    parameters = members(family, 300, seed)
    table = family.quantile_table(LEVELS, parameters)

    assert table.shape == (300, len(LEVELS))
    assert (np.diff(table) > 0).all()
    assert np.abs(family.cdf(table.T, parameters).T - LEVELS).max() < 1e-8


@every_family
def test_the_quantile_at_the_junction_is_mu(family):
    parameters = members(family, 300, reach=0.5)
    level = family.cdf(parameters.mu, parameters)
    for nudge in (-1e-11, 0, 1e-11):
        np.testing.assert_allclose(
            family.quantile(level + nudge, parameters), parameters.mu, atol=1e-4
        )


@every_family
@pytest.mark.parametrize("rounding", [0, 0.1])
def test_the_score_is_the_derivative_of_the_log_density(family, rounding):
    parameters = members(family, 200, reach=0.5)
    response = family.quantile(np.linspace(0.001, 0.999, 200), parameters)
    slopes = family.score(response, parameters, rounding).slopes
    for name in NAMES:
        expected = central_difference(
            lambda moved: family.score(response, moved, rounding).log_likelihood, parameters, name
        )
        np.testing.assert_allclose(slopes[name], expected, rtol=1e-4, atol=1e-5, err_msg=name)


@every_family
def test_the_censored_score_is_the_derivative_of_the_log_cdf(family):
    parameters = members(family, 200, reach=0.5)
    point = family.quantile(np.geomspace(1e-8, 0.999, 200), parameters)
    slopes = family.censored_score(point, parameters).slopes
    for name in NAMES:
        expected = central_difference(lambda moved: family.log_cdf(point, moved), parameters, name)
        np.testing.assert_allclose(slopes[name], expected, rtol=1e-3, atol=1e-4, err_msg=name)


@every_family
@pytest.mark.parametrize("point", [0.01, 50, 1e4])
def test_scores_stay_finite_far_from_the_centre(family, point):
    parameters = members(family, 2000, reach=0.3)
    for score in (family.score, family.censored_score):
        log_likelihood, slopes = score(np.full(2000, point), parameters)
        assert np.isfinite([log_likelihood, *slopes.values()]).all()


@every_family
def test_the_cdf_runs_from_zero_to_one(family):
    points = np.array([[-1e15], [1e200 if family.name == "bcpe" else 1e15]])
    values = family.cdf(points, Parameters(50, 0.5, 0.8, 2))
    np.testing.assert_allclose(values, [[0], [1]], atol=1e-12)


@every_family
def test_levels_outside_the_unit_interval_are_refused(family):
    with pytest.raises(ValueError, match="between 0 and 1"):
        family.quantile([0.5, 1], members(family, 2))


@pytest.mark.parametrize(
    ("name", "parameters", "twin"),
    [
        ("sep2", (3, 2, 0, 2), stats.norm(3, 2)),
        ("sep2", (3, 2, -2.5, 2), stats.skewnorm(-2.5, 3, 2)),
        ("sep2", (3, 2, 0, 1), stats.laplace(3, 2)),
        ("sep3", (3, 2, 1, 0.7), stats.gennorm(0.7, 3, 2 * 2 ** (1 / 0.7))),
        ("sep3", (3, 2, 1.6, 1), stats.laplace_asymmetric(1 / 1.6, 3, 4)),
        ("st3", (3, 2, 1, 4.5), stats.t(4.5, 3, 2)),
        ("bcpe", (3, 0.4, 0, 2), stats.lognorm(0.4, scale=3)),
        ("bcpe", (3, 0.8, 1, 2), stats.truncnorm(-1.25, np.inf, 3, 2.4)),
    ],
)
def test_special_cases_match_scipy(name, parameters, twin):
    family, parameters, points = FAMILIES[name], Parameters(*parameters), twin.ppf(LEVELS)
    np.testing.assert_allclose(family.log_pdf(points, parameters), twin.logpdf(points), atol=1e-10)
    np.testing.assert_allclose(family.cdf(points, parameters), LEVELS, rtol=1e-8)
    np.testing.assert_allclose(family.quantile(LEVELS, parameters), points, rtol=1e-7)


@pytest.mark.parametrize(("name", "nu"), [("sep2", 0), ("sep3", 1)])
def test_the_log_cdf_holds_where_the_cdf_underflows(name, nu):
    points = np.array([-10.0, -50, -1000])
    normal = Parameters(*np.outer([0, 1, nu, 2], np.ones(3)))
    np.testing.assert_allclose(FAMILIES[name].log_cdf(points, normal), special.log_ndtr(points))


def test_bcpe_has_no_mass_at_or_below_zero():
    family, parameters = FAMILIES["bcpe"], Parameters(3, 0.4, 0.5, 2)
    assert family.cdf([-1, 0], parameters).tolist() == [0, 0]
    assert family.log_pdf([-1, 0], parameters).tolist() == [-np.inf, -np.inf]


def test_the_gamma_tail_matches_scipy():
    shape, start = (
        grid.ravel() for grid in np.meshgrid(np.linspace(0.05, 3, 30), np.geomspace(1e-9, 500, 200))
    )
    expected = np.log(special.gammaincc(shape, start))
    np.testing.assert_allclose(log_gamma_tail(shape, start), expected, rtol=0, atol=1e-9)


def reference_rows(family):
    rows = pl.read_csv(SHARED / "data" / "reference" / "gamlss_densities.csv")
    rows = rows.filter(family=family.name.upper())
    assert rows.height
    return rows, Parameters(*(rows[name].to_numpy() for name in NAMES))


@needs_shared
@every_family
def test_agrees_with_r(family):
    rows, parameters = reference_rows(family)
    # R's own SEP2 values are only this good; the next test accounts for the difference.
    tolerance = 2e-5 if family.name == "sep2" else 1e-9
    assert np.abs(family.log_pdf(rows["y"], parameters) - rows["log_pdf"].to_numpy()).max() < 1e-10
    assert np.abs(family.cdf(rows["y"], parameters) - rows["cdf"].to_numpy()).max() < tolerance


@needs_shared
def test_sep2_differs_from_r_only_by_the_error_of_its_quadrature():
    family = FAMILIES["sep2"]
    rows, parameters = reference_rows(family)
    rows = rows.with_columns(ours=family.cdf(rows["y"], parameters))
    default_in_r = np.finfo(float).eps ** 0.25

    def density(z, nu, tau):
        return np.exp(family.log_pdf(z, Parameters(0, 1, nu, tau)))

    for row in rows.filter((pl.col("ours") - pl.col("cdf")).abs() > 1e-6).iter_rows(named=True):
        z, shape = (row["y"] - row["mu"]) / row["sigma"], (row["nu"], row["tau"])
        loose = quad(density, -np.inf, z, shape, epsabs=default_in_r, epsrel=default_in_r)[0]
        tight = sum(quad(density, *span, shape, epsabs=1e-12)[0] for span in [(-np.inf, 0), (0, z)])
        assert row["cdf"] == pytest.approx(loose, abs=1e-12)
        assert row["ours"] == pytest.approx(tight, abs=1e-9)
