from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtri

from models.forecast import LEVELS, Forecast
from models.hybrid.clues import Clues
from models.hybrid.outlook import Example
from models.hybrid.recalibration import fit_recalibration
from models.settings import RecalibrationSettings
from tests.models.hybrid.months import TARGET, examples_of, outlook_of

OUTLOOK = outlook_of(TARGET)


def recalibrated(examples, shrinkage, outlook=OUTLOOK):
    fit = fit_recalibration(examples, outlook, RecalibrationSettings(shrinkage=shrinkage))
    return fit.quantiles(outlook)


def test_without_shrinkage_it_finds_the_true_distribution():
    quantiles = recalibrated(examples_of(24, true_spread=0.3, bias=0.2), 1e-4)
    truth = 100 * (0.2 + 0.3 * ndtri(LEVELS))
    found = (quantiles - OUTLOOK.price.mean[:, None]).mean(axis=0)
    np.testing.assert_allclose(found[4:-4], truth[4:-4], atol=2.5)


def test_full_shrinkage_gives_back_the_corrected_distribution():
    quantiles = recalibrated(examples_of(6, true_spread=0.3, bias=0.2), 1e6)
    np.testing.assert_allclose(quantiles, OUTLOOK.price.quantiles, atol=0.3)


def test_the_mass_at_zero_stays_where_it_is_while_the_rest_moves():
    plain = outlook_of(TARGET, level=0.4, spread=0.5)
    outlook = replace(plain, price=Forecast.of_quantiles(plain.price.quantiles.clip(min=0)))
    before, after = outlook.price.quantiles, recalibrated(examples_of(12, bias=0.2), 1e-4, outlook)
    assert np.array_equal(after == 0, before == 0)
    assert (after - before)[:, 80].mean() > 5


def test_a_bias_is_believed_more_the_longer_it_has_lasted():
    def shift(months):
        return recalibrated(examples_of(months, bias=0.3), 1.0)[:, 49].mean() - 100

    assert 0 < shift(3) < shift(24) < 15


def test_futures_count_only_once_they_have_foretold_the_error():
    def quoted(outlook, price):
        return replace(outlook, clues=Clues(futures_price=price))

    def rise(examples):
        dear, level = (recalibrated(examples, 1e-4, quoted(OUTLOOK, p)) for p in (130.0, 100.0))
        return (dear - level)[:, 49].mean()

    foretold = [
        Example(quoted(example.outlook, 100 + error), example.actual + error)
        for example, error in zip(examples_of(12), [-30.0, 30.0] * 6, strict=True)
    ]
    assert rise(examples_of(12)) == pytest.approx(0, abs=0.1)
    assert rise(foretold) == pytest.approx(30, abs=2)


def test_a_month_starts_nearer_the_recent_price_than_it_ends():
    examples = examples_of(3)
    after_dear_weeks = replace(OUTLOOK, clues=Clues(recent_price=150.0))
    rise = recalibrated(examples, 1.0, after_dear_weeks) - recalibrated(examples, 1.0)
    np.testing.assert_allclose(rise[:, 49], np.linspace(10, -10, 720), atol=0.1)


def test_what_it_learns_carries_over_to_another_fuel_cost():
    cheap, dear = (recalibrated(examples_of(6, cost=cost, bias=0.2), 0.1) for cost in (40, 250))
    np.testing.assert_allclose(cheap, dear, atol=1e-3)


def test_hours_without_a_price_are_left_out():
    examples = examples_of(12, bias=0.2)
    for example in examples:
        example.actual[::2] = np.nan
    assert recalibrated(examples, 1e-4)[:, 49].mean() == pytest.approx(120, abs=2)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(level=st.floats(-0.5, 3), spread=st.floats(0, 1), shrinkage=st.sampled_from([1e-3, 1.0]))
def test_the_planes_do_not_cross_far_from_the_training_months(level, spread, shrinkage):
    outlook = outlook_of(TARGET, level=level, spread=spread)
    chosen = RecalibrationSettings(shrinkage=shrinkage)
    fit = fit_recalibration(examples_of(3, true_spread=0.02), outlook, chosen)
    steps = np.diff(fit.coefficients, axis=0)
    assert np.minimum(steps * fit.lower, steps * fit.upper).sum(axis=1).min() > -1e-6
