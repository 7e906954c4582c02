"""What the floor costs: walls screen it, and it is solved no more often than needed."""

import numpy as np
import pytest
import shapely
from support import advance, start

from swarmscope.models.crowd import costs, potentials

DOOR = ("exit", "LINESTRING (-0.6 5, 0.6 5)")


def test_a_screened_stamp_equals_a_sight_test_at_every_node():
    rng = np.random.default_rng(3)
    shapes = [shapely.LineString(rng.uniform(-4, 4, (2, 2))) for _ in range(4)]
    shapes += [shapely.Point(2, -2).buffer(0.6), shapely.box(-3.02, 1.01, -1.03, 1.52)]
    floor = start(
        "crowd", objects=[DOOR, *(("obstacle", shape.wkt) for shape in shapes)], agents=0
    ).model.floor
    nodes, places = floor.nodes_in(floor.area)
    walls = shapely.multilinestrings(floor.walls.segments.reshape(-1, 2, 2))
    for centre in [*rng.uniform(-4.5, 4.5, (5, 2)), places[4000]]:  # the last lies on a row of nodes
        values = np.zeros(floor.tiles.size, np.float32)
        costs.stamp(floor.tiles, values, costs.bumps(centre[None], 2.0, 1.23), floor.walls)
        rays = shapely.linestrings(np.stack(np.broadcast_arrays(centre, places), axis=1))
        near, seen = np.abs(places - centre).max(axis=1) < 4 * 1.23, ~shapely.intersects(rays, walls)
        plain = 2 * np.exp(-((places - centre) ** 2).sum(axis=1) / (2 * 1.23**2)) * near * seen
        assert (near & ~seen).any()
        assert values[nodes][floor.open[nodes]] == pytest.approx(plain[floor.open[nodes]], abs=1e-5)


@pytest.mark.parametrize("screened", [True, False])
@pytest.mark.parametrize("cause", [None, ("predator", "POINT (4.5 2)"), ("hazard", "POINT (4.8 2)")])
def test_nothing_in_one_room_adds_to_the_cost_in_the_next(cause, screened):
    objects = [("obstacle", "LINESTRING (5.2 0, 5.2 6)"), ("exit", "LINESTRING (4.4 0, 5 0)")]
    objects += [("start", shapely.box(0, 0, 5, 6).wkt), *filter(None, [cause])]
    run = start(
        "crowd",
        outline=shapely.box(0, 0, 10, 6).wkt,
        objects=objects,
        agents=0 if cause else 60,
        walls_screen=screened,
    )
    run.advance_to(6)
    cost, beyond = run.model.cost(), run.model.grid.x > 5.2
    assert np.nanmax(cost[:, ~beyond]) > 2
    assert (np.nanmax(cost[:, beyond]) == 1) == screened


def test_people_on_two_sides_of_a_wall_are_not_pooled():
    walls = start(
        "crowd", objects=[DOOR, ("obstacle", "LINESTRING (0.7 -4, 0.7 4)")], agents=0
    ).model.floor.walls
    people = np.array([(0.2, 0.2), (1.0, 0.2), (0.4, 1.0), (1.2, 1.0)])
    assert costs.pooled_bumps(people, np.ones(4), 1.5, walls) == pytest.approx(
        np.array([(0.3, 0.6, 2, 1.5), (1.1, 0.6, 2, 1.5)])
    )


def test_pooled_bumps_give_nearly_the_cost_of_single_ones():
    model = advance(start("crowd", agents=200), 60).model
    floor, heights = model.floor, np.linspace(0.1, 1, model.count)
    single, pooled = np.zeros((2, floor.tiles.size), np.float32)
    costs.stamp(floor.tiles, single, costs.bumps(model.position, heights, 1.5), floor.walls)
    costs.stamp(
        floor.tiles,
        pooled,
        merged := costs.pooled_bumps(model.position, heights, 1.5, floor.walls),
        floor.walls,
    )
    assert len(merged) < model.count / 3
    assert np.abs(pooled - single)[floor.open].max() < 0.06 * single[floor.open].max()


def solves(monkeypatch, seconds, *objects, **parameters):
    run = start("crowd", objects=[DOOR, *objects], time_step=0.04, **parameters)
    calls, solve = [], potentials.solve
    advance(run, 1)
    with monkeypatch.context() as patch:
        patch.setattr(potentials, "solve", lambda *arguments: calls.append(solve(*arguments)))
        advance(run, round(seconds / run.model.dt))
    return len(calls), run.model.floor.tiles.size


def test_routes_are_solved_as_often_as_their_cost_and_the_budget_call_for(monkeypatch):
    attacker = ("predator", "POINT (-4 -4)")
    assert solves(monkeypatch, 4, agents=1, desired_speed=0.1)[0] == 0
    assert solves(monkeypatch, 4)[0] == 4
    count, nodes = solves(monkeypatch, 4, attacker)
    assert count == 20
    assert solves(monkeypatch, 4, attacker, solve_budget=nodes)[0] == 4


@pytest.mark.parametrize(("pace", "crossings"), [(0.9, 1), (0.2, 0)])
def test_a_slow_zone_is_crossed_only_if_that_saves_time(pace, crossings):
    objects = [
        DOOR,
        ("start", shapely.box(-0.1, -4.1, 0.1, -3.9).wkt),
        ("line", "LINESTRING (-1.5 0, 1.5 0)"),
    ]
    run = start(
        "crowd", objects=[*objects, ("slow", shapely.box(-2, -1, 2, 1).wkt, {"pace": pace})], agents=1
    )
    run.advance_to(30)
    assert run.measure(["escaped", "crossings"]) == {"escaped": 1, "crossings": crossings}


@pytest.mark.parametrize("walking", ["time-gap", "density"])
def test_a_slow_zone_adds_the_time_that_its_pace_says(walking):
    def time(*zones):
        objects = [DOOR, ("start", shapely.box(-0.1, -4.1, 0.1, -3.9).wkt), *zones]
        run = start("crowd", objects=objects, agents=1, walking=walking)
        run.advance_to(30)
        return run.time

    assert time(("slow", shapely.box(-5, -2, 5, 2).wkt, {"pace": 0.4})) - time() == pytest.approx(
        4 / 1.34 * 1.5, abs=0.4
    )
