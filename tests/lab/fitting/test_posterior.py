"""The inference, on a toy whose summaries cost nothing."""

import numpy as np
import pytest

from swarmscope.lab.fitting.inference.posterior import infer

NONE = np.zeros((0, 2))


def toy(places, rng):
    """Twelve summaries with shared noise. They depend on the first unknown alone."""
    first = places[:, :1]
    mean = np.sin(first * np.linspace(0.3, 1.5, 12)) + 0.2 * first**2
    return mean + 0.05 * rng.normal(size=mean.shape) + 0.05 * rng.normal(size=first.shape)


@pytest.mark.slow
def test_intervals_hold_the_truth_as_often_as_they_claim_and_an_idle_unknown_stays_open():
    rng, errors = np.random.default_rng(0), []
    for _ in range(100):
        places, truth = rng.uniform(-1, 1, (100, 2)), rng.uniform(-0.7, 0.7, (1, 2))
        low, middle, high = infer(places, toy(places, rng), toy(truth, rng)[0], NONE).quantiles(
            [0.025, 0.5, 0.975]
        )
        errors.append((middle[0] - truth[0, 0]) / ((high[0] - low[0]) / 3.92))
        assert high[0] - low[0] < 0.6 and high[1] - low[1] > 1.6
    assert 0.72 < np.sqrt(np.mean(np.square(errors))) < 1.28  # four standard errors round 1


def test_a_target_that_no_value_makes_widens_the_interval():
    rng = np.random.default_rng(0)
    places = rng.uniform(-1, 1, (100, 2))
    runs, target = toy(places, rng), toy(np.zeros((1, 2)), rng)[0]
    right, wrong = (infer(places, runs, target + off * (-1) ** np.arange(12), NONE) for off in (0, 0.8))
    assert right.discrepancy < 0.05 and 0.5 < wrong.discrepancy < 1.3
    assert np.ptp(wrong.quantiles([0.025, 0.975])[:, 0]) > 3 * np.ptp(right.quantiles([0.025, 0.975])[:, 0])
