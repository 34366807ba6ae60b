from dataclasses import fields

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.calendar import Month, hour_of_day, hours_between
from models.history import History
from models.portugal import past_spreads, portugal_paths

MONTH = Month(2023, 10)
CLOCK = hour_of_day(MONTH.hours())
AFTERNOON = (CLOCK >= 11) & (CLOCK < 18)


def history_of(months, spread=20):
    """In a third of the low afternoon hours Portugal pays more, and far more over a year ago."""
    times, generator = (
        hours_between((MONTH - 1 - months).start, MONTH.origin),
        np.random.default_rng(0),
    )
    clock, spain = hour_of_day(times), generator.choice([0.0, 80], len(times))
    split = (clock >= 11) & (clock < 18) & (spain == 0) & (generator.random(len(times)) < 1 / 3)
    portugal = spain + spread * split + 50 * (times < (MONTH - 13).start).to_numpy()
    hourly = pl.DataFrame({"time": times, "price_es_eur_mwh": spain, "price_pt_eur_mwh": portugal})
    return History(MONTH.origin, hourly, *[pl.DataFrame()] * (len(fields(History)) - 2))


def paths(seed=0):
    spain = np.tile([[0.0], [80]], (100, MONTH.hour_count))
    return spain, portugal_paths(spain, MONTH.hours(), past_spreads(history_of(18)), seed)


def test_the_zones_split_when_and_as_they_did_lately_and_otherwise_have_one_price():
    spain, portugal = paths()
    spread, could = portugal - spain, AFTERNOON & (spain == 0)
    assert set(np.unique(spread)) == {0, 20}
    assert not spread[~could].any()
    # A third of 190 hours' weight, shrunk by 50 hours without a spread.
    assert (spread[could] > 0).mean() == pytest.approx(63 / 240, abs=0.05)


def test_splits_come_in_spells():
    split = np.subtract(*paths()) != 0
    assert split[:, CLOCK == 13][split[:, CLOCK == 12]].mean() > 0.7


def test_two_months_of_prices_are_too_few():
    assert past_spreads(history_of(2)) is None


def test_the_seed_decides_the_splits():
    first, again, other = (paths(seed)[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.floats(-300, 300))
def test_an_ordinary_price_never_turns_negative_in_portugal_alone(spread):
    spain = np.linspace(6, 100, 4 * MONTH.hour_count).reshape(4, -1)
    spreads = np.full_like(past_spreads(history_of(6)), spread)
    portugal = portugal_paths(spain, MONTH.hours(), spreads, 0)
    np.testing.assert_allclose(portugal, (spain + spread).clip(min=0))
