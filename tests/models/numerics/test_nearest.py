"""The nearest neighbours and the cone of vision, against all pairs."""

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from swarmscope.models.numerics.cells import shortest
from swarmscope.models.numerics.nearest import find_nearest
from swarmscope.models.numerics.pairs import find_pairs
from swarmscope.models.numerics.walls import index_walls


@settings(max_examples=120)
@given(
    st.integers(0, 999), st.sampled_from([0, 1, 2, 9, 40, 300]), st.sampled_from([1, 7, 50]), st.sampled_from([np.inf, 2.0]),
    st.sampled_from([360, 300, 170, 40]), st.sampled_from(["open", "torus", "wall", "space", "stacked"]),
)  # fmt: skip
def test_both_searches_find_what_all_pairs_do(seed, n, k, radius, cone, world):
    rng, d = np.random.default_rng(seed), 3 if world == "space" else 2
    position = 10 * rng.random((n, d)) ** 3
    position[: n // 2 * (world == "stacked")] = 1
    heading = rng.normal(size=(n, d))
    torus, wall = (
        (0, 0, 10, 10) if world == "torus" else None,
        np.array([[1.0, -1, 1.5, 4]] * (world == "wall")).reshape(-1, 4),
    )
    offset = shortest(position[None] - position[:, None], torus)
    distance = np.linalg.norm(offset, axis=2)
    along = np.einsum("ijk,ik->ij", offset, heading / np.linalg.norm(heading, axis=1, keepdims=True))
    seen = (
        (distance <= radius)
        & ~np.eye(n, dtype=bool)
        & ((along >= np.cos(np.radians(cone / 2)) * distance) | (cone == 360))
    )
    if len(wall) and n:
        lines = shapely.linestrings(np.stack(np.broadcast_arrays(position[:, None], position[None]), axis=2))
        seen &= ~shapely.intersects(lines, shapely.LineString(wall.reshape(2, 2)))
    sight = torus, index_walls(wall, 1.0), None if cone == 360 else heading, np.radians(cone / 2)

    within = find_pairs(position, radius, *sight)
    assert sorted(zip(within.i, within.j, strict=True)) == sorted(zip(*np.nonzero(seen), strict=True))
    near = find_nearest(position, k, radius, *sight)
    assert seen[near.i, near.j].all() and len(set(zip(near.i, near.j, strict=True))) == len(near.i)
    np.testing.assert_allclose(near.offset, offset[near.i, near.j], atol=1e-12)
    for i in range(n):
        np.testing.assert_allclose(near.distance[near.i == i], np.sort(distance[i, seen[i]])[:k], atol=1e-12)
    closest = within.closest()
    np.testing.assert_allclose(
        closest.distance,
        np.where(seen, distance, np.inf).min(axis=1, initial=np.inf)[seen.any(axis=1)],
        atol=1e-12,
    )
