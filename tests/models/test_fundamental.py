import numpy as np
import pytest
from scipy import stats

from models.calendar import Month
from models.forecast import LEVELS
from models.fundamental import Draws, driver_distributions, fundamental_distribution
from models.market.costs import reference_cost
from models.market.terms import terms_of
from models.sampling import factor_correlation, latin_hypercube
from models.settings import InterpolationSettings
from tests.models.market.cases import MONTH, drivers_of

COUNT, HOURS = 101, MONTH.hour_count
SHAPE = np.linspace(40, 80, HOURS)
POINTS = InterpolationSettings(points=3_000)


def draws_with(drivers=None, **results):
    """Prices are `SHAPE` plus 8 times the normal score of gas and 6 times that of demand."""
    percentiles = latin_hypercube(["wind", "gas", "demand"], COUNT, 0)
    level = 8 * stats.norm.ppf(percentiles["gas"]) + 6 * stats.norm.ppf(percentiles["demand"])

    def filled(columns):
        return {name: values * np.ones((COUNT, HOURS)) for name, values in columns.items()}

    results["price_es_eur_mwh"] = level[:, None] + SHAPE
    return Draws(percentiles, filled(drivers_of() | (drivers or {})), filled(results))


@pytest.mark.parametrize("sign", [0, -1])
def test_normal_risk_factors_give_the_normal_law_of_their_correlation(sign):
    surprises = {Month(2018, 1) + step: float(step) for step in range(36)}
    shocks = {"gas": surprises, "demand": {m: sign * value for m, value in surprises.items()}}
    correlation = factor_correlation(["gas", "demand"], shocks)[0, 1]
    law = stats.norm(SHAPE[:, None], np.sqrt(8**2 + 6**2 + 2 * 8 * 6 * correlation))
    result = fundamental_distribution(draws_with(), shocks, POINTS, seed=1)
    assert result.points == 3_030
    assert result.forecast.mean == pytest.approx(SHAPE, abs=0.25)
    assert np.abs(result.forecast.quantiles - law.ppf(LEVELS)).mean() < 0.25
    assert np.diff(result.forecast.quantiles).min() >= 0
    assert np.trapezoid(np.abs(result.density - law.pdf(result.grid)), result.grid).max() < 0.12


def test_the_seed_fixes_the_result():
    few = InterpolationSettings(points=100)
    first, again, other = (
        fundamental_distribution(draws_with(), {}, few, seed).forecast.quantiles
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_drivers_are_summarised_over_the_draws_with_each_border_counted_apart():
    rank, terms = np.arange(COUNT)[:, None], terms_of(MONTH, MONTH.origin)
    draws = draws_with(
        {"gas_eur_mwh": 20 + rank, "wind_es_mw": 100 * rank},
        net_import_fr_es_mw=10 * rank - 300,
        net_import_pt_es_mw=-200,
    )
    found = driver_distributions(draws, terms)

    def band(name):
        return found[name].quantiles[-1, [9, 89]]

    assert {forecast.quantiles.shape for forecast in found.values()} == {(HOURS, 99)}
    assert band("wind_es_mw") == pytest.approx([1_000, 9_000])
    assert np.diff(band("net_demand_mw")) == pytest.approx([8_000])
    assert band("imports_es_mw") == pytest.approx([0, 600])
    assert band("exports_es_mw") == pytest.approx([200, 400])
    costs = [reference_cost({"gas": gas, "co2": 70}, terms) for gas in (30, 110)]
    assert band("reference_cost_eur_mwh") == pytest.approx(costs)
