import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from support import advance, start, start_preset

from swarmscope.lab.scenario.events import Add, Change, Remove
from swarmscope.models.core.world import WorldObject
from swarmscope.models.locust import alpha_shape
from swarmscope.models.locust.fingers import find_fingers
from swarmscope.models.numerics.cells import shortest

ALONE = {"alignment": 0.0, "start_blocking": 0.0, "stop_blocking": 0.0, "start_density": 0.001}


def plain_senses(x, angle, torus):
    """Steering as a complex number, and blocking, with c_a = 0.5, c_t = 0.2 and l_t = 20."""
    offset = shortest(x - x[:, None], torus) @ [1, 1j]
    z, e, u = np.abs(offset) + 99 * np.eye(len(x)), np.exp(1j * np.angle(offset)), np.exp(1j * angle)
    align, attract, block = (np.maximum(0, 1 - z / reach) for reach in (13, 20, 4))
    return 0.5 * align @ u + 0.2 * (attract * e).sum(1), ((block * e).sum(1) / u).real


@given(st.integers(0, 999), st.sampled_from([0.0, 25.0, 110.0]), st.sampled_from(["euler", "heun", "relax"]))
def test_a_step_equals_the_plain_rule(seed, box, scheme):
    values = {"attraction": 0.2, "attraction_range": 20.0, "start_density": 0.05, "stop_blocking": 0.5}
    run = start("locust", seed=seed, agents=120, box_size=box, scheme=scheme, **values)
    model, dt = run.model, 0.25
    x, angle, moving = model.position.copy(), model.direction(), model.agents["moving"].copy()
    u, kick = np.exp(1j * angle), np.sqrt(0.03 * dt) * model.normal()
    steering, blocking = plain_senses(x, angle, model.torus)
    new_angle, shift = angle + dt * (steering / u).imag + kick, 3 * dt * moving * u
    if scheme == "heun":
        trial = np.exp(1j * new_angle)
        again = plain_senses(x + np.column_stack([shift.real, shift.imag]), new_angle, model.torus)[0]
        new_angle = angle + dt * ((steering / u).imag + (again / trial).imag) / 2 + kick
        shift = 3 * dt * moving * (u + trial) / 2
    elif scheme == "relax":
        goal = steering + 0.5 * u
        new_angle = (
            np.angle(goal) + 2 * np.arctan(np.tan(np.angle(u / goal) / 2) * np.exp(-abs(goal) * dt)) + kick
        )
    go, stop = 0.8 * np.exp(-blocking), 0.2 * np.exp(0.5 * blocking)
    switches = model.uniform() < np.where(moving, stop, go) / (go + stop) * (1 - np.exp(-(go + stop) * dt))
    run.advance()
    assert np.allclose(model.headings() @ [1, 1j], np.exp(1j * new_angle), atol=2e-4)
    assert np.allclose(shortest(model.position - x, model.torus) @ [1, 1j], shift, atol=1e-4)
    assert np.array_equal(model.agents["moving"], moving ^ switches)


def test_lone_locusts_travel_as_a_two_state_chain():
    run = start("locust", agents=4000, noise=0.0, time_step=1.0, **ALONE)
    first = run.model.position.copy()
    travelled = np.linalg.norm(advance(run, 100).model.position - first, axis=1)
    assert travelled.mean() == pytest.approx(240, abs=1)
    assert travelled.var() == pytest.approx(9 * 0.16 * 100 / np.tanh(0.5), rel=0.08)
    assert np.allclose(100 * run.model.average_speed(), travelled)


def test_lone_headings_diffuse():
    run = advance(start("locust", agents=4000, noise=0.2, start_aligned=True, **ALONE), 20)
    assert run.model.headings()[:, 1].mean() == pytest.approx(np.exp(-0.2 * 5 / 2), abs=0.02)


def test_headings_in_an_aligned_crowd_have_the_predicted_variance():
    values = {"speed": 0.0, "alignment": 0.01, "scheme": "euler", "time_step": 0.02, "start_aligned": True}
    run = start("locust", agents=201, **values)
    run.model.position[:] = 0
    advance(run, 100)
    variance = np.mean([advance(run, 5).model.direction().var() for _ in range(300)])
    assert variance == pytest.approx(0.03 / (2 * 0.01 * 200), rel=0.06)


@pytest.mark.parametrize(
    ("scheme", "rate", "aligns"), [("euler", 0.9, True), ("euler", 1.1, False), ("relax", 50.0, True)]
)
def test_a_pair_on_one_spot_aligns_only_if_the_step_is_stable(scheme, rate, aligns):
    run = start("locust", agents=2, speed=0.0, noise=0.0, alignment=rate, scheme=scheme, time_step=1.0)
    run.model.position[:], run.model.agents["heading"][:] = 0, [(1, 0), (0.6, 0.8)]
    assert (advance(run, 200).model.polarisation() > 1 - 1e-9) == aligns


