import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from support import advance, start

from swarmscope.lab.scenario.events import Set
from swarmscope.models.core.errors import InputError
from swarmscope.models.predator import prey

PACK = [("predator", "POINT (0.5 0)"), ("predator", "POINT (0.3 0.2)"), ("predator", "POINT (-4 0)")]


@given(st.integers(0, 999), st.integers(0, 3), st.booleans(), st.sampled_from([2, 3]))
def test_a_step_equals_the_plain_equations(seed, predators, one_way, dimensions):
    values = {"one_way": one_way, "dimensions": dimensions, "capture_radius": 0.0}
    run = start("hunt", seed=seed, agents=50, objects=PACK[:predators], **values)
    model, rng, dt = run.model, np.random.default_rng(seed), 0.02
    y, x = model.position.copy(), model.predators.position.copy()
    q, v = 0.5 * rng.random(50), rng.standard_normal(y.shape)
    model.agents |= {"fear": q.copy(), "velocity": v.copy()}
    offset = y[:, None] - y
    square = (offset**2).sum(axis=2)
    force = (offset / (square[..., None] + 1e-8) ** (dimensions / 2)).mean(axis=1) - (y - y.mean(axis=0))
    w = 3 / 50 * (1 - np.eye(50)) * ((q >= q[:, None]) | (not one_way)) / (0.01 + square)
    d = np.linalg.norm(y[:, None] - x, axis=2)
    alarm, r = ((d <= 0.3) / (0.05 * d)).sum(axis=1), d.min(axis=1, initial=np.inf)
    if predators:
        push = np.where(r <= 1, np.maximum(r, 0.01) ** (-2 * q), 1 / r)
        force += (push / r)[:, None] * (y - x[d.argmin(axis=1)])
    v += dt * (force - v)
    run.advance()
    assert np.allclose(model.position, y + dt * (1 + 2 * q)[:, None] * v, rtol=0, atol=1e-10)
    parts, goal = math.ceil(2 * dt * w.sum(1).max()), 0.5 * (r <= 0.3)
    for _ in range(parts):
        w = 3 / 50 * ((q >= q[:, None]) | (not one_way)) / (0.01 + square)
        q = q + dt / parts * (w @ q - w.sum(1) * q)
        q = goal + (q - goal) * np.exp(-dt / parts * (alarm + (r > 0.3) / 20))
    assert np.allclose(model.fear(), q)
    assert np.allclose(model.predators.velocity, 3 * dt * (y[d.argmin(axis=0)] - x) / d.min(axis=0)[:, None])


@pytest.mark.parametrize(
    ("agents", "contagion"), [(200, 0.0), (200, 3.0), (200, 10.0), (200, 100.0), (200, 1000.0), (1100, 30.0)]
)
def test_fear_spreads_as_fast_as_the_exact_solution(agents, contagion):
    values = {"contagion": contagion, "capture_radius": 0.0, "chase_speed": 0.0}
    run = start("hunt", agents=agents, objects=[("predator", "POINT (1 0)")], **values)
    j = np.arange(agents)
    z = np.sqrt((j + 0.5) / agents) * np.exp(2.39996j * j)
    for _ in range(10):
        run.model.position[:] = np.column_stack([z.real, z.imag])
        run.advance()
    w, d = contagion / agents / (0.01 + np.abs(z - z[:, None]) ** 2), np.abs(z - 1)
    alarm, system = (d <= 0.3) / (0.05 * d), np.zeros((agents + 1, agents + 1))
    system[:-1, :-1], system[:-1, -1] = w - np.diag(w.sum(1) + alarm + (d > 0.3) / 20), alarm / 2
    exact = expm(0.2 * system)[:-1, -1]
    assert run.model.mean_fear() == pytest.approx(exact.mean(), rel=0.05)
    assert not run.model.notice()


def test_the_sums_in_a_step_do_not_grow_with_the_flock(monkeypatch):
    sums, calls = prey.all_pairs_sums, []
    monkeypatch.setattr(prey, "all_pairs_sums", lambda *given: calls.append(1) or sums(*given))
    advance(start("hunt", agents=100_000), 2).frame()
    assert len(calls) == 2


def test_left_alone_fear_evens_out_and_the_flock_fills_the_unit_disc():
    run = start("hunt", objects=[], calming_time=math.inf)
    run.model.agents["fear"][:40] = 0.5
    assert advance(run, 1000).model.fear() == pytest.approx(0.1, rel=0.02)
    assert run.model.mean_square_radius() == pytest.approx(199 / 400, abs=1e-3)


def test_in_three_dimensions_the_flock_fills_the_unit_ball():
    model = advance(start("hunt", objects=[], dimensions=3, agents=400, time_step=0.04), 400).model
    assert model.mean_square_radius() == pytest.approx(3 / 5, abs=0.03)


@pytest.mark.parametrize("agents", [100, 1100])
def test_fear_stays_in_bounds_at_any_step(agents):
    run = start("hunt", agents=agents, objects=PACK, time_step=0.2, contagion=1000.0, fright_time=0.001)
    assert "Lower time_step" in run.model.notice()
    fears = np.concatenate([advance(run, 1).model.fear() for _ in range(3)])
    assert fears.min() >= 0 and 0.3 < fears.max() <= 0.5


def test_multipoles_give_the_motion_and_fear_of_direct_sums(monkeypatch):
    def after(threshold):
        monkeypatch.setattr(prey, "MULTIPOLE_FROM", threshold)
        model = advance(start("hunt", agents=2000, objects=PACK, capture_radius=0.0), 6).model
        return model.position, model.fear()

    (fast, fast_fear), (direct, direct_fear) = after(1000), after(5000)
    assert 0 < np.abs(fast - direct).max() < 1e-3
    assert np.linalg.norm(fast_fear - direct_fear) < 0.01 * np.linalg.norm(direct_fear)


@pytest.mark.parametrize(("prey_velocity", "caught"), [((0, 0), 1), ((100, 0), 0)])
def test_capture_goes_by_the_closest_approach_during_a_step(prey_velocity, caught):
    run = start("hunt", agents=1, objects=[("predator", "POINT (-1 0.1)")])
    run.model.position[:], run.model.agents["velocity"][:] = 0, prey_velocity
    run.model.predators.velocity[:] = (100, 0)
    assert advance(run, 1).model.caught() == caught
    assert advance(run, 2).model.survivors() == 1 - caught


def test_the_angle_turns_each_further_predator():
    run = start("hunt", objects=[("predator", "POINT (3 0)")] * 3, predator_angle=90.0)
    assert np.allclose(run.model.predators.position, [(3, 0), (0, 3), (-3, 0)])


def test_settings_that_need_direct_sums_refuse_a_huge_flock():
    with pytest.raises(InputError, match="3-D run .* 200,000"):
        start("hunt", agents=200_001, dimensions=3)
    run = start("hunt", agents=200_001)
    with pytest.raises(InputError, match="one_way"):
        run.edit(Set({"one_way": True}))
