import numpy as np
import pytest
import shapely
from scipy.optimize import linear_sum_assignment
from support import advance, start, start_preset

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.events import Set
from swarmscope.models.predator import ring_theory

CENTRED = [("predator", "POINT (0 0)")]


def thin_ring(**values):
    return start("ring", parameter_set="ring", objects=CENTRED, start_noise=0.0, **values).model


def bodies_of(model):
    return np.vstack([model.position, model.predators.position])


def jacobian(model):
    bodies = bodies_of(model)
    nudges = 1e-6 * np.eye(bodies.size).reshape(-1, *bodies.shape)
    return np.array([(model.drift(bodies + e) - model.drift(bodies - e)).ravel() / 2e-6 for e in nudges]).T


@pytest.mark.parametrize("predators", [0, 1, 2])
@pytest.mark.parametrize("force", ["swarm", "ring"])
def test_the_drift_equals_the_plain_sums(force, predators):
    objects = [("predator", "POINT (0.2 0.1)"), ("predator", "POINT (-2 0)")][:predators]
    model = start(
        "ring", agents=40, force=force, objects=objects, cohesion=1.5, spring=0.1, saturation=0.3
    ).model
    x, z = model.position @ [1, 1j], model.predators.position @ [1, 1j]
    apart, away = x[:, None] - x, x[:, None] - z
    r = np.abs(apart) + np.eye(40)
    between = 1 / r - 1.5 * r if force == "swarm" else r**0.5 - 1.5 * r**2
    prey = (between * apart / r).mean(axis=1) + ((0.2 / abs(away) ** 2 + 0.1) * away).sum(axis=1)
    hunters = 0.4 * (away / (abs(away) ** 3 + 0.3)).mean(axis=0)
    assert np.allclose(model.drift(bodies_of(model)) @ [1, 1j], np.concatenate([prey, hunters]))


@pytest.mark.parametrize("order", [1, 2])
def test_steps_converge_at_second_order(order):
    def end(dt):
        run = start("ring", parameter_set="ring", agents=12, start_noise=0.1, order=order, time_step=dt)
        return advance(run, round(1 / dt)).model.position

    coarse, fine, finer = end(0.05), end(0.025), end(0.0125)
    assert np.linalg.norm(coarse - fine) / np.linalg.norm(fine - finer) == pytest.approx(4, rel=0.15)


def test_a_mixed_push_gives_the_predicted_even_annulus():
    run = start_preset("ring/annulus", cohesion=1.5, spring=0.5, flight=0.8, falloff=0.0)
    model = advance(run, 400).model
    inner, outer = (
        np.linalg.norm(mark.points[0, 0] - model.predators.position[0]) for mark in model.predicted_radii()
    )
    assert (inner, outer) == pytest.approx((0.8**0.5, 1.8**0.5))
    assert inner < model.inner_radius() < inner + 0.08 and outer - 0.08 < model.outer_radius() < outer
    assert model.mean_square_distance() == pytest.approx(0.8 + 199 / 400, abs=2e-4)


def test_the_predator_stays_centred_only_within_the_window_of_appetites():
    assert ring_theory.confusion_window(start("ring").model.laws) == pytest.approx((0.219, 0.756), abs=1e-3)
    settled = advance(start("ring", agents=100), 300)
    for appetite, centred in ((0.18, False), (0.27, True), (0.68, True), (0.85, False)):
        run = Run(settled.scenario, settled.checkpoint())
        run.edit(Set({"appetite": appetite}))
        run.model.predators.position[:] += (0.05, 0)
        assert (advance(run, 500).model.predator_offset() < 0.02) == centred, appetite


def test_the_ring_rests_at_its_corrected_radius():
    model = thin_ring(agents=100)
    assert model.inner_radius() == pytest.approx(1.022198, abs=1e-6)
    assert np.abs(model.drift(bodies_of(model))).max() < 1e-10
    assert np.abs(model.drift(bodies_of(model) * 1.029217 / 1.022198)).max() > 0.01


def test_a_predator_among_fixed_prey_returns_at_the_predicted_rate():
    assert jacobian(thin_ring(agents=100, appetite=1.0))[-2:, -2:] == pytest.approx(
        -0.239 * np.eye(2), abs=1e-3
    )


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("values", [{}, {"appetite": 1.0, "spring": 0.2}, {"force": "swarm", "falloff": 3.0}])
def test_the_modes_are_all_the_eigenvalues_of_the_jacobian(values, second_order):
    model = thin_ring(agents=20, **values)
    matrix, one = jacobian(model), np.eye(42)
    found = np.linalg.eigvals(np.block([[0 * one, one], [matrix, -one]]) if second_order else matrix)
    modes = [*range(11), *range(1, 10)]
    predicted = np.concatenate(
        [ring_theory.mode_rates(model.laws, 20, model.inner_radius(), m, second_order) for m in modes]
    )
    gaps = np.abs(found[:, None] - predicted)
    assert len(found) == len(predicted) and gaps[linear_sum_assignment(gaps)].max() < 1e-6


@pytest.mark.parametrize(
    ("mode", "rates"),
    [(0, [-4.03857, 0]), (1, [-1.83847, 0, 0.18402]), (2, [-2.82063, -0.50169]), (3, [-2.45321, -0.21762])],
)
def test_known_growth_rates(mode, rates):
    model = thin_ring(agents=100, appetite=1.0)
    assert sorted(ring_theory.mode_rates(model.laws, 100, model.inner_radius(), mode).real) == pytest.approx(
        rates, abs=1e-5
    )


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ({"agents": 100, "appetite": 1.58}, "is unstable from mode 1."),
        ({"agents": 100, "appetite": 1.59}, "is stable"),
        ({"agents": 30, "force": "swarm", "appetite": 5.0}, "is unstable from mode 9."),
        ({"force": "swarm", "spring": 2.0}, "No thin ring"),
    ],
)
def test_the_spectrum_names_the_first_growing_mode(values, verdict):
    assert verdict in thin_ring(**values).spectrum().notes[0]


def test_prey_pressed_against_a_pillar_are_not_flung_away():
    objects = [("obstacle", shapely.Point(-1.2, 0.1).buffer(0.4).wkt), ("predator", "POINT (1.5 0)")]
    run = start("ring", agents=200, appetite=0.15, objects=objects)
    assert max(np.linalg.norm(advance(run, 1).model.from_centre(), axis=1).max() for _ in range(200)) < 1.8
