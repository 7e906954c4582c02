"""The default walking law: its own terms, and its agreement with real crowds."""

import math

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist
from shapely import affinity
from support import advance, shared, start, start_preset

from swarmscope.lab.verifying.verify import verify
from swarmscope.models.crowd.walking import following as law
from swarmscope.models.numerics import noise


def plain_step(model):
    """Everyone's next position, heading and merging, pair by pair, away from walls and with no wobble."""
    p, a, dt = model.p, model.agents, model.dt
    ways = model.routes.ways_at(model.position, a["exit"])
    wishes = p.desired_speed * a["pace"] * (1 + p.fear_gain * a["fear"])
    body, least, rows, cases = 2 * p.body_radius, 2 * p.body_radius + p.elbow_room, [], set()
    for i, (x, h, e, wish) in enumerate(zip(model.position, a["heading"], ways[:, :2], wishes, strict=True)):
        left, merge = np.array([-e[1], e[0]]), np.clip(a["merging"][i] / law._FULL_MERGE, 0, 1)
        gap = p.time_gap * (1 - p.merge_gain * merge) / (1 + p.fear_gain * a["fear"][i])
        speed, turn, push, lean, inward, spread = wish, 0.0, np.zeros(2), 0.0, 0.0, 0.1
        for j in set(range(model.count)) - {i}:
            r, theirs = model.position[j] - x, ways[j, :2]
            d, same = np.hypot(*r), ways[i, 5] == ways[j, 5]
            fellow, along, side = same or e @ theirs > 0, r @ h, r @ [-h[1], h[0]]
            if along > 0 and abs(side) < least:
                first = fellow and (ways[i, 4] < ways[j, 4] if same else r @ (e + theirs) < 0)
                usual = max(0 if same else law._CREEP, (d - least) / (gap * (1 - (side / least) ** 2)))
                speed = min(speed, max(law._CREEP, (d - body) * d / (0.2 * along)) if first else usual)
                cases.add((bool(fellow), bool(first)))
            if d < law.SIGHT and r @ e > 0:
                closing = max(0, wish - wishes[j] * (1 if fellow else e @ theirs))
                soon = max(0, r @ e - p.anticipation * closing)
                miss = math.hypot(soon, r @ left)
                fade = math.exp(-max(0, miss - body) / 0.07) * (miss - body <= 0.28)
                way = r @ left / miss if fellow else 1 if r @ left > -0.1 else -1
                turn -= p.sidestep * fade * way * (1 - (1 - soon / (r @ e)) * d / law.SIGHT)
            if d < law.SIGHT and e @ theirs > 0:
                weighted = (1 - (d / law.SIGHT) ** 2) ** 2 * (r @ left)
                lean, inward, spread = (
                    lean + weighted,
                    inward - weighted * (theirs @ left),
                    spread + weighted * (r @ left),
                )
            push -= max(0, body - d) * r / d
        turn -= law._FAN_OUT * (1 - speed / wish) * lean * abs(lean) / (1 + lean**2)
        opposed = (ways[:, 5] != ways[i, 5]) & (ways[:, :2] @ e < 0) & (np.hypot(*(model.position - x).T) < 2)
        if opposed.any() and speed > 0 and np.hypot(*(speed * h + 0.5 * push / dt)) < law._WEDGED:
            turn = math.tan(3 * (noise.per_agent(model.key, a["id"], 2, False)[i] - 0.5))
        wanted = (e + turn * left) / math.hypot(1, turn)
        heading = wanted if wanted @ h < -0.5 else h + dt / 0.15 * (wanted - h)
        merging = a["merging"][i] + dt * speed * (inward / spread - a["merging"][i] / law._MERGE_LENGTH)
        rows.append([*(x + dt * speed * h + 0.5 * push), *(heading / np.hypot(*heading)), merging])
    return np.array(rows), cases


def test_one_step_equals_the_equations_written_out():
    exits = [("exit", f"LINESTRING ({x} -0.4, {x} 0.4)") for x in (-14, 14)]
    west, east = shapely.box(-4, -3, 0, 3).wkt, shapely.box(0, -2, 4, 2).wkt
    objects = [*exits, ("start", west, {"exit": "exit-2"}), ("start", east, {"exit": "exit-1", "pace": 1.2})]
    objects.append(("hazard", "POINT (0 1)"))
    run = start("crowd", outline=shapely.box(-14, -9, 14, 9).wkt, objects=objects, agents=130, wobble=0)
    a = advance(run, 41).model.agents
    assert not run.model.routes.due() and a["fear"].max() > 0.5 and a["merging"].max() > 0.05
    expected, cases = plain_step(run.model)
    a = advance(run, 1).model.agents
    assert len(cases) == 3
    assert np.column_stack([a["position"], a["heading"], a["merging"]]) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("count", "fear"), [(10, 0), (25, 0), (40, 0), (40, 1)])
def test_a_straight_file_walks_at_its_headway_over_the_time_gap(count, fear):
    corridor = shapely.box(0, -2, 20, 2).wkt
    run = start("crowd", outline=corridor, objects=[], boundary="corridor", agents=0, wobble=0, fear_decay=0)
    model, p = run.model, run.model.p
    model.append(np.column_stack([np.arange(count) * 20 / count, np.zeros(count)]), model.rng())
    model.agents["fear"][:] = fear
    model.absorb(model.world)
    calm = min(p.desired_speed, (20 / count - 2 * p.body_radius - p.elbow_room) / p.time_gap)
    assert advance(run, 5).model.speed() == pytest.approx(np.full(count, calm * (1 + p.fear_gain * fear)))


