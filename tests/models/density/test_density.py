"""The density equation against its closed forms."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from support import advance, start

from swarmscope.models.core.errors import RunError

PATCH = {"start_height": 1.0, "start_noise": 0.0}


@pytest.mark.parametrize(
    "values",
    [
        {"diffusion_power": 2, "attraction": 1.3, "start_height": 0.3},
        {"diffusion": 0.03, "attraction": 0.8, "kernel": "tent", "packing": 1.5, "start_height": 0.4},
        {"attraction": 6.0, "growth": 0.7, "start_height": 1.0},
        {"attraction": 6.0, "growth": 0.7, "start_height": 1.0, "dimensions": 2},
        {"diffusion_power": 1, "drift": 0.5, "start_height": 0.6},
    ],
)
def test_a_small_wave_grows_and_travels_as_the_spectrum_says(values):
    run = start(
        "density", length=4 * np.pi, cells=64 if "dimensions" in values else 400, start_noise=0.0, **values
    )
    wave = np.exp(1j * run.model.grid.x)
    run.model.state["density"] += 1e-6 * wave.real
    size = 2 * (advance(run, 5).model.state["density"][0] * wave.conj()).mean()
    assert np.log(size / 1e-6) / 0.5 == pytest.approx(run.model.spectrum().spectra[0].rate[2], rel=0.02)


def test_fishers_exact_wave_keeps_its_shape():
    def exact(x, time):
        return (1 + np.exp((np.abs(x - 100) - 30 - 5 / np.sqrt(6) * time) / np.sqrt(6))) ** -2

    run = start("density", growth=1.0, length=200.0, cells=1000)
    run.model.state["density"][0] = exact(run.model.grid.x, 0)
    model = advance(run, 100).model
    np.testing.assert_allclose(model.density(), exact(model.grid.x, 10), atol=2e-3)
    assert model.front_speed() == pytest.approx(5 / np.sqrt(6), rel=1e-3)


def test_a_sharp_front_and_a_plateau_at_other_values():
    front = start(
        "density",
        growth=0.6,
        diffusion=2.0,
        diffusion_power=1,
        length=200.0,
        cells=1000,
        start_width=4.0,
        **PATCH,
    )
    assert advance(front, 400).model.front_speed() == pytest.approx(np.sqrt(0.6), rel=0.01)
    wide = start(
        "density",
        diffusion=2.0,
        diffusion_power=2,
        attraction=1.6,
        start_width=30.0,
        time_step=5.0,
        cells=200,
        **PATCH,
    )
    assert advance(wide, 200).model.peak() == pytest.approx(1.2, rel=0.01)


def test_a_clumps_peak_gives_back_its_mass():
    run = start(
        "density",
        diffusion_power=2,
        attraction=1.0,
        length=20.0,
        cells=200,
        start_width=2.5,
        time_step=1.0,
        **PATCH,
    )
    p = advance(run, 100).model.peak()
    c = np.sqrt(2 * p**3 / 3) - p**2 / 2
    assert 2 * quad(lambda f: f**2 / np.sqrt((c + f**2 / 2) ** 2 - 2 * f**3 / 3), 0, p)[0] == pytest.approx(
        2.5, rel=0.02
    )


@given(st.integers(0, 2), st.floats(0, 0.3), st.floats(0, 4), st.integers(1, 2), st.integers(0, 99))
def test_mass_is_kept_and_the_density_stays_within_its_limits(power, diffusion, attraction, dimensions, seed):
    values = {
        "diffusion_power": power,
        "diffusion": diffusion,
        "attraction": attraction,
        "dimensions": dimensions,
    }
    run = start(
        "density", seed=seed, length=6.0, cells=24, packing=1.0, start_height=0.5, start_noise=1.0, **values
    )
    mass = run.model.mass()
    density = advance(run, 20).model.density()
    assert (
        run.model.mass() == pytest.approx(mass, rel=1e-12) and 0 <= density.min() <= density.max() <= 1 + 1e-9
    )


def test_nothing_passes_a_thin_wall():
    pen = shapely.Point(8, 8).buffer(4).exterior
    run = start(
        "density",
        dimensions=2,
        length=16.0,
        cells=48,
        start_width=4.0,
        objects=[("obstacle", shapely.LineString(pen).wkt)],
        **PATCH,
    )
    density = advance(run, 100).model.density()
    assert density[0, 0] == 0 and density[24, 15] > 0.1 and run.model.clumps() == 1


@pytest.mark.parametrize(("height", "collapses"), [(1.0, False), (4.0, True)])
def test_a_clump_above_the_critical_mass_stops_with_a_message(height, collapses):
    run = start(
        "density", dimensions=2, length=12.0, cells=48, attraction=1.0, start_width=5.0, start_height=height
    )
    if collapses:
        with pytest.raises(RunError, match="collapsing"):
            advance(run, 100)
    else:
        assert advance(run, 100).model.peak() < 1