def test_an_unstable_step_is_named_as_the_cause_even_after_the_core_has_gone():
    run = start_preset("locust/fingers")
    assert run.model.stability_number() == pytest.approx(0.5 * np.pi * 13**2 / 3, rel=0.2)
    assert "An unstable step shapes" in advance(run, 1).model.notice()
    run.model.position[:] *= 100
    assert "may come from an unstable step" in advance(run, 1).model.notice()
    assert not advance(start_preset("locust/column"), 2).model.notice()


def test_the_alpha_shape_of_a_lattice():
    lattice = np.mgrid[:11, :11].reshape(2, -1).T.astype(float)
    shapes = [alpha_shape.alpha_shape(lattice, 0.75), alpha_shape.alpha_shape(lattice, 0.7)]
    shapes += [alpha_shape.alpha_shape(lattice, 0.75, side=11.0), alpha_shape.alpha_shape(lattice[:11], 5.0)]
    assert np.allclose(
        [(shape.area, shape.perimeter) for shape in shapes], [(100, 40), (0, 0), (121, 0), (0, 0)]
    )


def test_thinning_the_interior_leaves_the_alpha_shape_as_it_is(monkeypatch):
    points = 10 * np.random.default_rng(1).standard_normal((6000, 2))
    points = points[np.abs(points - (8, 0)).sum(axis=1) > 4]
    assert len(alpha_shape._thinned(points, 2.0)) < 0.7 * len(points)
    thinned = alpha_shape.alpha_shape(points, 2.0)
    monkeypatch.setattr(alpha_shape, "_thinned", lambda position, alpha: position)
    whole = alpha_shape.alpha_shape(points, 2.0)
    assert (thinned.area, thinned.perimeter) == pytest.approx((whole.area, whole.perimeter))


def test_local_measures_equal_their_definitions():
    model = start("locust", agents=600, box_size=60.0).model
    z = np.linalg.norm(shortest(model.position - model.position[:, None], model.torus), axis=2)
    w, u = np.maximum(0, 1 - z / 13), model.headings() @ [1, 1j]
    assert model.local_density() == pytest.approx(600 / 60**2, rel=0.02)
    assert model.local_alignment() == pytest.approx(np.mean((w @ u / u).real / w.sum(1)), abs=1e-5)
    assert np.allclose(model.local_orientation(), abs((z < 13) @ u) / (z < 13).sum(1), atol=1e-5)
    loners = start("locust", agents=3, box_size=1e4)
    assert (loners.model.local_alignment(), loners.model.neighbour_alignment()) == (1, 0)


def test_fingers_are_the_large_ordered_components_of_the_plain_links():
    model = advance(start_preset("locust/fingers", agents=500), 80).model
    z = np.linalg.norm(model.position - model.position[:, None], axis=2)
    u, stiffness = model.headings() @ [1, 1j], 0.5 * (np.maximum(0, 1 - z / 13).sum(1) - 1)
    limit = np.clip(3 * np.sqrt(0.03 / (stiffness + stiffness[:, None] + 1e-99) + 0.03), 0.05, np.pi / 4)
    group = connected_components((z <= 13) & (abs(np.angle(u / u[:, None])) <= limit))[1]
    sizes = [(group == g).sum() for g in set(group) if abs(u[group == g].mean()) > 0.7]
    assert sorted(model._fingers().size) == sorted(size for size in sizes if size >= 10) != []


def test_elongation_is_measured_along_the_heading():
    block = np.mgrid[:20, :3].reshape(2, -1).T.astype(float)
    ratio = block[:, 0].std() / block[:, 1].std()
    for heading, expected in (((-1.0, 0.0), ratio), ((0.0, 1.0), 1 / ratio)):
        found = find_fingers(block, np.tile(heading, (60, 1)), np.ones(60), 13.0, 0.03, 1.0, None)
        assert found.elongation == pytest.approx([expected])


def test_food_holds_locusts_and_is_eaten_by_those_at_rest():
    meadow = [("food", shapely.box(-1500, -1500, 1500, 1500).wkt, {"amount": 0.5})]
    run = advance(start("locust", agents=3000, objects=meadow, appetite=0.01, **ALONE), 40)
    go, stop = 0.8 * np.exp(-1.5), 0.2 * np.exp(1.5)
    assert run.model.mean_speed() == pytest.approx(3 * go / (go + stop), rel=0.12)
    before, resting = run.model.food_left(), (~run.model.agents["moving"]).sum()
    assert before - advance(run, 1).model.food_left() == pytest.approx(0.01 * resting * 0.5 * 0.25, rel=0.01)


def test_painting_keeps_what_was_eaten_and_a_moved_patch_is_whole():
    run = advance(start("locust", agents=300, objects=[("food", shapely.box(-10, -10, 10, 10).wkt)]), 8)
    left = run.model.food_left()
    assert left < 300
    run.edit(Add(WorldObject("more", "food", shapely.box(100, 0, 110, 10), {"amount": 0.5})))
    assert run.model.food_left() == pytest.approx(left + 50)
    run.edit(Remove("more"))
    assert run.model.food_left() == pytest.approx(left)
    run.edit(Change("food-1", shapely.box(-8, -10, 12, 10)))
    assert run.model.food_left() == pytest.approx(400)
