import heapq
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from swarmscope.models.core.frame import Grid
from swarmscope.models.numerics.eikonal import solve_dense
from swarmscope.models.numerics.shapes import edges
from swarmscope.models.numerics.tiles import cover, to_dense
from swarmscope.models.numerics.walls import clearances, confine, index_walls

seeds = st.integers(0, 10**6)


def fast_marching(cost, start, h):
    """The textbook method, with a heap."""
    accepted, heap = np.full(np.add(cost.shape, 2), np.inf), [(0.0, start[0] + 1, start[1] + 1)]
    cost = np.pad(cost.astype(float), 1, constant_values=np.inf)
    while heap:
        value, j, i = heapq.heappop(heap)
        if accepted[j, i] < np.inf:
            continue
        accepted[j, i] = value
        for y, x in ((j - 1, i), (j + 1, i), (j, i - 1), (j, i + 1)):
            if cost[y, x] < np.inf and accepted[y, x] == np.inf:
                a, b = (
                    min(accepted[y, x - 1], accepted[y, x + 1]),
                    min(accepted[y - 1, x], accepted[y + 1, x]),
                )
                c = cost[y, x] * h
                new = min(a, b) + c if abs(a - b) >= c else (a + b + math.sqrt(2 * c * c - (a - b) ** 2)) / 2
                heapq.heappush(heap, (new, y, x))
    return accepted[1:-1, 1:-1]


@given(seeds, st.sampled_from([1, 23, 100, 5000]), st.floats(0, 0.35))
def test_the_solver_equals_fast_marching(seed, contrast, closed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 45, 2)
    cost = (contrast ** rng.random(shape)).astype(np.float32)
    cost[rng.random(shape) < closed] = np.inf
    start = tuple(rng.integers(shape))
    cost[start], goal = 1, np.full(shape, np.inf, np.float32)
    goal[start] = 0
    np.testing.assert_allclose(solve_dense(cost, goal, 0.1), fast_marching(cost, start, 0.1), rtol=2e-5)


def test_uneven_speeds_give_finite_times_and_no_false_minimum():
    cost = (1 / np.random.default_rng(1).uniform(0.01, 1, (90, 90))).astype(np.float32)
    goal = np.full(cost.shape, np.inf, np.float32)
    goal[0, 40] = 0
    phi = solve_dense(cost, goal, 0.1)
    padded = np.pad(phi, 1, constant_values=np.inf)
    lowest = np.min([padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]], axis=0)
    assert np.isfinite(phi).all()
    assert np.argwhere(lowest >= phi).tolist() == [[0, 40]]


@given(seeds)
def test_tiles_hold_exactly_the_nodes_inside(seed):
    rng = np.random.default_rng(seed)
    area = shapely.LineString(rng.uniform(1, 19, (5, 2))).buffer(0.7)
    grid = Grid(0.01, 0.02, 0.13, 160, 160)
    tiles, inside = cover(grid, edges([area]))
    assert np.array_equal(
        to_dense(tiles, inside.astype(np.float32), grid),
        shapely.contains_xy(area, *np.meshgrid(grid.x, grid.y)),
    )
    assert tiles.size < 1.3 * 160 * 160


@given(seeds, st.sampled_from([0.05, 1.0, 30.0]))
def test_no_move_of_any_length_crosses_a_wall(seed, stride):
    rng = np.random.default_rng(seed)
    lines = shapely.multilinestrings(rng.uniform(0, 6, (12, 2, 2)))
    walls, position = index_walls(edges([lines]), 0.8), rng.uniform(-1, 7, (150, 2))
    distance = shapely.distance(shapely.points(position), lines)
    assert clearances(walls, position[:, 0].copy(), position[:, 1].copy()) == pytest.approx(
        np.minimum(distance, 0.8)
    )
    before = position[distance > 0.1]
    after = before + stride * rng.standard_normal(before.shape)
    confine(walls, 0.1, before, after)
    assert shapely.distance(shapely.points(after), lines).min() >= 0.095
    rooms = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(lines))))
    for room in rooms:
        assert np.array_equal(shapely.contains_xy(room, *before.T), shapely.contains_xy(room, *after.T))
