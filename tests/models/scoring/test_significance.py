import numpy as np
import pytest
from scipy import stats
from statsmodels.api import OLS

from models.scoring.significance import FEWEST_MONTHS, diebold_mariano


def overlapping(random, months):
    """Each month shares half its news with the next, as forecasts two months ahead do."""
    news = random.normal(size=months + 1)
    return news[1:] + news[:-1]


def test_it_is_the_corrected_hac_test_of_a_mean():
    n = 40
    differences = overlapping(np.random.default_rng(3), n) - 0.4
    hac = {"maxlags": 1, "kernel": "uniform", "use_correction": False}
    plain = OLS(differences, np.ones(n)).fit(cov_type="HAC", cov_kwds=hac).tvalues[0]
    expected = plain * np.sqrt((n + 1 - 2 * 2 + 2 * 1 / n) / n)
    verdict = diebold_mariano(differences, np.arange(n))
    assert verdict.statistic == pytest.approx(expected)
    assert verdict.p_value == pytest.approx(2 * stats.t.sf(abs(expected), n - 1))


def test_equal_models_are_told_apart_about_one_time_in_twenty():
    random = np.random.default_rng(4)
    samples = [overlapping(random, 48) for _ in range(2000)]
    rejected = [diebold_mariano(sample, np.arange(48)).p_value < 0.05 for sample in samples]
    assert 0.035 < np.mean(rejected) < 0.07
    assert np.mean(stats.ttest_1samp(samples, 0, axis=1).pvalue < 0.05) > 0.13


def test_months_across_a_gap_are_not_neighbours():
    differences = np.array([1.0, 1, 1, 3, 3, 3])
    assert diebold_mariano(differences, np.arange(6)).statistic == pytest.approx(np.sqrt(20 / 3))
    assert diebold_mariano(differences, 2 * np.arange(6)).statistic == pytest.approx(
        np.sqrt(40 / 3)
    )


def test_alternating_differences_do_not_give_a_negative_variance():
    verdict = diebold_mariano(np.array([1.0, 3, 1, 3, 1, 3]), np.arange(6))
    assert verdict.statistic == pytest.approx(np.sqrt(40 / 3))


@pytest.mark.parametrize("differences", [np.zeros(12), np.arange(FEWEST_MONTHS - 1.0)])
def test_there_is_no_verdict_without_evidence(differences):
    assert diebold_mariano(differences, np.arange(len(differences))) is None
