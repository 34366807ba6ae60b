import numpy as np
import pytest
from scipy import stats

from models.forecast import LEVELS, Forecast


def test_a_sample_gives_each_hour_its_mean_and_percentiles():
    sample = np.random.default_rng(0).permutation(101)[:, None] * np.array([1.0, -2.0])
    forecast = Forecast.of_sample(sample)
    assert forecast.mean.tolist() == [50, -100]
    assert forecast.quantiles[0] == pytest.approx(np.arange(1, 100))
    assert forecast.percentile(1) == pytest.approx([1, -198])
    assert forecast.percentile(99) == pytest.approx([99, -2])


@pytest.mark.parametrize(
    ("law", "tolerance"),
    [(stats.uniform(-5, 30), 1e-9), (stats.norm(60, 20), 1e-9), (stats.gamma(3, scale=20), 0.3)],
)
def test_percentiles_give_the_mean_of_their_distribution(law, tolerance):
    forecast = Forecast.of_quantiles(law.ppf(LEVELS)[None, :])
    assert forecast.mean == pytest.approx([law.mean()], abs=tolerance)
