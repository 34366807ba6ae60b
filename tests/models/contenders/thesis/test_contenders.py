from dataclasses import replace

import numpy as np
import pytest

from models.contenders.contender import Evidence
from models.contenders.thesis.registry import THESIS_MODELS
from models.errors import FitError, MissingDataError
from tests.models.contenders.thesis import made_up

MODELS = {model.name: model.forecast for model in THESIS_MODELS}


@pytest.fixture(scope="module")
def scant():
    """Three months with gaps, constant drivers, and a fifth of the prices at zero."""
    evidence = made_up.evidence_of(made_up.often_zero, constant_drivers=True)
    evidence.examples[0].actual[100:200] = np.nan
    return evidence


def with_examples(evidence, examples):
    return Evidence(evidence.history, evidence.outlook, examples)


def test_names_are_unique_and_leave_the_published_ones_free():
    assert len(MODELS) == len(THESIS_MODELS)
    assert not MODELS.keys() & {"hm2", "sep2", "sep3", "st3", "bcpe"}


@pytest.mark.parametrize("name", MODELS)
def test_a_model_recovers_the_truth_from_scant_evidence(name, scant):
    forecast = MODELS[name](scant)
    assert (np.diff(forecast.quantiles) >= 0).all()
    assert 0 <= forecast.quantiles.min() <= forecast.quantiles.max() <= 180
    fundamental = made_up.error_in_units(scant.outlook.price, scant, made_up.often_zero).mean()
    assert made_up.error_in_units(forecast, scant, made_up.often_zero).mean() < fundamental / 15


@pytest.mark.parametrize("name", MODELS)
def test_a_model_without_prices_says_so(name, scant):
    with pytest.raises(MissingDataError, match="Import more price history"):
        MODELS[name](with_examples(scant, []))


@pytest.mark.parametrize("name", ["hm2_12m", "three_stage_st3", "mixture"])
def test_a_forecast_is_the_same_whatever_was_computed_before(name, scant):
    alone = MODELS[name](with_examples(scant, scant.examples))
    np.testing.assert_array_equal(alone.quantiles, MODELS[name](scant).quantiles)


def test_quantiles_stop_at_the_price_cap():
    evidence = made_up.evidence_of()
    capped = Evidence(None, replace(evidence.outlook, limits=(0.0, 60.0)), evidence.examples)
    assert MODELS["hm1"](capped).quantiles.max() == 60


@pytest.mark.parametrize(("name", "months"), [("hm2_3m", 3), ("hm2_6m", 6), ("hm2_12m", 12)])
def test_a_rolling_window_sees_exactly_its_months(name, months):
    evidence = made_up.evidence_of(months=13)

    def forecast_from_last(count):
        return MODELS[name](with_examples(evidence, evidence.examples[-count:])).mean

    np.testing.assert_array_equal(forecast_from_last(13), forecast_from_last(months))
    if months > 3:
        assert not np.allclose(forecast_from_last(months), forecast_from_last(months - 1))


def test_the_expanding_window_remembers_older_months():
    evidence = made_up.evidence_of(months=14)
    evidence.examples[0].actual[:] *= 2
    expanding, rolling = (MODELS[name](evidence) for name in ("hm2_expanding", "hm2_12m"))
    assert expanding.percentile(99).mean() > 1.3 * rolling.percentile(99).mean()


def test_only_the_hourly_model_finds_an_error_of_one_hour():
    evidence = made_up.evidence_of(made_up.evening_peak, constant_drivers=True)
    peak = made_up.evening_peak(evidence.outlook) > made_up.biased(evidence.outlook)
    hourly, pooled = (
        made_up.error_in_units(MODELS[name](evidence), evidence, made_up.evening_peak)[peak, 49]
        for name in ("hm3", "hm2_12m")
    )
    assert hourly.mean() < 0.05
    assert pooled.mean() > 0.4


def test_equal_weights_average_the_three_stage_densities(scant):
    members = [MODELS[f"three_stage_{name}"](scant).quantiles for name in ("sep2", "sep3", "st3")]
    np.testing.assert_allclose(MODELS["ewc"](scant).quantiles, sum(members) / 3)


@pytest.mark.parametrize("name", ["hm4", "two_stage_sep3", "mixture", "qra"])
def test_a_price_that_never_varies_is_a_failed_fit(name):
    evidence = made_up.evidence_of(lambda outlook: -1, constant_drivers=True)
    with pytest.raises(FitError):
        MODELS[name](evidence)
