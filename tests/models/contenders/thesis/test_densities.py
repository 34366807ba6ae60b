import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from models.contenders.thesis.averaging import convex_weights
from models.contenders.thesis.extremal import ParetoTail, hm4
from models.contenders.thesis.hourly import hm3
from models.contenders.thesis.hours import past_hours
from models.contenders.thesis.levels import DENSITY_LEVELS
from models.contenders.thesis.mixture import fit_mixture
from models.contenders.thesis.multifactor import (
    SPECIFICATIONS,
    Multifactor,
    select_specification,
    validated_deviance,
)
from models.densities.registry import FAMILIES
from models.errors import FitError
from models.forecast import LEVELS, at_every_level
from tests.models.contenders.thesis import made_up

SEP3 = FAMILIES["sep3"]


@pytest.mark.parametrize("index", [-0.3, 0.0, 0.3])
def test_a_pareto_tail_recovers_scipys_distribution(index):
    truth, shares = stats.genpareto(index, scale=2), np.array([0.2, 0.4, 0.8])
    tail = ParetoTail.fit(truth.rvs(20_000, random_state=1))
    assert tail.index == pytest.approx(index, abs=0.03)
    np.testing.assert_allclose(tail.exceeded_by(shares), truth.isf(shares), rtol=0.03)


def test_hm4_changes_only_the_tails_of_hm3():
    evidence = made_up.evidence_of(constant_drivers=True)
    plain, extremal = hm3(evidence).quantiles, hm4(evidence).quantiles
    np.testing.assert_allclose(extremal[:, 4:95], plain[:, 4:95])
    assert np.abs(extremal - plain)[:, [0, 98]].mean() > 0.1


def test_a_density_needs_few_levels():
    truth = stats.t(4).ppf
    filled = at_every_level(truth(DENSITY_LEVELS), DENSITY_LEVELS)
    np.testing.assert_allclose(filled, truth(LEVELS), atol=0.015)


def test_validation_finds_a_spread_that_follows_the_wind():
    def gusty(random, outlook):
        wind = outlook.drivers["wind_es_mw"]["mean"] / 10_000
        return made_up.normal_noise(random, outlook) * np.exp(2 * (wind - 1))

    hours = past_hours(made_up.evidence_of(noise=gusty)).thinned(600)
    assert "sigma" in select_specification(SEP3, hours)


def test_validation_keeps_a_constant_spread_constant():
    hours = past_hours(made_up.evidence_of()).thinned(600)
    assert select_specification(SEP3, hours) == SPECIFICATIONS[0]


def test_validation_holds_out_whole_months():
    hours = past_hours(made_up.evidence_of(months=2)).thinned(600)
    first, second = (hours.where(hours.month == month) for month in np.unique(hours.month))
    crossed = sum(
        Multifactor.fit(SEP3, SPECIFICATIONS[0], training).deviance(held_out)
        for training, held_out in [(first, second), (second, first)]
    )
    assert validated_deviance(SEP3, SPECIFICATIONS[0], hours) == pytest.approx(crossed)
    with pytest.raises(FitError, match="two training months"):
        select_specification(SEP3, first)


def test_the_deviance_of_censored_hours_is_the_fitters():
    hours = past_hours(made_up.evidence_of(made_up.often_zero)).thinned(600)
    fitted = Multifactor.fit(SEP3, SPECIFICATIONS[1], hours)
    assert fitted.deviance(hours) == pytest.approx(fitted.gamlss.deviance)


def test_em_separates_three_regimes_of_which_one_is_partly_censored():
    def regimes(random, outlook):
        shifts = random.choice([-0.8, 0, 0.8], outlook.month.hour_count, p=[0.25, 0.45, 0.3])
        return shifts + made_up.normal_noise(random, outlook)

    hours = past_hours(made_up.evidence_of(noise=regimes, constant_drivers=True))
    fitted = fit_mixture(hours)
    np.testing.assert_allclose(fitted.weights, [0.25, 0.45, 0.3], atol=0.03)
    np.testing.assert_allclose(fitted.location, [[-0.9, 1.3], [-0.1, 1.3], [0.7, 1.3]], atol=0.06)

    some = hours.thinned(5)
    means, spreads = fitted.moments(some)
    np.testing.assert_allclose(spreads, made_up.NOISE, rtol=0.25)
    below = stats.norm.cdf(fitted.quantiles(some, LEVELS), means[..., None], spreads[..., None])
    assert np.abs(np.tensordot(fitted.weights, below, 1) - LEVELS).max() < 1e-6


@settings(max_examples=15, derandomize=True, deadline=None)
@given(seed=st.integers(0, 1000), level=st.sampled_from([0.01, 0.3, 0.5, 0.95]))
def test_convex_weights_solve_the_linear_programme(seed, level):
    random, rows = np.random.default_rng(seed), 60
    forecasts = random.normal(size=(rows, 3))
    response = forecasts @ random.normal(0.3, 0.5, 3) + 0.3 * random.normal(size=rows)
    reference = optimize.linprog(
        np.r_[np.zeros(3), np.full(rows, level), np.full(rows, 1 - level)],
        A_eq=np.block([[forecasts, np.eye(rows), -np.eye(rows)], [np.ones(3), np.zeros(2 * rows)]]),
        b_eq=np.r_[response, 1],
    )
    np.testing.assert_allclose(
        convex_weights(forecasts, response, level), reference.x[:3], atol=1e-3
    )
