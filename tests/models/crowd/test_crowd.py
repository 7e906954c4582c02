import math

import numpy as np
import pytest
import shapely
from support import advance, same_bits, scenario, shared, start, start_preset

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.events import Add, Remove, Spawn, Steer
from swarmscope.lab.verifying.verify import verify
from swarmscope.models.core.errors import InputError
from swarmscope.models.core.world import WorldObject
from swarmscope.models.numerics import threads

PAPER_ROOM = "POLYGON ((-3 -3, 3 -3, 3 3, -3 3, -3 -3))"
PAPER_DOOR = ("exit", "LINESTRING (-0.3 3, 0.3 3)")
DOOR = ("exit", "LINESTRING (-0.6 5, 0.6 5)")


def paper(*objects, **parameters):
    return start(
        "crowd", parameter_set="paper", outline=PAPER_ROOM, objects=[PAPER_DOOR, *objects], **parameters
    )


def si(*objects, **parameters):
    return start("crowd", parameter_set="si", objects=objects, **parameters)


def placed(run, *points):
    """Put people at exact places."""
    run.model.append(np.array(points, float), run.model.rng())
    run.model.absorb(run.model.world)
    return run


def to_the_end(run, seconds=200):
    run.advance_to(seconds)
    return run


def by_id(run, trait):
    return run.model.agents[trait][np.argsort(run.model.agents["id"])]


@pytest.mark.parametrize(("spacing", "mean"), [(0.1, 0.11), (0.025, 0.045)])
def test_the_potential_of_an_empty_room_is_the_distance_to_the_gate(spacing, mean):
    model = paper(agents=0, wall_cost=0, grid_spacing=spacing).model
    x, y = np.meshgrid(model.grid.x, model.grid.y)
    error = np.abs(model.potential() - np.hypot(np.maximum(np.abs(x) - 0.175, 0), 3 - y))
    assert np.nanmean(error) < mean and np.nanmax(error) < 0.19


def test_the_route_round_a_wall_converges_to_the_exact_one():
    lengths = []
    for spacing in (0.1, 0.05, 0.025):
        model = paper(
            ("obstacle", "LINESTRING (-1 1, 1 1)"), agents=0, wall_cost=0, grid_spacing=spacing
        ).model
        lengths.append(
            model.potential()[np.abs(model.grid.y) < spacing][:, np.abs(model.grid.x) < spacing].mean()
        )
    assert 3.73 < lengths[2] < lengths[1] < lengths[0] < 4.05 and lengths[2] < 3.88


def test_a_lone_walker_takes_distance_over_speed_plus_the_relaxation_time():
    assert to_the_end(placed(paper(agents=0, wall_cost=0), (0, -2))).time == pytest.approx(6.0, abs=0.06)
    assert to_the_end(placed(si(DOOR, agents=0), (0, -4))).time == pytest.approx(7.32, abs=0.04)


def test_one_step_equals_the_equations_written_out():
    run = advance(si(DOOR, ("hazard", "POINT (1 3)"), agents=80), 95)
    model, p = run.model, run.model.p
    x, v, q = (by_id(run, trait).copy() for trait in ("position", "momentum", "fear"))
    e = model.routes.ways_at(x)[:, :2]
    offset = x[None] - x[:, None]
    d = np.linalg.norm(offset, axis=2) + np.diag(np.full(len(x), np.inf))
    towards = offset / d[..., None]
    peak = 3 / (math.pi * p.density_range**2)
    weight = peak * np.clip(1 - d**2 / p.density_range**2, 0, None) ** 2
    rho = p.own_weight * peak + (weight * (1 + p.ahead_weight * np.einsum("id,ijd->ij", e, towards))).sum(
        axis=1
    )
    push = np.clip(p.push_strength * (1 / d - 1 / p.push_range), 0, p.push_limit)
    wish = p.desired_speed * (1 + p.fear_gain * q)[:, None] * e
    v += p.time_step * ((wish - v) / p.relaxation_time - (push[..., None] * towards).sum(axis=1))
    moved = (
        x
        + p.time_step
        * np.maximum(p.least_speed, 1 - np.exp(-1.913 * (1 / rho - 1 / p.jam_density)))[:, None]
        * v
    )
    near = (d < p.contagion_range) | np.eye(len(x), dtype=bool)
    fright = np.exp(-((x - [1, 3]) ** 2).sum(axis=1) / (2 * p.fright_range**2))
    q += p.time_step * (
        p.contagion * np.maximum(0, near @ q / near.sum(axis=1) - q)
        + p.fright * (1 - q) * fright
        - p.fear_decay * q
    )
    free = np.abs(x).max(axis=1) < 4.7
    run.advance()
    assert push.max() > 0 and free.sum() > 60
    assert by_id(run, "position")[free] == pytest.approx(moved[free], abs=1e-12)
    assert by_id(run, "fear") == pytest.approx(q, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["scare-at-door", "attacker", "attacker-crowd-flees"])
