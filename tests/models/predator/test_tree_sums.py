"""The tree's sums, against all pairs."""

import numpy as np
import pytest
from support import start

from swarmscope.models.predator.pair_sums import PLANE, ROOT, SPACE


def error(found, exact):
    return np.linalg.norm(found - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize("shape", ["ball", "clumps", "ring"])
@pytest.mark.parametrize(
    ("law", "dimensions", "one_way"),
    [(SPACE, 3, False), (SPACE, 3, True), (PLANE, 2, True), (ROOT, 2, False)],
)
def test_the_stated_error_holds(law, dimensions, one_way, shape):
    rng, count = np.random.default_rng(1), 7000
    model = start("hunt", agents=count, dimensions=dimensions).model
    position = {
        "ball": model.position,
        "clumps": 0.1 * model.position**3 + rng.normal(size=(5, dimensions))[rng.integers(5, size=count)],
        "ring": model.position / np.linalg.norm(model.position, axis=1, keepdims=True),
    }[shape]
    fear = np.clip(0.3 * position[:, 0] + 0.1 * rng.normal(size=count), 0, 0.5)  # many are equally calm
    force, weight, weighted = (
        sums[:300] * count for sums in model.pair_means(position, law, 0.0, fear, 0.01, one_way)
    )

    offset = position[:300, None] - position
    square = (offset**2).sum(axis=2)
    push = (square + model.softening) ** {PLANE: -1, SPACE: -1.5, ROOT: -0.25}[law]
    share = ~np.eye(300, count, dtype=bool) * ((fear >= fear[:300, None]) | (not one_way)) / (0.01 + square)
    assert error(force, (push[..., None] * offset).sum(axis=1)) < 0.002
    assert error(weight, share.sum(axis=1)) < 0.002 and error(weighted, share @ fear) < 0.002
