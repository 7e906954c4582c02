import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import advance, same_bits, start, start_preset

from swarmscope.lab.scenario.events import Add, Change, Remove
from swarmscope.models.core.world import WorldObject
from swarmscope.models.numerics.cells import shortest

ALL_TO_ALL = {"repulsion_range": 0.0, "alignment_range": math.inf}


@given(st.integers(0, 999), st.sampled_from([0.0, 9.0, 40.0]), st.sampled_from(["unit", "consensus"]))
def test_a_step_equals_the_plain_rule(seed, box, stride):
    zones = {"repulsion_range": 1.0, "alignment_range": 3.0, "attraction_range": 6.0}
    weights = {"repulsion": 2.0, "alignment_scatter": 1.0, "attraction": 0.3, "self_weight": 1.5}
    run = start(
        "capelin", seed=seed, agents=80, box_size=box, stride=stride, speed_spread=0.5, **zones, **weights
    )
    model = run.model
    x, e, v = (model.agents[name].copy() for name in ("position", "heading", "speed"))
    if stride == "consensus":
        model.agents["stride"] = np.random.default_rng(seed).random(80)
        e *= model.agents["stride"][:, None]
    offset = shortest(x - x[:, None], model.torus) @ [1, 1j]
    z, n, e = np.abs(offset) + 100 * np.eye(80), np.exp(1j * np.angle(offset)), e @ [1, 1j]
    near, middle, far, w = z < 1, (z >= 1) & (z < 3), (z >= 3) & (z < 6), 1 + model.normal()
    d = 1.5 * e - 2 * (near * n).sum(1) + w * (middle @ e) + 0.3 * (far * n).sum(1)
    d /= 1.5 + 2 * near.sum(1) + np.abs(w) * middle.sum(1) + 0.3 * far.sum(1)
    turn = 0.05 * (2 * model.uniform() - 1)
    run.advance()
    assert np.allclose(model.headings() @ [1, 1j], d / np.abs(d) * np.exp(1j * turn))
    assert np.allclose(model.agents["speed"], (v + middle @ v) / (1 + middle.sum(1)))
    moved = shortest(model.position - x, model.torus) @ [1, 1j]
    assert np.allclose(moved, 0.25 * v * (d * np.exp(1j * turn) if stride == "consensus" else e))


def test_a_consensus_school_keeps_the_short_mean_of_its_first_headings():
    run = start("capelin", agents=10, stride="consensus", noise=0.0, **ALL_TO_ALL)
    agreement = run.model.polarisation()
    assert agreement < 0.7
    assert advance(run, 20).model.displacement() == pytest.approx(20 * 0.25 * agreement)


def test_noise_slows_a_consensus_school_to_a_stop():
    run = start("capelin", agents=10, stride="consensus", noise=0.5, **ALL_TO_ALL)
    speeds = [advance(run, 1).model.mean_speed() for _ in range(200)]
    assert (np.diff(speeds[:100]) < 0).all() and speeds[-1] < 0.001


@pytest.mark.parametrize("sight", [math.inf, 1e4])
def test_all_to_all_agrees_on_the_mean_in_one_step(sight):
    run = start("capelin", repulsion_range=0.0, alignment_range=sight, noise=0.0, speed_spread=0.5)
    mean, speed = run.model.headings().mean(axis=0), run.model.mean_speed()
    assert np.allclose(advance(run, 1).model.velocities(), speed * mean / np.linalg.norm(mean))


@pytest.mark.parametrize("sets", [[20], [5, 38]])
def test_balanced_headings_stand_still_only_with_the_consensus_stride(sets):
    angle = np.concatenate([2 * np.pi * np.arange(size) / size for size in sets])
    for stride, expected in (("consensus", 0), ("unit", 250)):
        run = start("capelin", agents=len(angle), stride=stride, noise=0.0, **ALL_TO_ALL)
        run.model.agents["heading"] = np.column_stack([np.cos(angle), np.sin(angle)])
        assert advance(run, 1000).model.displacement() == pytest.approx(expected, abs=1e-10)


