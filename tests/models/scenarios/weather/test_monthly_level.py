from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from models.calendar import Month, hours_between, local
from models.scenarios.seasons import epoch_hours
from models.scenarios.weather.monthly_level import WIDENING, Outlook, Prior, forecast_level
from models.scenarios.weather.past import Past

FIRST, COUNT = Month(2015, 1), 72
TARGET = FIRST + COUNT + 1
PRIOR = Prior(0.03, 0.01, 0.003, 0.0003, 0.2, 0.002, 2, degrees_of_freedom=10)
STEPS = np.arange(COUNT + 2)
SEASON = 0.2 * np.cos(2 * np.pi * STEPS / 12)


@pytest.fixture(scope="module")
def past():
    times = hours_between(FIRST.start, (FIRST + COUNT).start)
    months = 12 * local(times).dt.year() + local(times).dt.month() - 1
    return Past(times, epoch_hours(times), months.to_numpy(), {})


def outlook_of(past, logs, month=TARGET, prior=PRIOR):
    values = 1_000 * np.exp(logs[past.months - FIRST.ordinal])
    return forecast_level(past, values, np.ones(len(values)), month, 1.0, prior)


def noise(seed, size=0.02):
    return np.random.default_rng(seed).normal(0, size, len(STEPS))


def test_without_slow_shocks_or_season_it_is_the_sample_mean_and_deviation(past):
    logs = 0.1 * (-1.0) ** STEPS
    still = Prior(0.1, 1e-6, 1e-6, 1e-8, 0, 0, 2, degrees_of_freedom=10)
    outlook = outlook_of(past, logs, prior=still)
    assert outlook.median == pytest.approx(1_000, rel=1e-3)
    assert outlook.spread == pytest.approx(WIDENING * 0.1 * np.sqrt(1 + 1 / COUNT), rel=0.02)


def test_growth_and_season_are_carried_forward(past):
    truth = SEASON + 0.015 * STEPS
    outlook = outlook_of(past, truth + noise(1), prior=replace(PRIOR, bend=0.003))
    assert outlook.median == pytest.approx(1_000 * np.exp(truth[-1]), rel=0.03)
    assert outlook.trend[365] == pytest.approx(np.exp(-0.015 * STEPS[-1]), rel=0.06)


def test_last_years_slump_is_not_taken_for_the_season(past):
    slump = np.where(STEPS >= COUNT - 11, -0.3 * 0.7 ** (STEPS - COUNT + 11.0), 0)
    anniversary, half_a_year_on = (
        outlook_of(past, SEASON + noise(2) + slump, month).median
        / outlook_of(past, SEASON + noise(2), month).median
        for month in (TARGET, TARGET + 6)
    )
    assert anniversary == pytest.approx(half_a_year_on, abs=0.01)
    assert 0.95 < anniversary < 1


def test_a_recent_rise_lifts_near_months_most_and_far_months_are_less_certain(past):
    rise = 0.08 * (STEPS >= COUNT - 3)
    episodic = replace(PRIOR, episode=0.04, shift=0.001)
    near, far = (
        [outlook_of(past, SEASON + noise(3) + extra, month, episodic) for extra in (0, rise)]
        for month in (TARGET - 1, TARGET + 11)
    )
    assert near[1].median / near[0].median > far[1].median / far[0].median > 1
    assert far[1].spread > near[1].spread


def test_bands_hold_their_share_when_the_prior_is_wrong(past):
    errors = []
    for seed in range(60):
        logs = SEASON + noise(seed, size=0.08)
        outlook = outlook_of(past, logs)
        errors.append((logs[-1] - np.log(outlook.median / 1_000)) / outlook.spread)
    assert 0.8 <= np.mean(np.abs(errors) < stats.t.ppf(0.95, 10)) <= 0.98


def test_quantiles_of_a_product_are_those_of_a_log_t():
    month, one = Month(2020, 1), np.ones(1)
    product = Outlook(10, 0.3, 5, one, {month: 1}).times(Outlook(2, 0.4, 9, one, {month: 2}))
    levels = np.array([0.001, 0.5, 0.9])
    np.testing.assert_allclose(product.quantiles(levels), 20 * np.exp(0.5 * stats.t.ppf(levels, 5)))
    assert product.surprises == {month: pytest.approx(2.2)}
