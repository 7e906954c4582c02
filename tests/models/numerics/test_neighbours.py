"""Neighbour search, shared metrics and the multipole sum, against brute force."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components
from support import advance, same_bits, start

from swarmscope.models.capelin.zones import ALIGN, zone_sums
from swarmscope.models.core.errors import RunError
from swarmscope.models.measures.groups import group_labels
from swarmscope.models.measures.waves import strongest_wave
from swarmscope.models.numerics import threads
from swarmscope.models.numerics.cells import shortest, sort_into_cells
from swarmscope.models.numerics.distant.multipole import all_pairs_force, all_pairs_sums
from swarmscope.models.numerics.pairs import find_pairs
from swarmscope.models.numerics.walls import index_walls

NO_WALLS = index_walls(np.zeros((0, 4)), 1.0)


@given(
    st.integers(0, 999), st.integers(0, 150), st.floats(0.05, 15), st.sampled_from(["torus", "open", "far"])
)
def test_every_search_finds_the_neighbours_that_brute_force_finds(seed, count, radius, space):
    rng = np.random.default_rng(seed)
    position, torus = 10 * rng.random((count, 2)), (0.0, 0.0, 10.0, 10.0) if space == "torus" else None
    if space == "far":
        position += 1e5 * rng.integers(-2, 3, (count, 1))
    near = np.linalg.norm(shortest(position[:, None] - position, torus), axis=2) < radius
    np.fill_diagonal(near, False)

    pairs = find_pairs(position, radius, torus, NO_WALLS)
    assert sorted(zip(pairs.i, pairs.j, strict=True)) == list(zip(*np.nonzero(near), strict=True))
    marks = rng.random((count, 2))
    sums = zone_sums(position, marks, np.ones(count), (0.0, radius, radius), torus, NO_WALLS)
    assert np.allclose(sums[:, ALIGN : ALIGN + 2], near @ marks)
    labels, expected = group_labels(position, radius, torus), connected_components(near)[1]
    assert np.array_equal(labels[:, None] == labels, expected[:, None] == expected)


ON_THE_EDGES = """
import itertools
import numpy as np
from swarmscope.models.capelin.zones import ALIGN, zone_sums
from swarmscope.models.numerics.walls import index_walls

position = np.array(list(itertools.product([0.0, 10.0, -1e-17, np.nextafter(10, 0)], repeat=2)))
for radius in (0.1, 2.0, 3.0, 7.0):
    walls = index_walls(np.zeros((0, 4)), 1.0)
    sums = zone_sums(position, position, np.ones(16), (0.0, radius, radius), (0.0, 0.0, 10.0, 10.0), walls)
    assert (sums[:, ALIGN + 2] == 15).all(), sums
