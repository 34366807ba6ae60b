import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import minimize

from models.densities.family import NAMES, Parameters
from models.densities.gamlss import fit_gamlss
from models.densities.registry import FAMILIES
from models.errors import FitError
from tests.support import SHARED, needs_shared, real_tables

every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)

# An intercept and a slope for each parameter, on the link scale.
TRUTH = {
    "sep2": [[10, 2], [0.3, 0.3], [1.5, 0.5], [0.5, 0.1]],
    "sep3": [[10, 2], [0.3, 0.3], [-0.3, 0.2], [0.5, 0.1]],
    "st3": [[10, 2], [0.3, 0.3], [-0.3, 0.2], [1.4, 0.1]],
    "bcpe": [[10, 2], [-1.5, 0.3], [0.5, 0.3], [0.5, 0.1]],
}


def plain_parameters(family, design, coefficients):
    mu, sigma, nu, tau = np.reshape(coefficients, (4, -1)) @ design.T
    nu = np.exp(nu) if family.name in {"sep3", "st3"} else nu
    return Parameters(mu, np.exp(sigma), nu, np.exp(tau))


def simulate(family, rows=1500, seed=0):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(rows), rng.uniform(-1, 1, rows)])
    truth = plain_parameters(family, design, TRUTH[family.name])
    return design, family.quantile(rng.uniform(size=rows), truth)


def everywhere(design):
    return dict.fromkeys(NAMES, design)


def fit_normal(response, design, offsets=None, **options):
    """SEP3 held at ν = 1 and τ = 2."""
    nothing = np.empty((len(response), 0))
    offsets = {"tau": np.log(2)} | (offsets or {})
    designs = {"mu": design, "nu": nothing, "tau": nothing}
    if "sigma" in offsets:
        designs["sigma"] = nothing
    return fit_gamlss(FAMILIES["sep3"], response, designs, offsets=offsets, **options)


@every_family
@pytest.mark.parametrize("censored_share", [0, 0.3])
def test_reaches_the_optimum_that_scipy_finds_from_the_truth(family, censored_share):
    design, response = simulate(family)
    point = np.quantile(response, censored_share) - 1e-9
    hidden = response <= point

    def deviance(coefficients):
        parameters = plain_parameters(family, design, coefficients)
        seen = family.log_pdf(response[~hidden], parameters.rows(~hidden))
        return -2 * (seen.sum() + np.log(family.cdf(point, parameters.rows(hidden))).sum())

    fit = fit_gamlss(family, np.where(hidden, -99, response), everywhere(design), censor_at=point)

    optimum = minimize(lambda x: deviance(x) / len(response), np.ravel(TRUTH[family.name]))
    assert -1 < fit.deviance - deviance(optimum.x) < 0.1
    assert fit.deviance == pytest.approx(deviance([fit.coefficients[name] for name in NAMES]))
    np.testing.assert_allclose(fit.predict(everywhere(design)).mu, design @ optimum.x[:2], atol=0.2)


def test_a_normal_fit_is_weighted_least_squares():
    design, response = simulate(FAMILIES["sep3"])
    weights = np.random.default_rng(1).integers(0, 4, len(response))
    repeated = design.repeat(weights, axis=0), response.repeat(weights)
    expected, (squares,), *_ = np.linalg.lstsq(*repeated)

    fit = fit_normal(response, design, weights=weights)

    rows = weights.sum()
    np.testing.assert_allclose(fit.coefficients["mu"], expected, atol=1e-3)
    assert fit.deviance == pytest.approx(rows * (1 + np.log(2 * np.pi * squares / rows)), abs=0.01)


def test_a_penalty_with_an_offset_is_ridge_regression_towards_the_offset():
    design, response = simulate(FAMILIES["sep3"])
    offsets, penalty = {"mu": 5 * design[:, 1], "sigma": 0}, np.array([0, 0.7])
    normal_matrix = design.T @ design / len(design) + np.diag(penalty)
    expected = np.linalg.solve(normal_matrix, design.T @ (response - offsets["mu"]) / len(design))

    fit = fit_normal(response, design, offsets, penalties={"mu": penalty})

    nothing = design[:, :0]
    designs = {"mu": design, "sigma": nothing, "nu": nothing, "tau": nothing}
    predicted = fit.predict(designs, offsets | {"tau": np.log(2)})
    np.testing.assert_allclose(predicted.mu, offsets["mu"] + design @ expected, atol=1e-3)
    np.testing.assert_allclose(predicted.tau, 2)


def test_a_censored_normal_fit_matches_scipy():
    rng = np.random.default_rng(2)
    latent, points = rng.normal(1, 2, 800), rng.choice([-np.inf, 0, 1], 800)
    response = np.maximum(latent, points)
    mean, deviation = stats.norm.fit(stats.CensoredData.left_censored(response, latent <= points))

    fit = fit_normal(response, np.ones((800, 1)), censor_at=points)

    assert fit.coefficients["mu"] == pytest.approx([mean], abs=2e-3)
    assert np.exp(fit.coefficients["sigma"]) == pytest.approx([deviation], abs=2e-3)


