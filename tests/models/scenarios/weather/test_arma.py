import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf

from models.calendar import Month
from models.errors import FitError
from models.scenarios.weather.arma import LAGS, Arma, fit_arma, spell_correlation

HOURS = 8 * 8760
MONTHS = np.arange(HOURS) // 730
AR, MA = [1, -1.57, 0.582], [1, 0.2]


def constant(ar1, ar2, ma, length=1):
    return Arma(*(np.full(length, value) for value in (ar1, ar2, ma, 1.0)))


def series(seed):
    return lfilter(MA, AR, np.random.default_rng(seed).normal(size=HOURS))


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(0.1, 0.99), st.floats(0.01, 0.9), st.floats(-0.9, 0.9))
def test_autocovariances_match_statsmodels(slow, fast, ma):
    ours = constant(slow + fast, -slow * fast, ma).autocovariances(30)[:, 0]
    reference = arma_acovf([1, -slow - fast, slow * fast], [1, ma], 31)
    np.testing.assert_allclose(ours, reference, rtol=1e-7, atol=1e-10)


def test_paths_have_the_models_autocorrelation_from_their_first_hour():
    paths = constant(1.57, -0.582, 0.2, length=49).unit_paths(4_000, np.random.default_rng(1))
    reference = arma_acovf(AR, MA, 49)
    np.testing.assert_allclose(paths[:, 0] @ paths / 4_000, reference / reference[0], atol=0.06)


def test_the_fit_recovers_a_process_despite_holes_spikes_and_a_drifting_level():
    residuals = series(2) + np.linspace(0, 100, HOURS)
    residuals[::4_001] = 1e4
    residuals[np.arange(HOURS) % 1_000 > 900] = np.nan
    arma = fit_arma(residuals, MONTHS, Month(2023, 5))
    fitted = arma.autocovariances(240)[:, 360]
    truth = arma_acovf(AR, MA, 241)
    variogram = arma.spread[360] ** 2 * (1 - fitted[LAGS] / fitted[0])
    np.testing.assert_allclose(variogram, truth[0] - truth[LAGS], rtol=0.15)


def test_months_differ_and_join_without_a_step():
    residuals = series(3) * np.where(MONTHS % 12 < 6, 1, 3)
    june, july = (fit_arma(residuals, MONTHS, Month(2023, number)) for number in (6, 7))
    assert july.spread[360] > 1.3 * june.spread[360]
    for field in ("ar1", "ar2", "ma", "spread"):
        joined = np.concatenate([getattr(june, field), getattr(july, field)])
        # The steepest point of a cubic step over 240 hours, of which half may be in view.
        assert np.abs(np.diff(joined)).max() <= 2 * 1.5 / 240 * np.ptp(joined) + 1e-12


def test_a_series_known_only_by_day_keeps_its_spread():
    residuals = series(4)
    daytime = np.where(np.arange(HOURS) % 24 < 7, residuals, np.nan)
    spread = fit_arma(daytime, MONTHS, Month(2023, 12)).spread
    np.testing.assert_allclose(spread, residuals.std(), rtol=0.12)


def test_a_series_without_pairs_is_refused():
    with pytest.raises(FitError, match="too few neighbouring values"):
        fit_arma(np.full(HOURS, np.nan), MONTHS, Month(2023, 1))


def test_spell_correlation_ignores_levels_and_needs_an_overlap():
    first = series(5)
    second = 0.6 * first + 0.8 * series(6) + np.linspace(0, 200, HOURS)
    assert spell_correlation(first, second) == pytest.approx(0.6, abs=0.04)
    assert spell_correlation(first, np.full(HOURS, np.nan)) == 0
