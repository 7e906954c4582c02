import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import advance, start, start_preset

from swarmscope.models.core.errors import InputError


def test_the_steps_match_a_tight_solution_in_speed_and_angle():
    run = start("birnir", agents=5, drive=0.4, side_drive=0.2, turning=0.1)
    model = run.model

    def slope(_, state):
        speed, angle = state[:5], state[5:10]
        pull = speed.mean() * np.exp(1j * angle).mean() * np.exp(-1j * angle)
        turn = (pull.imag + 0.2) / speed + 0.1
        return np.concatenate([pull.real - speed + 0.4, turn, speed * np.cos(angle), speed * np.sin(angle)])

    first = np.concatenate([model.speed(), model.direction(), *model.position.T])
    exact = solve_ivp(slope, (0, 10), first, rtol=1e-11, atol=1e-12).y[10:, -1]
    assert advance(run, 200).model.position.T.ravel() == pytest.approx(exact, abs=1e-5)


def test_balanced_fish_slow_exponentially_and_stop_on_a_wider_ring():
    run = start_preset("birnir/ode-stationary")
    assert advance(run, 40).model.mean_speed() == pytest.approx(np.exp(-2), rel=1e-6)
    assert advance(run, 500).model.radius() == pytest.approx(20.024984, abs=1e-6)


def test_aligning_costs_speed_at_the_rate_of_the_disorder():
    run = start("birnir", time_step=0.001, relaxation=2.0)
    speed, order = run.model.mean_speed(), run.model.polarisation()
    slope = (advance(run, 1).model.mean_speed() - speed) / 0.001
    assert slope == pytest.approx(-2 * speed * (1 - order**2), rel=3e-3)


@pytest.mark.parametrize(
    ("turn", "radius"), [({"side_drive": np.pi / 20}, 5 / np.pi), ({"turning": np.pi / 10}, 5 / np.pi)]
)
def test_driven_fish_swim_circles_of_the_predicted_size_and_period(turn, radius):
    run = advance(start("birnir", locked=True, drive=0.5, **turn), 400)
    first = run.model.position.copy()
    across = np.linalg.norm(advance(run, 200).model.position - first, axis=1)
    assert across == pytest.approx(2 * radius, rel=1e-5)
    assert run.measure(["mean_speed", "turning_radius"]) == pytest.approx(
        {"mean_speed": 0.5, "turning_radius": radius}, rel=1e-5
    )
    assert advance(run, 200).model.position == pytest.approx(first, abs=1e-5)


def test_circling_breaks_up_once_it_is_released():
    run = start_preset("birnir/ode-circles", locked=False)
    assert advance(run, 800).model.polarisation() < 1e-3
    assert advance(run, 1600).model.polarisation() > 0.99


def test_a_side_drive_without_a_drive_is_refused():
    with pytest.raises(InputError, match="needs a drive"):
        start("birnir", side_drive=0.1)