@every_family
def test_units_and_collinear_columns_do_not_change_the_fit(family):
    design, response = simulate(family)
    awkward = np.column_stack([design * [1, 1e7], 1e-6 * design.sum(axis=1), 0 * response])
    plain = fit_gamlss(family, response, everywhere(design))
    scaled = fit_gamlss(family, response * 1e4, everywhere(awkward))
    jacobian = 2 * len(response) * np.log(1e4)
    assert scaled.deviance - jacobian == pytest.approx(plain.deviance, abs=0.05)


@every_family
@settings(derandomize=True, deadline=None, max_examples=8)
@given(
    seed=st.integers(0, 10_000),
    fault=st.sampled_from(["outliers", "ties", "box", "cusp"]),
)
def test_hostile_data_still_give_a_central_median_and_safe_predictions(family, seed, fault):
    design, response = simulate(family, rows=600, seed=seed)
    rng = np.random.default_rng(seed + 1)
    response = {
        "outliers": response * np.where(np.arange(600) < 2, 100, 1),
        "ties": np.round(response),
        "box": rng.uniform(5, 15, 600),
        "cusp": 10 + rng.uniform(-2, 2, 600) ** 3,
    }[fault]

    fit = fit_gamlss(family, response, everywhere(design), censor_at=1)

    median = family.quantile(0.5, fit.predict(everywhere(design)))
    assert 0.35 < np.mean(response < median) < 0.65
    far = fit.predict(everywhere(np.array([[1, -1e4], [1, 1e4]])))
    assert np.isfinite(family.quantile_table([0.01, 0.99], far)).all()


def test_a_fit_cannot_be_changed():
    design, response = simulate(FAMILIES["st3"])
    fit = fit_gamlss(FAMILIES["st3"], response, {"mu": design})
    with pytest.raises(ValueError, match="read-only"):
        fit.coefficients["mu"][0] = 0
    with pytest.raises(ValueError, match="design of mu needs 2 columns"):
        fit.predict({"sigma": design[:, :1]})


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"max_iterations": 1}, FitError, "bcpe fit failed.*after 1 iterations"),
        ({"censor_at": 1e6}, FitError, "0 uncensored rows"),
        ({"weights": 0}, FitError, "0 uncensored rows"),
        ({"response": np.full(1500, 3.0)}, FitError, "does not vary"),
        ({"response": np.linspace(-1, 9, 1500)}, FitError, "must exceed 0"),
        ({"response": np.full(1500, np.nan)}, ValueError, "response must be finite"),
        ({"designs": {"mean": np.ones((1500, 1))}}, ValueError, "Unknown parameters"),
        ({"designs": {"mu": np.ones((3, 1))}}, ValueError, "matrix of 1500 rows"),
        ({"penalties": {"mu": -1}}, ValueError, "must not be negative"),
        ({"censor_at": np.nan}, ValueError, "censor_at must be finite"),
    ],
)
def test_failures_give_their_reason(change, error, message):
    design, response = simulate(FAMILIES["bcpe"])
    arguments = {"response": response, "designs": everywhere(design)} | change
    with pytest.raises(error, match=message):
        fit_gamlss(FAMILIES["bcpe"], **arguments)


@needs_shared
@every_family
def test_the_deviance_is_as_low_as_in_r(family):
    folder = SHARED / "data" / "reference"
    sample = pl.read_csv(folder / "regression_sample.csv").with_columns(intercept=1.0)
    covariates = {
        "mu": ["demand", "wind", "solar", "nuclear", "river", "price_lag"],
        "sigma": ["demand", "wind", "river"],
        "nu": ["wind"],
        "tau": ["demand"],
    }
    designs = {name: sample.select("intercept", *covariates[name]).to_numpy() for name in NAMES}
    in_r = pl.read_csv(folder / "gamlss_fits.csv").filter(family=family.name.upper())

    fit = fit_gamlss(family, sample["price"].to_numpy(), designs)

    assert -5 < fit.deviance - in_r["deviance"].item() < 0.5


@needs_shared
@every_family
@pytest.mark.parametrize("year", [2020, 2022, 2025])
def test_real_prices_are_covered_as_promised(family, year):
    hours = real_tables()["hourly"].filter(pl.col("time").dt.year() == year)
    data = hours.select("price_es_eur_mwh", "demand_es_mw", "wind_es_mw", "solar_es_mw")
    data = data.drop_nulls().to_numpy()
    shift = 30 if family.name == "bcpe" else 0
    price, design = data[:, 0] + shift, np.column_stack([np.ones(len(data)), data[:, 1:]])

    fit = fit_gamlss(family, price, everywhere(design), censor_at=shift)

    levels = np.array([0.25, 0.5, 0.9])
    table = family.quantile_table(levels, fit.predict(everywhere(design)))
    for level, quantiles in zip(levels, table.T, strict=True):
        visible = quantiles > shift
        assert np.mean((price <= quantiles)[visible]) == pytest.approx(level, abs=0.08)