def test_school_polarisation_leaves_out_the_smaller_groups():
    model = start("capelin", agents=5).model
    model.position[:] = [(0, 0), (1, 0), (90, 0), (91, 0), (92, 0)]
    model.agents["heading"][:] = [(0, 1), (0, 1), (1, 0), (1, 0), (-1, 0)]
    assert model.school_polarisation() == pytest.approx(1 / 3)


def test_position_noise_makes_a_standing_school_diffuse():
    run = advance(start_preset("capelin/stationary", agents=2000, position_noise=0.1), 100)
    square = ((run.model.position - run.model.agents["origin"]) ** 2).sum(axis=1).mean()
    assert square == pytest.approx(2 * 100 * 0.1**2 / 3, rel=0.08)


def mean_polarisation(run, settle, steps):
    advance(run, settle)
    return np.mean([advance(run, 1).model.polarisation() for _ in range(steps)])


def test_an_ordered_school_has_the_polarisation_of_its_noise():
    run = start("capelin", agents=500, noise=1.0, **ALL_TO_ALL)
    assert mean_polarisation(run, 5, 50) == pytest.approx(np.sin(1), abs=0.005)


@pytest.mark.parametrize(("self_weight", "below", "above"), [(790.0, 0.4, 0.7), (10.0, 2.1, 2.9)])
def test_disorder_sets_in_at_the_predicted_noise(self_weight, below, above):
    for noise in (below, above):
        grows = (1 + 79 / (2 * self_weight)) * np.sin(noise) / noise > 1
        run = start("capelin", agents=80, self_weight=self_weight, noise=noise, **ALL_TO_ALL)
        assert (mean_polarisation(run, 300, 300) > 0.3) == grows == (noise == below)


@pytest.mark.parametrize("self_weight", [500.0, 800.0])
def test_the_double_ring_has_the_predicted_radius(self_weight):
    run = advance(start_preset("capelin/double-ring", self_weight=self_weight), 3000)
    assert run.model.radius() == pytest.approx(np.pi * 0.25 * self_weight / 200, rel=0.07)


@pytest.mark.parametrize("painted", [False, True])
def test_an_even_current_shifts_every_path(painted):
    stream = ("current", shapely.box(-99, -99, 99, 99).wkt, {"speed": 0.3, "direction": 90})
    carried = start("capelin", objects=[stream]) if painted else start("capelin", current_y=0.3)
    shift = advance(carried, 40).model.position - advance(start("capelin"), 40).model.position
    assert np.allclose(shift, (0, 3))


@pytest.mark.parametrize("box", [0.0, 200.0])
@pytest.mark.parametrize("kind", ["warm", "cold"])
def test_a_school_turns_back_from_painted_water(kind, box):
    def farthest(objects):
        run = start("capelin", agents=20, objects=objects, box_size=box)
        run.model.position[:] = 5 + 10 * np.random.default_rng(0).random((20, 2)) + (0, 90)
        run.model.agents["heading"][:] = (1, 0)
        return max(advance(run, 1).model.position[:, 0].mean() for _ in range(250))

    assert farthest([(kind, shapely.box(40, 10, 120, 190).wkt)]) < 50 < 65 < farthest([])


def test_paint_can_be_moved_and_taken_back():
    run, plain = start("capelin"), start("capelin")
    here, there = np.array([[0.0, 0.0]]), np.array([[300.0, 0.0]])
    run.edit(Add(WorldObject("patch", "warm", shapely.Point(0, 0).buffer(20), {"temperature": 9.0})))
    assert np.nanmax(run.model.temperature()) == pytest.approx(9, abs=0.1)
    run.edit(Change("patch", shapely.Point(300, 0).buffer(20)))
    assert run.model.sea.temperature(np.vstack([here, there])) == pytest.approx([5, 9], abs=0.1)
    run.edit(Remove("patch"))
    assert np.isnan(run.model.temperature()).all() and same_bits(advance(run, 5), advance(plain, 5))
