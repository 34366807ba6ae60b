import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.generation_mix import LABELS, MIX_COLUMNS, cleared_mw
from models.redispatch import MEANINGS, fit_redispatch, metered_mw, redispatched
from warehouse.history_tables import HOURLY

NOTHING = dict.fromkeys(LABELS, 0.0)
CLEARED = NOTHING | {"wind": 8000, "hydro": 3000, "must_run": 5000, "ccgt": 500, "pumping": -800}
METERED = NOTHING | {"wind": 7000, "hydro": 3200, "ccgt": 4000, "pumping": -1100}


def arrays_of(power):
    return {name: np.array([float(mw)]) for name, mw in power.items()}


def hours_with(**columns):
    return pl.DataFrame(columns).match_to_schema(HOURLY.dtypes, missing_columns="insert")


def test_the_fitted_month_comes_out_as_metered():
    after = redispatched(arrays_of(CLEARED), fit_redispatch([CLEARED], [METERED], np.ones(1)))
    assert {name: mw[0] for name, mw in after.items()} == pytest.approx(
        METERED | {"must_run": 2600}
    )


def test_combined_cycles_replace_the_wind_that_is_withheld():
    redispatch = fit_redispatch([CLEARED], [METERED], np.ones(1))
    after = redispatched(arrays_of(CLEARED | {"wind": 16_000}), redispatch)
    assert (after["wind"][0], after["ccgt"][0]) == pytest.approx((14_000, 5000))


def test_months_count_by_weight_and_what_was_never_metered_stays_as_cleared():
    unknown = dict.fromkeys(LABELS, np.nan)
    months = [unknown | {"hydro": 3400}, unknown | {"hydro": 3000}, unknown]
    changes = fit_redispatch([CLEARED] * 3, months, np.array([1.0, 3, 9]))
    assert changes == pytest.approx(dict.fromkeys(MEANINGS, 0) | {"hydro": 100})


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.fixed_dictionaries({name: st.floats(-9000, 9000) for name in MEANINGS}))
def test_the_zone_stays_in_balance_and_no_plant_runs_backwards(redispatch):
    after = redispatched(arrays_of(CLEARED), redispatch | {"wind": redispatch["wind"] / 9000})
    assert sum(after.values())[0] == pytest.approx(sum(CLEARED.values()))
    assert min(after[name][0] for name in ("wind", "hydro", "coal", "ccgt")) >= 0
    assert after["pumping"][0] <= 0


def test_combined_cycles_are_told_from_cogeneration_as_well_as_the_series_allow():
    gas = [3000.0, 3000, 9000]
    assert metered_mw(hours_with(gas_es_mw=gas, ccgt_es_mw=[900.0] * 3), "es")["ccgt"] == 900
    assert metered_mw(hours_with(gas_es_mw=gas, cogen_es_mw=[2500.0] * 3), "es")["ccgt"] == 2500
    alone = metered_mw(hours_with(gas_es_mw=gas, wind_es_mw=[1.0, None, None]), "es")
    assert 2000 < alone["ccgt"] < 3500
    assert np.isnan(alone["wind"])


def test_curtailment_falls_on_what_is_offered_in_its_hour():
    results = dict.fromkeys(MIX_COLUMNS, np.zeros(2)) | {
        "wind_es_mw": np.array([1000.0, 5000]),
        "solar_es_mw": np.array([3000.0, 0]),
        "curtailed_es_mw": np.array([2000.0, 0]),
    }
    assert cleared_mw(results, "es") == pytest.approx(NOTHING | {"wind": 2750, "solar": 750})
