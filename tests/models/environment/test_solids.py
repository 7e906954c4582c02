"""Walls and eviction among many solids, against shapely's plain geometry."""

import subprocess
import sys

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, environment, start

from swarmscope.models.core.errors import InputError
from swarmscope.models.core.world import World, WorldObject
from swarmscope.models.environment.solids import Solids
from swarmscope.models.numerics.pairs import find_pairs
from swarmscope.models.numerics.shapes import edges
from swarmscope.models.numerics.walls import clearances, index_walls


def pillars(rng, count, radius):
    return shapely.buffer(shapely.points(rng.uniform(0, 10, (count, 2))), radius)


@given(st.integers(0, 999))
def test_a_body_goes_to_the_nearest_free_place_among_overlapping_pillars(seed):
    rng = np.random.default_rng(seed)
    shapes, bodies = pillars(rng, 12, 1.3), rng.uniform(0, 10, (60, 2))
    world = World(objects=tuple(WorldObject(str(n), "obstacle", shape) for n, shape in enumerate(shapes)))
    solid, moved = shapely.union_all(shapes), bodies.copy()
    Solids(world, None, 0.05, 1.0).evict(moved)
    assert shapely.distance(shapely.points(moved), solid).min() >= 0.95 * 0.05
    # A free pocket of a few body widths may be passed over.
    roomy = shapely.box(-5, -5, 15, 15).difference(solid.buffer(0.15)).buffer(0.1)
    assert (np.hypot(*(moved - bodies).T) <= shapely.distance(shapely.points(bodies), roomy) + 0.06).all()


def test_dense_walls_give_the_same_distances_and_lines_of_sight():
    rng = np.random.default_rng(1)
    shapes, points = pillars(rng, 150, 0.08), rng.uniform(-4, 14, (250, 2))
    walls, rims = index_walls(edges(shapes), 3.0), shapely.union_all(shapely.boundary(shapes))
    assert walls.listed <= walls.reach / 4
    exact = np.minimum(3.0, shapely.distance(shapely.points(points), rims))
    assert clearances(walls, *points.T.copy()) == pytest.approx(exact, abs=1e-9)
    seen, near = (find_pairs(points, 3.0, None, index) for index in (walls, index_walls(np.zeros((0, 4)), 1)))
    clear = ~shapely.intersects(shapely.linestrings(np.stack([points[near.i], points[near.j]], axis=1)), rims)
    assert set(zip(seen.i, seen.j, strict=True)) == set(zip(near.i[clear], near.j[clear], strict=True))
    assert 0.2 < clear.mean() < 0.9


@pytest.mark.parametrize(
    ("outline", "wraps"),
    [
        ("POLYGON ((-3 -3, 30 -3, 30 3, -3 3, -3 -3))", True),
        ("POLYGON ((0 2, 30 2, 30 5, 0 5, 0 2))", False),
        ("POLYGON ((-3 -3, 4 -3, 4 4, -3 4, -3 -3))", False),
        ("POLYGON ((-2 1, 12 3, 12 8, -2 6, -2 1), (-1 3, 1 3, 1 4, -1 4, -1 3))", True),
    ],
)
@pytest.mark.parametrize("model", ["vicsek", "boids"])
def test_an_outline_across_a_torus_edge_keeps_everyone_in(model, outline, wraps):
    values = {"speed": 0.3} | ({"box_size": 10.0, "sight": 2.0} if model == "boids" else {})
    run = start(model, outline=outline, objects=[("predator", "POINT (2 2.5)")], catch_range=0.0, **values)
    pen, jumped = shapely.from_wkt(outline), False
    for _ in range(120):
        before = run.model.results()["position"]
        run.advance()
        after = run.model.results()["position"].astype(float)
        jumped |= np.abs(after - before).max() > 5
        assert shapely.contains_xy(pen, *np.vstack([after, run.model.predators.position]).T).all()
    assert jumped == wraps


def test_an_outline_that_misses_the_torus_is_refused():
    with pytest.raises(InputError, match="outside this model's box"):
        start("vicsek", outline="POLYGON ((20 20, 30 20, 30 30, 20 20))")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps its memory with setrlimit")
def test_every_planar_model_starts_among_1000_pillars_in_under_a_gigabyte():
    script, env = ROOT / "tests/models/environment/forest.py", environment(PYTHONPATH=str(ROOT / "tests"))
    models, megabytes = map(
        float, subprocess.check_output([sys.executable, script], env=env, timeout=600).split()
    )
    assert models >= 14 and megabytes < 1000
