"""Goals, guides, and an attacker who guards."""

import numpy as np
import pytest
import shapely
from support import start

from swarmscope.lab.scenario.events import Change

ROOM, DOOR = shapely.box(-5, -5, 5, 5).wkt, ("exit", "LINESTRING (-4.6 5, -3.4 5)")
WALL = ("obstacle", "LINESTRING (0 -5, 0 2)")


@pytest.mark.parametrize("law", ["time-gap", "density"])
def test_all_gather_at_a_goal_behind_a_wall_and_follow_it_when_it_moves(law):
    run = start("crowd", agents=15, walking=law, outline=ROOM, objects=[DOOR, WALL, ("goal", "POINT (1 -3)")])
    run.advance_to(45)
    assert run.model.count == 15 and (run.model.position[:, 0] > 0).all() and run.model.goal_distance() < 1.2
    run.edit(Change("goal-1", shapely.Point(-2, -2)))
    run.advance_to(80)
    assert run.model.goal_distance() < 1.2 and not run.model.stalled()


def test_people_follow_a_guide_past_their_nearest_exit():
    far = ("exit", "LINESTRING (5 -4.6, 5 -3.4)")
    starts = [("start", shapely.box(-1, -1, 0, 0).wkt, {"agents": 1, "exit": "exit-2", "pace": 0.5})]
    starts += [("start", shapely.box(-4, 0, -2, 2).wkt, {"agents": 9})]
    for goals, expected in (([], 1), ([("goal", "POINT (0 0)", {"guide": 0})], 10)):
        run = start("crowd", agents=10, outline=ROOM, objects=[DOOR, far, *starts, *goals])
        run.advance_to(60)
        used = run.model.state["exits_used"]
        assert len(used) == 10 and np.sum(used == used[-1]) == expected


def test_a_guard_walks_round_a_wall_to_the_door_and_stays_there():
    objects = [DOOR, WALL, ("predator", "POINT (2 -4)"), ("start", shapely.box(3, -5, 5, -2).wkt)]
    run = start(
        "crowd", agents=5, attacker_strategy="guard", reaction_time=100.0, outline=ROOM, objects=objects
    )
    run.advance_to(30)
    assert run.model.count == 5 and np.hypot(*(run.model.predators.position[0] - [-4, 5])) < 0.4
