from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit, logit

from models.forecast import LEVELS, LOW_EUR_MWH, Forecast
from models.hybrid.low_part import LowPart, joined, modelled_low_part
from models.hybrid.outlook import Example
from tests.models.hybrid.months import TARGET, examples_of, outlook_of

# A tenth of the prices are negative, and three tenths more are low.
PRICES = np.interp(LEVELS, [0, 0.1, 0.3, 0.4, 0.41, 1], [-10, -0.005, 0, LOW_EUR_MWH, 40, 120])


def with_low_prices(outlook):
    quantiles = np.tile(PRICES, (outlook.month.hour_count, 1))
    return replace(outlook, price=Forecast.of_quantiles(quantiles))


def months_with(negative, low, count=12):
    generator = np.random.default_rng(0)
    chances = [negative, low - negative, 1 - low]
    return [
        Example(
            with_low_prices(e.outlook), generator.choice([-2, 0, 70.0], len(e.actual), p=chances)
        )
        for e in examples_of(count)
    ]


OUTLOOK = with_low_prices(outlook_of(TARGET))


def test_unshrunk_it_finds_the_true_chances_and_shrunk_it_keeps_the_forecasts():
    free, held = (modelled_low_part(months_with(0.3, 0.6), OUTLOOK, s) for s in (1e-4, 1e6))
    assert (free.low[0], free.negative[0]) == pytest.approx((0.6, 0.5), abs=0.02)
    assert (held.low[0], held.negative[0]) == pytest.approx((0.4, 0.25), abs=1e-3)


def test_a_surplus_of_low_hours_is_believed_more_the_longer_it_has_lasted():
    brief, long = (modelled_low_part(months_with(0.1, 0.7, n), OUTLOOK, 1).low[0] for n in (3, 24))
    assert 0.4 < brief < long < 0.7


def test_a_market_far_from_zero_gets_no_mass_there():
    part = modelled_low_part(months_with(0.3, 0.6), outlook_of(TARGET), 1)
    assert not part.low.any()


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(-4, 4), st.floats(-4, 4))
def test_the_percentiles_hold_the_modelled_chances(more_low, more_negative):
    own = LowPart.of(OUTLOOK)
    part = LowPart(expit(logit(own.low) + more_low), expit(logit(own.negative) + more_negative))
    quantiles = joined(OUTLOOK, part, np.full((720, 99), 60.0))[0]
    assert (quantiles <= LOW_EUR_MWH).sum() == pytest.approx(100 * part.low[0], abs=1)
    assert (quantiles < -0.005).sum() == pytest.approx(100 * part.low[0] * part.negative[0], abs=1)
