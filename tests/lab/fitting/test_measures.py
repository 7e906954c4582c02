"""Real and simulated tracks are measured alike, whatever a tracker did to them."""

import numpy as np
import pytest
from fits import posed, write_run
from support import advance, start

from swarmscope.lab.fitting.measuring.neighbours import surroundings
from swarmscope.lab.fitting.measuring.observations import Ruler, observe
from swarmscope.lab.fitting.measuring.recording import Clip
from swarmscope.lab.fitting.simulating import Job, simulate
from swarmscope.models.observed import place

NOISE = {"noise": (0.5, 4)}


def test_the_rings_equal_a_plain_count_on_a_torus_with_lost_points():
    rng, radii = np.random.default_rng(1), np.array([0.5, 1.0, 3.0])
    position, heading = rng.uniform(0, 5, (2, 30, 3)) * [1, 1, 0], rng.normal(size=(2, 30, 3))
    position[1, :4] = np.nan
    near = surroundings(position, heading, (0, 0, 5, 5), radii)
    assert len(near.frame) == 56
    for k, (frame, i) in enumerate(zip(near.frame, near.column, strict=True)):
        ways = (position[frame] - position[frame, i] + 2.5) % 5 - 2.5
        distance = np.where(np.arange(30) == i, np.nan, np.linalg.norm(ways, axis=1))
        assert near.nearest[k] == pytest.approx(ways[np.nanargmin(distance)])
        for ring, (low, high) in enumerate(zip([0, *radii], radii, strict=False)):
            inside = (low <= distance) & (distance < high)
            assert near.count[k, ring] == inside.sum()
            assert near.headings[k, ring] == pytest.approx(heading[frame, inside].sum(axis=0))


def test_a_mill_across_a_periodic_edge_has_its_known_speed_turn_and_order():
    angle = 0.1 * np.arange(40)[:, None] + np.linspace(0, 2 * np.pi, 12, endpoint=False)
    position = 2 * np.stack([np.cos(angle), np.sin(angle)], axis=-1) % 10
    seen = observe([Clip(position, (0, 0, 10, 10), 0, 0)], Ruler(0.5, 1, 1.0, False, "m", 12))
    expected = {"speed": 8 * np.sin(0.05), "turn 1": 0.1, "turn 3": 0.3, "nearest": 4 * np.sin(np.pi / 12)}
    for name, value in (expected | {"polarisation": 0, "rotation": np.cos(0.05), "radius": 2}).items():
        assert len(seen[name]) and seen[name] == pytest.approx(value, abs=1e-9), name


def test_swaps_and_gaps_add_no_speed_and_the_simulation_loses_the_same_points(tmp_path):
    path = write_run(tmp_path / "a.csv", "vicsek", 80, lose=0.2, swap=20, agents=40, speed=0.1, density=1.0)
    problem = posed(path, "vicsek", NOISE)
    assert problem.recording.jumps >= 15 and len(problem.recording.present(0)) == 40
    assert problem.checks[0].curves["speed"][-2:] == pytest.approx([0.1, 0], abs=0.005)
    scenario = problem.setup.staged(problem.scenario, {})[0]
    assert scenario.parameters["density"] == pytest.approx(1, rel=0.02)  # the box is the tracks'
    run = simulate(problem.scenario, problem.setup, Job(0, {"noise": 2.0}, check=True))
    assert run.seen[0].curves["count"] == problem.checks[0].curves["count"]
    assert run.seen[0].curves["count"][-2] < 34


def test_a_model_without_units_gets_the_same_summaries_in_any_unit(tmp_path):
    path = write_run(tmp_path / "a.csv", "couzin", 40, agents=20)
    runs = []
    for unit, scale in (("m", 1.0), ("mm", 0.001)):
        problem = posed(path, "couzin", {"speed": (1, 5)}, unit=unit)
        assert problem.setup.length == scale
        runs.append(simulate(problem.scenario, problem.setup, Job(0, {"speed": 3.0})).seen[0].summaries)
        assert runs[-1]["speed: mean"] == pytest.approx(problem.target.summaries["speed: mean"], abs=1e-4)
    assert runs[0] == pytest.approx(runs[1], abs=1e-3)


def test_placed_agents_keep_their_hidden_traits_and_newcomers_get_new_ids():
    model = advance(start("crowd", agents=3), 1).model
    model.agents["fear"][:] = model.agents["id"] / 10
    position = np.array([[0.0, 0], [1, 0], [2, 0], [3, 0]])
    ids = place(model, np.array([2, -1, 1, -1]), position, np.tile([1.0, 0], (4, 1)), position)
    assert ids.tolist() == [2, 0, 1, 3] and model.agents["fear"].tolist() == [0.2, 0, 0.1, 0]
    assert (model.position == position).all() and (model.headings() == [1, 0]).all()