def test_presets_show_their_signature(name):
    assert verify(f"crowd/{name}", seeds=1, first_seed=31).passed


def test_a_panicking_jam_never_crosses_a_thin_wall():
    wall = "POLYGON ((-4 3, 4 3, 4 3.05, -4 3.05, -4 3))"
    area = ("start", "POLYGON ((-5 -5, 5 -5, 5 2.8, -5 2.8, -5 -5))")
    run = si(
        DOOR,
        ("obstacle", wall),
        area,
        agents=200,
        desired_speed=10,
        time_step=0.1,
        least_speed=1,
        fear_decay=0,
    )
    run.model.agents["fear"][:] = 1
    while not run.finished():
        before = dict(zip(run.model.agents["id"], run.model.position.copy(), strict=True))
        run.advance()
        moves = [
            [before[i], after] for i, after in zip(run.model.agents["id"], run.model.position, strict=True)
        ]
        assert not moves or not shapely.intersects(shapely.linestrings(moves), shapely.from_wkt(wall)).any()
        assert run.time < 200


def test_an_obstacle_dropped_on_people_moves_them_out_on_their_own_side():
    run = si(DOOR, ("obstacle", "LINESTRING (0 -5, 0 4)"), agents=200)
    side, block = np.sign(by_id(run, "position")[:, 0]), shapely.box(-3, -3, -0.01, 2)
    assert shapely.contains_xy(block, *run.model.position.T).sum() > 10
    run.edit(Add(WorldObject("block", "obstacle", block)))
    assert shapely.distance(shapely.points(run.model.position), block).min() > 0.19
    assert np.array_equal(np.sign(by_id(run, "position")[:, 0]), side)


def test_nothing_passes_through_a_wall():
    def left_one(*others, wall=True):
        run = si(
            DOOR, *[("obstacle", "LINESTRING (0 -5, 0 4)")] * wall, agents=0, push_range=0.8, fear_cost=0
        )
        placed(run, (-0.25, 0), *others).model.agents["fear"][1:] = 1
        return [by_id(advance(run, 3), trait)[0].tolist() for trait in ("position", "fear", "density")]

    assert left_one((0.25, 0)) == left_one()
    assert all(a != b for a, b in zip(left_one((0.25, 0), wall=False), left_one(wall=False), strict=True))


def test_an_attacker_behind_a_wall_frightens_nobody():
    def fear(*walls):
        run = si(DOOR, ("predator", "POINT (0.5 0)"), *walls, agents=0, attacker_speed=0)
        return advance(placed(run, (-0.5, 0)), 3).model.agents["fear"][0]

    assert fear(("obstacle", "LINESTRING (0 -5, 0 4)")) == 0 < fear()


def test_more_people_than_fit_cannot_be_added():
    run = si(DOOR, agents=10)
    with pytest.raises(InputError, match="5,000 more people do not fit"):
        run.edit(Spawn(shapely.Point(0, 0).buffer(2), 5000))
    assert run.model.count == 10


def test_everyone_gets_round_a_corner_however_goal_and_grid_are_jittered():
    rng = np.random.default_rng(0)
    for _ in range(50):
        a, b, goal = rng.uniform(0, 0.1, 3)
        outline = f"POLYGON (({-a} {-b}, 5 {-b}, 5 5, 4 5, 4 1, {-a} 1, {-a} {-b}))"
        run = start(
            "crowd", outline=outline, objects=[("exit", f"LINESTRING (4 {4 + goal}, 5 {4 + goal})")], agents=0
        )
        assert to_the_end(placed(run, (0.5, 0.5), (1.2, 0.4)), 20).finished()


def test_a_crowd_uses_the_outer_half_of_a_bend():
    outline = "POLYGON ((0 0, 14 0, 14 12, 10 12, 10 4, 0 4, 0 0))"
    objects = [("exit", "LINESTRING (10 12, 14 12)"), ("start", "POLYGON ((0 0, 9 0, 9 4, 0 4, 0 0))")]
    run, outer = start("crowd", outline=outline, objects=objects, agents=100), set()
    while not advance(run, 10).finished():
        x, y = run.model.position.T
        outer |= set(run.model.agents["id"][(x > 10) & (y < 4) & (np.hypot(x - 10, y - 4) > 2)])
        assert run.time < 100
    assert len(outer) >= 10


@pytest.mark.parametrize("chosen", ["adult", "si"])
def test_a_mirror_image_pair_passes_a_narrow_door(chosen):
    run = start("crowd", parameter_set=chosen, objects=[("exit", "LINESTRING (-0.3 5, 0.3 5)")], agents=0)
    assert to_the_end(placed(run, (-1, 4), (1, 4)), 30).finished()


def test_two_people_on_one_point_part():
    position = advance(placed(si(DOOR, agents=0), (0, 0), (0, 0)), 50).model.position
    assert np.linalg.norm(position[0] - position[1]) > 0.39


