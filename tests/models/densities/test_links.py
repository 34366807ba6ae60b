import numpy as np

from models.densities.links import Link

LINK = Link(logarithmic=True, lowest=0.5, highest=10)


def test_it_is_the_plain_link_inside_its_range():
    values = np.array([0.7, 2, 7])
    linked = LINK.invert(np.log(values))
    np.testing.assert_allclose([linked.value, linked.slope], [values, values])
    assert not linked.overshoot.any()


def test_it_tends_to_its_limits():
    np.testing.assert_allclose(LINK.invert(np.array([-1e9, 1e9])).value, [0.5, 10])


def test_the_slopes_are_the_derivatives():
    predictor = np.linspace(-3, 5, 101)
    here, above, below = (LINK.invert(predictor + step) for step in (0, 1e-6, -1e-6))
    np.testing.assert_allclose(here.slope, (above.value - below.value) / 2e-6, atol=1e-7)
    np.testing.assert_allclose(
        here.overshoot_slope, (above.overshoot - below.overshoot) / 2e-6, atol=1e-7
    )
