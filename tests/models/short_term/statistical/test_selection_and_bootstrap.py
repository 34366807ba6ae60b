from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.stats import bootstrap

from models.calendar import hour_of_day, hours_between
from models.errors import MissingDataError
from models.short_term.dressing.bootstrap import BOOTSTRAP, bootstrap_spread
from models.short_term.forecaster import Track
from models.short_term.statistical.selection import (
    best_by_third_quartile,
    rolling_errors,
    third_quartiles,
)


def test_a_rolling_origin_sees_only_what_came_before():
    errors = rolling_errors(lambda past, n: np.full(n, past[-1]), np.arange(6.0) ** 2, 2, [2, 4])
    assert errors.tolist() == [[3, 8], [7, 16]]


def test_one_bad_origin_does_not_decide_the_choice():
    errors = {"steady": np.full((5, 2), -3.0), "spiky": np.outer([1.0, 1, 1, 2, 90], [1, -1])}
    assert third_quartiles(errors) == {"steady": 3, "spiky": 2}
    assert best_by_third_quartile(errors) == "spiky"


def test_an_origin_that_one_model_missed_counts_for_none():
    errors = {"whole": np.array([[1.0], [50]]), "failing": np.array([[2.0], [np.nan]])}
    assert best_by_third_quartile(errors) == "whole"
    with pytest.raises(MissingDataError, match="no origin"):
        third_quartiles({"failing": np.full((3, 2), np.nan)})


def test_the_bias_correction_agrees_with_scipy():
    errors = np.random.default_rng(0).standard_t(4, (12, 3))
    resampled = bootstrap(
        (errors,), lambda e, axis: e.std(axis=axis, ddof=1), method="basic", rng=1
    ).bootstrap_distribution
    plain = errors.std(axis=0, ddof=1)
    assert bootstrap_spread(errors) == pytest.approx(2 * plain - resampled.mean(axis=1), rel=0.02)
    assert (bootstrap_spread(errors) > 1.03 * plain).all()
    with pytest.raises(MissingDataError, match="8 earlier forecasts"):
        bootstrap_spread(errors[:7])


def test_the_dressing_gives_each_hour_its_own_width():
    start = datetime(2023, 1, 1, tzinfo=UTC)
    time = hours_between(start, start + timedelta(days=201))
    spread = 1.0 + hour_of_day(time)
    point = np.full(len(time), 40.0)
    actual = point + spread * np.repeat(np.resize([1, -1], 201), 24)
    actual[-100] = np.nan
    past, upcoming = (
        Track(time[rows], point[rows], actual[rows], point[rows])
        for rows in (slice(-24), slice(-24, None))
    )
    dressed = BOOTSTRAP.dress(past, upcoming)
    assert dressed.percentile(95) - 40 == pytest.approx(1.645 * spread[-24:], rel=0.02)
