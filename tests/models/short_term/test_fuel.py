from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from models.errors import MissingDataError
from models.short_term.fuel import fuel_prices, gas_plant_costs
from models.short_term.statistical.inputs import recent_costs
from models.short_term.task import WEEK, Task, origin_of
from tests.support import history_at

FIRST_DAY = date(2022, 6, 16)
END = FIRST_DAY + timedelta(days=1)
JUNE = pl.date_range(date(2022, 6, 1), date(2022, 6, 30), eager=True)


def history_of(first_day=FIRST_DAY, months=None, **daily):
    tables = {"daily": pl.DataFrame({"date": JUNE, **daily})} if daily else {}
    if months:
        starts = [date(2022, month, 1) for month in months]
        means = list(months.values())
        tables["monthly"] = pl.DataFrame({"month": starts, "gas_europe_eur_mwh": means})
    return history_at(tables, origin_of(first_day))


def test_a_day_has_the_quote_of_two_days_before_and_later_days_keep_the_last():
    history = history_of(gas_eur_mwh=50.0 + JUNE.dt.day(), co2_eur_t=80.0 + JUNE.dt.day())
    prices = fuel_prices(history, END + timedelta(days=2), 5)
    assert prices["gas_eur_mwh"].tolist() == [62, 63, 64, 64, 64]
    assert prices["co2_eur_t"].tolist() == [92, 93, 94, 94, 94]


def test_a_gas_quote_lasts_two_weeks_and_a_monthly_mean_three_months():
    history = history_of(date(2022, 10, 2), months={6: 90.0}, gas_eur_mwh=60.0)
    gas = fuel_prices(history, date(2022, 10, 3), 79)["gas_eur_mwh"]
    np.testing.assert_array_equal(gas, [60, *[90] * 77, np.nan])


def test_a_monthly_mean_counts_from_the_first_origin_after_its_month():
    history = history_of(months={4: 80.0, 5: 90.0})
    assert fuel_prices(history, date(2022, 6, 3), 2)["gas_eur_mwh"].tolist() == [80, 90]


def test_the_gas_cap_lowers_the_cost_from_its_first_day():
    costs = gas_plant_costs(history_of(gas_eur_mwh=95.0, co2_eur_t=80.0), END, 4)
    assert np.diff(costs) == pytest.approx([0, -(95 - 40) / 0.55, 0])


def test_without_a_co2_price_the_cost_has_the_stand_in():
    without, quoted = history_of(gas_eur_mwh=30.0), history_of(gas_eur_mwh=30.0, co2_eur_t=70.0)
    assert gas_plant_costs(without, END, 4) == pytest.approx(gas_plant_costs(quoted, END, 4))


def test_the_cost_does_not_jump_where_the_co2_quotes_begin():
    history = history_of(gas_eur_mwh=30.0, co2_eur_t=[None] * 9 + [80.0] * 21)
    assert np.ptp(gas_plant_costs(history, END, 12)) == 0


@pytest.mark.parametrize("faulty", [0.0, 300.0])
def test_a_zero_or_a_spike_is_no_quote(faulty):
    history = history_of(gas_eur_mwh=[30.0] * 13 + [faulty] * 17)
    assert fuel_prices(history, END, 1)["gas_eur_mwh"].tolist() == [30]


def test_the_longer_models_have_a_cost_for_every_day_or_are_refused():
    task = Task(history_of(months={3: 80.0}), WEEK, FIRST_DAY)
    assert np.isfinite(recent_costs(task, 400)).all()
    with pytest.raises(MissingDataError, match=r"gas price .* ends in 2022-02"):
        recent_costs(Task(history_of(months={2: 80.0}), WEEK, FIRST_DAY), 400)
