import numpy as np
import pytest

from models.contenders.thesis.diagnostics import diagnose
from tests.models.contenders.thesis import made_up


def outcomes(evidence):
    return {(result.test, result.subject): result for result in diagnose(evidence)}


def wandering(drift=0.0):
    """Noise that is one random walk through all months."""
    last = [0.0]

    def noise(random, outlook):
        walk = last[-1] + random.normal(drift, 0.01, outlook.month.hour_count).cumsum()
        last.append(walk[-1])
        return walk

    return noise


def test_a_price_tied_to_the_fundamental_passes_every_test():
    results = outcomes(made_up.evidence_of()).values()
    assert {result.test for result in results} == {"condition_index", "adf", "johansen"}
    assert all(result.passed for result in results)
    assert all((result.p_value is None) != (result.critical_value is None) for result in results)


def test_an_error_that_wanders_fails_the_unit_root_test():
    evidence = made_up.evidence_of(
        lambda outlook: outlook.price.mean / outlook.unit + 2, wandering(drift=0.001)
    )
    assert not outcomes(evidence)["adf", "price_mean"].passed


def test_unrelated_random_walks_are_not_cointegrated():
    evidence = made_up.evidence_of(lambda outlook: 3, wandering())
    random, wander = np.random.default_rng(1), wandering()
    for example in evidence.examples:
        example.outlook.price.mean[:] = example.outlook.unit * (3 + wander(random, example.outlook))
    result = outcomes(evidence)["johansen", "price_mean"]
    assert result.critical_value == pytest.approx(15.49, abs=0.01)
    assert not result.passed


def test_a_constant_price_has_no_cointegration_test():
    evidence = made_up.evidence_of(lambda outlook: -1, constant_drivers=True)
    assert "johansen" not in {test for test, _ in outcomes(evidence)}