def through(width, depth, degrees=0, agents=0, **parameters):
    """The flow for each metre of a door, and the least distance between two people. With no depth it is the exit."""
    room, half = shapely.box(-6, 0, 6, max(7, agents / 30)), width / 2
    floor, goal = room, shapely.LineString([(-half, 0), (half, 0)])
    if depth:
        floor = shapely.union_all(
            [room, shapely.box(-half, -depth, half, 0), shapely.box(-4, -depth - 3, 4, -depth)]
        )
        goal = shapely.LineString([(-4, -depth - 3), (4, -depth - 3)])
    floor, goal, room = (affinity.rotate(shape, degrees, (0, 0)).wkt for shape in (floor, goal, room))
    agents = agents or round(50 + 50 * width)
    run = start(
        "crowd", outline=floor, objects=[("exit", goal), ("start", room)], agents=agents, **parameters
    )
    closest = math.inf
    while not advance(run, 16).finished():
        closest = min(closest, pdist(run.model.position).min(initial=1))
        assert run.time < 30 + agents / width
    return run.model.specific_flow() * run.model.floor.exit_width / width, closest


@pytest.mark.parametrize(("depth", "degrees"), [(0, 0), (0.3, 0), (0.3, 33)])
@pytest.mark.parametrize("width", [0.5, 0.9, 1.4, 3])
def test_a_door_passes_its_width_times_the_laboratory_rate_and_bodies_keep_apart(width, depth, degrees):
    flow, closest = through(width, depth, degrees)
    assert flow == pytest.approx(2.3, rel=0.15) and closest > 0.27


@pytest.mark.slow
def test_the_flow_depends_neither_on_the_size_of_the_crowd_nor_on_the_step():
    usual = through(2, 0.3, agents=200)[0]
    for change in ({"agents": 900}, {"agents": 200, "time_step": 0.02}, {"agents": 200, "time_step": 0.1}):
        assert through(2, 0.3, **change)[0] == pytest.approx(usual, rel=0.08)


def test_without_those_who_walk_on_an_exit_would_pass_more_than_a_door(monkeypatch):
    monkeypatch.setattr(law.Following, "see_off", lambda *_: None)
    assert through(1.4, 0)[0] > 1.15 * 2.3


def test_single_file_lies_in_the_rimea_band():
    lines = (
        shared("pedestrians/rimea16_percentile_reference.csv").read_text(encoding="utf-8").splitlines()[5:]
    )
    for density, low, _, high in np.array([line.replace(",", ".").split(";") for line in lines[1:13]], float):
        run = advance(start_preset("crowd/rimea-16-single-file", agents=round(27 * density)), 320)
        assert low < np.mean([advance(run, 8).model.speed_along_x() for _ in range(20)]) < high, density


@pytest.mark.parametrize("door", [4, 1])
def test_dense_opposing_crowds_do_not_lock(door):
    objects = [("exit", f"LINESTRING ({x} -2, {x} 2)") for x in (-10, 10)]
    objects += [
        ("start", shapely.box(x, -2, x + 8, 2).wkt, {"exit": f"exit-{n}"}) for x, n in ((-8, 2), (0, 1))
    ]
    objects += [("obstacle", f"LINESTRING (0 {side * door / 2}, 0 {side * 3})") for side in (-1, 1)]
    run = start("crowd", outline=shapely.box(-10, -2, 10, 2).wkt, objects=objects, agents=80)
    run.advance_to(200)
    assert run.finished()


def test_a_sprint_at_a_long_step_crosses_no_thin_wall():
    run = start_preset("crowd/clutter", desired_speed=10, time_step=0.1)
    walls = shapely.union_all([item.shape for item in run.model.world.of_kind("obstacle")])
    while run.model.count:
        before = dict(zip(run.model.agents["id"], run.model.position.copy(), strict=True))
        a = advance(run, 1).model.agents
        moves = [
            shapely.LineString([before[i], place]) for i, place in zip(a["id"], a["position"], strict=True)
        ]
        assert not any(map(walls.intersects, moves)) and run.time < 100


def test_people_with_a_wall_between_them_ignore_each_other():
    def first(*others, wall=True):
        objects = [("exit", "LINESTRING (-5 5, 5 5)"), *[("obstacle", "LINESTRING (0 -5, 0 4)")] * wall]
        model = (run := start("crowd", objects=objects, agents=0, fear_cost=0)).model
        model.append(np.array([(-0.16, 0), *others]), model.rng())
        model.agents["fear"][1:] = 1
        model.absorb(model.world)
        a = advance(run, 3).model.agents
        return [a[trait][a["id"] == 0].tolist() for trait in ("position", "fear", "density")]

    assert first((0.16, 0.2)) == first()
    assert all(a != b for a, b in zip(first((0.16, 0.2), wall=False), first(wall=False), strict=True))


def test_two_on_one_point_part_and_an_attacker_frightens_and_catches():
    model = (run := start("crowd", agents=0)).model
    model.append(np.zeros((2, 2)), model.rng())
    assert pdist(advance(run, 8).model.position)[0] > 0.29
    run = start("crowd", objects=[("exit", "LINESTRING (-0.6 5, 0.6 5)"), ("predator", "POINT (0 0)")])
    assert advance(run, 80).model.mean_fear() > 0.2 and run.model.speed().max() > 1.5
    run.advance_to(200)
    assert run.model.caught() > 0 and run.model.escaped() + run.model.caught() == 100


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "counterflow",
        "entrance",
        "stairs",
        "closing-exit",
        "two-exits",
        "real-bottleneck",
        "rimea-10-assigned-exits",
    ],
)
def test_presets_show_their_signature(name):
    assert verify(f"crowd/{name}", seeds=1, first_seed=31).passed
