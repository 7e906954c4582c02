import numpy as np
import pytest
from support import advance, start

from swarmscope.models.numerics.cells import shortest


@pytest.mark.parametrize(("agents", "sight"), [(900, 1.0), (100, 1.5), (30, 4.0)])
def test_a_step_equals_the_plain_rule(agents, sight):
    run = start("vicsek", agents=agents, sight=sight, noise=2 * np.pi, speed=0.4)
    model = run.model
    position, heading = model.position.astype(float), model.headings().astype(float)
    near = np.linalg.norm(shortest(position[:, None] - position, model.torus), axis=2) < sight
    angle = np.angle(near @ heading @ [1, 1j]) + 2 * np.pi * (model.uniform() - 0.5)
    result = advance(run, 1).model.results()
    assert np.abs(result["velocity"] @ [1, 1j] / 0.4 - np.exp(1j * angle)).max() < 1e-4
    assert np.abs(shortest(result["position"] - position - 0.4 * heading, model.torus)).max() < 1e-5


def test_full_noise_leaves_the_polarisation_of_random_headings():
    run = start("vicsek", noise=2 * np.pi)
    mean = np.mean([advance(run, 1).model.polarisation() for _ in range(1000)])
    assert mean == pytest.approx(np.sqrt(np.pi / 1600), rel=0.06)


def test_headings_that_cancel_exactly_are_kept():
    run = start("vicsek", agents=2, noise=0.0, speed=1.0)
    run.model.agents["heading"][:] = [(1, 0), (-1, 0)]
    assert np.allclose(advance(run, 1).model.results()["velocity"], [(1, 0), (-1, 0)])