"""


def test_points_exactly_on_a_periodic_edge_stay_inside_the_arrays():
    checked = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0"}
    result = subprocess.run([sys.executable, "-c", ON_THE_EDGES], env=checked, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("vicsek", {"density": 0.125, "speed": 0.5, "sight": 2.0}),
        ("locust", {"box_size": 40.0, "attraction": 0.1, "alignment_range": 5.0}),
        (
            "capelin",
            {"box_size": 40.0, "repulsion_range": 1.0, "alignment_range": 2.0, "attraction_range": 4.0},
        ),
    ],
)
def test_a_flock_shifted_onto_the_corner_moves_and_measures_the_same(model, values):
    middle, corner = (start(model, agents=200, **values) for _ in range(2))
    middle.model.position[:] = 14 + 0.3 * middle.model.position
    corner.model.position[:] = (middle.model.position + 20) % 40
    first, second = (advance(run, 4).model.results() for run in (middle, corner))
    assert np.abs(shortest(second["position"] - first["position"] - 20, middle.model.torus)).max() < 1e-3
    names = set(middle.model.quantities("metric"))
    assert corner.measure(names) == pytest.approx(middle.measure(names), rel=2e-3, abs=1e-4, nan_ok=True)


def test_shared_metrics_of_a_mill_across_the_corner_of_a_torus():
    run = start("capelin", agents=36, start="rings", start_size=10.0, box_size=40.0, alignment_range=3.0)
    run.model.position[:] = (run.model.position + 19) % 40
    expected = {"polarisation": 0, "rotation": 1, "radius": 5, "groups": 1, "ring_width": 0}
    expected["nearest_neighbour"] = 10 * np.sin(np.pi / 36)
    assert run.measure(expected) == pytest.approx(expected, abs=1e-9)


def test_the_strongest_wave_is_the_one_put_in():
    rng = np.random.default_rng(0)
    points = 30 * rng.random((40_000, 2))
    chance = 0.5 + 0.5 * np.cos(2 * np.pi * (points @ [2, -3]) / 30)
    assert strongest_wave(points[rng.random(len(points)) < chance], 30.0, 8) == pytest.approx(
        (0.5, 2, -3), abs=0.02
    )


CLOUDS = {
    "even": lambda rng, n: rng.random((n, 2)),
    "clumps": lambda rng, n: rng.standard_normal((n, 2)) * rng.choice([1, 0.03, 0.001], (n, 1)) + 1000,
    "line": lambda rng, n: rng.random((n, 1)) * [1.0, 0.0],
    "stray": lambda rng, n: np.vstack([rng.random((n - 1, 2)), [1e4, 1e4]]),
    "stacked": lambda rng, n: rng.random((60, 2))[rng.integers(0, 60, n)],
}


@pytest.mark.parametrize("cloud", CLOUDS)
def test_multipole_sums_are_within_their_stated_error(cloud):
    rng = np.random.default_rng(3)
    position = CLOUDS[cloud](rng, 12_000)
    values = np.exp(-8 * ((position - position[0]) ** 2).sum(axis=1))
    rows = np.arange(0, len(position), 80)
    offset = position[rows, None] - position
    square = (offset**2).sum(axis=2)
    weight = (rows[:, None] != np.arange(len(position))) / (0.01 + square)
    sums = all_pairs_sums(position, 1e-14, values, 0.01)

    def error(found, exact):
        return np.linalg.norm(found[rows] - exact) / np.linalg.norm(exact)

    assert error(all_pairs_force(position), (offset / (square[..., None] + 1e-14)).sum(axis=1)) < 1e-3
    assert error(sums[:, :2], (offset / (square[..., None] + 1e-14)).sum(axis=1)) < 1e-3
    assert error(sums[:, 2], weight.sum(axis=1)) < 0.01
    assert error(sums[:, 3], weight @ values) < 0.01


def test_the_multipole_sum_takes_none_one_or_two_points():
    assert all_pairs_force(np.zeros((0, 2))).shape == (0, 2)
    assert not all_pairs_force(np.ones((1, 2))).any()
    assert np.allclose(all_pairs_force(np.array([[0, 0], [0, 2]])), [[0, -0.5], [0, 0.5]])


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ("vicsek", {"agents": 30_000}),
        ("locust", {"agents": 21_000, "start_density": 0.02, "scheme": "heun"}),
        ("capelin", {"agents": 5000, "box_size": 600.0, "attraction_range": 30.0}),
        ("hunt", {"agents": 8000}),
        ("hunt", {"agents": 1000, "dimensions": 3}),
        ("ring", {"agents": 5000, "flight": 0.0, "appetite": 0.0}),
    ],
)
def test_the_number_of_threads_changes_no_bit(model, values, monkeypatch):
    runs = []
    for count in (1, 2):
        monkeypatch.setattr(threads, "_threads", count)
        runs.append(advance(start(model, **values), 2))
    assert same_bits(*runs)


def test_a_throng_that_would_take_minutes_is_refused_but_its_groups_are_counted():
    points = np.random.default_rng(1).random((300_000, 2))
    points[::2, 0] += 3
    with pytest.raises(RunError, match="300,000 agents has about .* others nearby"):
        sort_into_cells(points, 5.0)
    assert len(sort_into_cells(points, 0.01).order) == 300_000
    assert len(np.unique(group_labels(points, 0.6, None))) == 2
