from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.cluster import KMeans

from models.market.states import States, k_means_edges, system_states


def skewed(seed, size=500):
    return np.random.default_rng(seed).gamma(4, 2_500, size)


def one_day_type(values, count):
    return system_states(np.asarray(values, float), np.zeros(len(values), int), (count,))


@pytest.mark.parametrize("count", [1, 2, 8, 16])
@pytest.mark.parametrize("seed", range(3))
def test_k_means_matches_scikit_learn_from_the_same_start(seed, count):
    values = np.sort(skewed(seed, 480))
    start = values.reshape(count, -1).mean(axis=1, keepdims=True)
    labels = KMeans(count, init=start, n_init=1, tol=0).fit_predict(values[:, None])
    assert np.diff(k_means_edges(values, count)).tolist() == np.bincount(labels).tolist()


def test_k_means_goes_on_when_a_cluster_falls_in_a_gap():
    # The even start's middle cluster is (3, 4, 100, 101), and no value is nearest to its mean.
    values = np.array([0, 0, 1, 2, 3, 4, 100, 101, 102, 103, 104, 130.0])
    edges = k_means_edges(values, 3)
    assert max(np.ptp(values[first:last]) for first, last in pairwise(edges)) <= 30


def test_inner_states_merge_by_least_added_variance_and_the_ends_are_spared():
    # The ends are closest to their neighbours, so plain merging would take them first.
    centres = [0, 1, 20, 22, 24, 60, 62, 63]
    states = one_day_type(np.repeat(centres, 5), 4)
    assert states.of_hour[::5].tolist() == [0, 1, 1, 1, 1, 2, 2, 3]


@pytest.mark.parametrize("seed", range(3))
def test_the_extreme_states_reach_further_than_those_of_plain_k_means(seed):
    values = skewed(seed)
    means = one_day_type(values, 8).mean(values)
    plain = KMeans(8, n_init=3, random_state=0).fit(values[:, None]).cluster_centers_
    assert means[0] < plain.min()
    assert means[-1] >= plain.max() - 1e-6


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.integers(0, 2**32), st.tuples(*[st.integers(1, 24)] * 3), st.sampled_from([1, 3_000, 10**9])
)
def test_states_are_never_empty_keep_to_a_day_type_and_rise_with_net_demand(seed, counts, step):
    day_types = np.repeat([0, 1, 2, 0, 0, 1, 2, 0], 24)
    values = skewed(seed, len(day_types)) // step
    states = system_states(values, day_types, counts)
    assert states.count == sum(counts)
    assert states.hours.min() > 0
    assert np.array_equal(np.repeat([0, 1, 2], counts)[states.of_hour], day_types)
    for day_type in range(3):
        hours = day_types == day_type
        by_state = np.lexsort((values[hours], states.of_hour[hours]))
        assert np.diff(values[hours][by_state]).min() >= 0


def test_hours_means_and_transitions_counted_by_hand():
    states = States(np.array([0, 0, 1, 2, 0, 1, 1]), 3)
    assert states.hours.tolist() == [3, 3, 1]
    assert states.mean(np.array([1.0, 2, 10, 7, 6, 20, 30])).tolist() == [3, 20, 7]
    assert states.transitions.tolist() == [[1, 2, 0], [0, 1, 1], [1, 0, 0]]


def test_transitions_count_every_pair_of_neighbouring_hours():
    states = one_day_type(skewed(0), 8)
    counted = {move: count for move, count in np.ndenumerate(states.transitions) if count}
    assert counted == Counter(pairwise(states.of_hour))
