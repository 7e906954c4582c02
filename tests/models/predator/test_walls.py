"""Walls part prey at any head count, or the run says that they do not."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import advance, start

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.events import Spawn
from swarmscope.models.numerics.walls import index_walls
from swarmscope.models.predator import prey
from swarmscope.models.predator.pair_sums import PLANE, pairs_in_sight

WALL = ("obstacle", "LINESTRING (0 -9, 0 9)")


def senses_through_the_wall(model):
    left = model.position[:, 0] < 0
    return model.pair_means(model.position, PLANE, 1.0, 0.5 * left)[2][~left].any()


@given(st.integers(0, 999), st.sampled_from([0.05, 0.5, 5.0]))
def test_sight_lines_equal_those_of_plain_geometry(seed, length):
    rng = np.random.default_rng(seed)
    position, ends = rng.uniform(-1, 1, (40, 2)), rng.uniform(-1, 1, (6, 1, 2))
    segments = ends + length * rng.uniform(-1, 1, (6, 2, 2))
    lines = shapely.linestrings(np.stack(np.broadcast_arrays(position[:, None], position), axis=2))
    plain = ~shapely.intersects(lines, shapely.multilinestrings(segments))
    assert np.array_equal(pairs_in_sight(position, index_walls(segments, 0.3)), plain)


@pytest.mark.parametrize("model", ["hunt", "ring"])
@pytest.mark.parametrize("agents", [1000, 1001, prey.SIGHT_LIMIT, prey.SIGHT_LIMIT + 1])
def test_prey_sense_through_a_wall_only_with_a_notice(model, agents):
    run = start(model, agents=agents, objects=[WALL])
    assert senses_through_the_wall(run.model) == (agents > prey.SIGHT_LIMIT)
    assert ("through walls" in run.frame().notice) == (agents > prey.SIGHT_LIMIT)


@pytest.mark.parametrize("model", ["hunt", "ring"])
def test_added_prey_bring_the_notice_and_caught_ones_change_nothing(monkeypatch, model):
    monkeypatch.setattr(prey, "SIGHT_LIMIT", 100)
    run = start(model, agents=100, objects=[WALL, ("predator", "POINT (0.5 0)")], capture_radius=0.4)
    assert not run.model.notice()
    run.edit(Spawn(shapely.box(0.2, 0.2, 0.6, 0.6), 1))
    assert advance(run, 2).model.count < 100
    for same in (run, Run(run.scenario, run.checkpoint())):
        assert senses_through_the_wall(same.model) and "through walls" in same.model.notice()