def test_a_narrow_passage_is_walked_at_nearly_free_speed():
    outline = shapely.from_wkt(shared("plans/narrow_passage.wkt").read_text())
    left, bottom, right, top = outline.bounds
    run = start(
        "crowd",
        outline=outline.wkt,
        objects=[("exit", f"LINESTRING ({right} {bottom}, {right} {top})")],
        agents=0,
    )
    to_the_end(placed(run, (left + 1, (bottom + top) / 2)))
    assert (right - left - 1) / run.time > 0.95 * run.model.p.desired_speed


@pytest.mark.parametrize("degrees", range(0, 91, 15))
def test_paths_to_a_small_exit_are_straight(degrees):
    run = start("crowd", objects=[("exit", "LINESTRING (-0.21 0, 0.21 0)")], agents=0, wobble=0)
    angle = math.radians(degrees + 1)
    path = [placed(run, (4 * math.cos(angle), 4 * math.sin(angle))).model.position[0].copy()]
    while not advance(run, 1).finished():
        path.append(run.model.position[0].copy())
    assert np.hypot(*path[-1]) < 0.3
    assert shapely.LineString(path).length < 1.02 * np.linalg.norm(path[-1] - path[0])


@pytest.mark.parametrize(
    ("line", "cause"),
    [("(-0.5 0, 0.5 0)", "inside a wall"), ("(7 7, 8 7)", "off the floor"), ("(0 5, 0.05 5)", "too narrow")],
)
def test_an_unusable_exit_is_refused_and_changes_nothing(line, cause):
    run, twin = (
        advance(si(DOOR, ("obstacle", "POLYGON ((-1 -1, 1 -1, 1 1, -1 1, -1 -1))")), 5) for _ in range(2)
    )
    with pytest.raises(InputError, match=cause):
        run.edit(Add(WorldObject("new", "exit", shapely.from_wkt(f"LINESTRING {line}"))))
    assert not run.scenario.events and same_bits(advance(run, 5), advance(twin, 5))


@pytest.mark.parametrize(
    ("objects", "notice"), [((), "no exit"), ((DOOR, ("obstacle", "LINESTRING (-5 0, 5 0)")), "no route")]
)
def test_a_hopeless_room_says_so_and_stalls(objects, notice):
    run = si(*objects, agents=20)
    assert notice in run.model.notice()
    while not run.stalled():
        run.advance()
        assert run.time < 100
    assert notice in run.stalled()
    assert not any(np.isnan(array).any() for array in run.model.results().values())


def test_too_many_people_are_refused():
    for count in (500, 100_000):
        with pytest.raises(InputError, match="do not fit"):
            Run(scenario("crowd", parameter_set="si", agents=count))


def test_an_attacker_walks_round_a_wall_and_never_leaves():
    objects = ("obstacle", "LINESTRING (-3 0, 3 0)"), ("predator", "POINT (0 -1)")
    run = placed(si(DOOR, *objects, agents=0, desired_speed=0), (0, 1))
    assert to_the_end(run, 15).measure(["caught"]) == {"caught": 1} and run.time > 6
    run.edit(Spawn(shapely.Point(-4, -4).buffer(0.5), 1))
    run.edit(Steer("predator-1", (0, 9)))
    assert advance(run, 200).model.predators.position[0] == pytest.approx([0, 4.8], abs=0.02)


def test_people_wait_while_an_attacker_guards_the_exit():
    run = start_preset("crowd/attacker-crowd-flees", attacker_speed=0.0, **{"predator-1.y": 2.8})
    to_the_end(run, 70)
    assert "guards an exit" in run.model.notice() and not run.stalled() and run.model.count > 85
    run.edit(Remove("predator-1"))
    assert to_the_end(run, 150).finished()


@pytest.mark.parametrize("walking", ["time-gap", "density"])
def test_the_thread_count_changes_no_bit(walking):
    runs = []
    for count in (1, 2):
        threads.set_threads(count)
        objects = [("exit", "LINESTRING (20 0, 24 0)"), ("predator", "POINT (9 9)")]
        hall = shapely.box(0, 0, 50, 50).wkt
        runs.append(advance(start("crowd", outline=hall, objects=objects, agents=5000, walking=walking), 25))
    threads.set_threads(threads.available())
    assert same_bits(*runs)


def test_measuring_lines_and_areas_count_people():
    gauges = ("line", "LINESTRING (-5 4.5, 5 4.5)"), ("area", shapely.box(-5, -5, 5, 4).wkt)
    run = si(DOOR, *gauges, ("start", shapely.box(-5, -5, 5, 4).wkt), agents=45)
    assert run.measure(["area_density"]) == {"area_density": 0.5}
    final = to_the_end(run).measure(["crossings", "flow", "specific_flow"])
    assert final["crossings"] == 45 and final["flow"] == pytest.approx(1.2 * final["specific_flow"], rel=0.15)
