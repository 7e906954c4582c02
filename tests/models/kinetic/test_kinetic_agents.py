import numpy as np
import pytest
from support import advance, start, start_preset
from threaded import same_bits_on_one_and_two_threads

from swarmscope.models.core.errors import InputError


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"response": "linear", "error_shape": "step", "error": 0.6, "repulsion": 4.0, "repulsion_turn": -0.6},
        {"response": "sin2", "alignment_turn": 0.5, "mean_density": 6.0},
    ],
)
def test_particles_follow_the_density(values):
    field = start_preset("kinetic/bump", cells=32, headings=48, accuracy="fine", time_step=0.025, **values)
    particles = start_preset("kinetic-agents/bump", **values)
    names = ["polarisation", "nematic", "longest_wave"]
    at_start = field.measure(names)
    assert particles.measure(names) == pytest.approx(at_start, abs=0.015)
    expected = advance(field, 80).measure(names)
    assert expected != pytest.approx(at_start, abs=0.1)
    assert advance(particles, 80).measure(names) == pytest.approx(expected, abs=0.025)
    assert particles.model.clumping() == pytest.approx(field.model.clumping(), rel=0.1)  # seeds vary by 4%


def test_without_rules_particles_fly_straight():
    run = start("kinetic-agents", agents=100, repulsion=0.0, alignment=0.0, attraction=0.0)
    expected = (run.model.position + run.model.headings() + 2) % 4 - 2
    assert advance(run, 40).model.position == pytest.approx(expected)


def test_nothing_is_sensed_through_a_wall():
    def turned(objects):
        values = {"agents": 2, "speed": 0.0, "wall_range": 0.0, "attraction": 30.0}
        run = start("kinetic-agents", objects=objects, **values)
        run.model.position[:], run.model.headings()[:] = [[-0.4, 0], [0.4, 0]], [0, 1]
        return abs(advance(run, 20).model.headings() - [0, 1]).max() > 0

    assert turned([]) and not turned([("obstacle", "LINESTRING (0 -1, 0 1)")])


def test_senses_that_reach_round_the_square_are_refused():
    with pytest.raises(InputError, match="at least 4.2"):
        start("kinetic-agents", attraction_distance=1.5)


def test_threads_change_no_bit():
    assert same_bits_on_one_and_two_threads(lambda: advance(start("kinetic-agents", agents=6000), 5))


def test_headings_stay_unit_vectors():
    run = advance(start("kinetic-agents", agents=200), 300)
    assert np.hypot(*run.model.headings().T) == pytest.approx(1, abs=1e-12)
