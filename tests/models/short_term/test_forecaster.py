"""What the interface does for every model."""

import re

import numpy as np
import pytest

from models.errors import FitError
from models.short_term import registry
from models.short_term.forecaster import Forecaster
from models.short_term.task import DAY
from tests.models.short_term.daily_market import LONG_DAY, task
from warehouse.results.short_term import Key
from warehouse.tables.short_term import PUBLISHED


@pytest.mark.parametrize(
    ("prices", "message"),
    [(np.ones(24), r"shape \(24,\) for 25 periods"), (np.full(25, np.nan), "not finite")],
)
def test_what_is_not_a_price_for_each_period_is_a_failed_fit(prices, message):
    with pytest.raises(FitError, match=message):
        Forecaster("new", "A mistake", (DAY,), lambda _: prices).forecast(task(LONG_DAY))


def test_names_are_unique_and_as_the_command_line_takes_them():
    names = [PUBLISHED, *(model.name for model in registry._ALL)]
    assert len(set(names)) == len(names)
    assert [name for name in names if not re.fullmatch("[a-z0-9_]+", name)] == []


def test_a_hyphen_in_a_name_does_not_confuse_its_files():
    key = Key(DAY.name, "my-model-2", LONG_DAY)
    assert Key.parse(key.place[1]) == key
