"""The market rules of the settings, in the day-ahead models that use costs."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from models.market.rules import Rule
from models.short_term.registry import FORECASTERS
from models.short_term.task import DAY, Task
from tests.models.short_term.daily_market import LONG_DAY, task
from warehouse.merging.builtin_fleet import builtin_fleet


@pytest.mark.parametrize("name", ["pooled", "dispatch"])
def test_a_rule_moves_the_forecast_once_it_is_announced(name):
    history = replace(task(LONG_DAY).history, fleet=builtin_fleet())

    def under(*rules):
        return FORECASTERS[DAY.name][name].forecast(Task(history, DAY, LONG_DAY, rules))

    known = Rule("generation_tax_pu", 0.4, LONG_DAY - timedelta(days=2), LONG_DAY)
    usual = under()
    assert not np.allclose(under(known), usual)
    assert np.array_equal(under(replace(known, announced=LONG_DAY - timedelta(days=1))), usual)
