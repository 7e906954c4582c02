"""The field of view, free turning and the density of predators."""

import numpy as np
import pytest
from support import advance, start

from swarmscope.models.kinetic.flight import to_harmonics, to_headings
from swarmscope.models.kinetic.stability import Linearisation

COARSE = {"cells": 32, "headings": 32, "time_step": 0.05}
ALONE = {"repulsion": 0.0, "alignment": 0.0, "attraction": 0.0}


@pytest.mark.parametrize(
    ("rear", "axial", "growth"), [(0, 0, 0.38039), (0.5, 0, -0.00257), (1, 0, -0.52301), (0, 1, 0.11282)]
)
def test_the_swarms_growth_with_a_field_of_view(rear, axial, growth):
    linear = Linearisation(start("kinetic", rear_blindness=rear, axial_blindness=axial, **COARSE).model.p)
    assert linear.growth(linear.isotropic(), np.array([np.pi / 2])) == pytest.approx([growth], abs=2e-4)


def test_turning_with_a_field_of_view_is_the_direct_sum():
    values = {
        "rear_blindness": 0.5,
        "axial_blindness": 0.4,
        "alignment_turn": 0.5,
        "error": 0.5,
        "speed": 0.0,
    }
    run = start(
        "kinetic",
        cells=40,
        headings=32,
        time_step=0.001,
        accuracy="finest",
        clip=False,
        **ALONE | {"alignment": 3.0},
        **values,
    )
    model, phi = run.model, 2 * np.pi / 32 * (np.arange(32) + 0.5) - np.pi
    x, y = np.meshgrid(np.pi / 2 * model.grid.x, np.pi / 2 * model.grid.y)
    u = 1 + 0.4 * np.cos(x + phi[:, None, None]) + 0.4 * np.sin(y + x - 2 * phi[:, None, None])
    model.load(to_harmonics(u))
    dx, dy = np.meshgrid(model.grid.x - model.grid.x[20], model.grid.y - model.grid.y[20])
    ring = np.exp(-(((np.hypot(dx, dy) - 0.4) / 0.2) ** 2))
    cosine = np.cos(np.arctan2(dy, dx) - phi[:, None, None])
    seen = np.einsum("fyx,syx->fs", ring / ring.sum() * (1 - 0.25 * (1 - cosine) - 0.4 * cosine**2), u)
    angle = phi[:, None] - phi
    rate = 3 * seen * (1 - np.cos(angle)) / 32  # from heading f, towards s
    miss = (phi[:, None, None] - (phi[:, None] - 0.5 * np.sin(angle)) + np.pi) % (2 * np.pi) - np.pi
    landing = np.exp(-((miss / 0.5) ** 2))
    here = u[:, 20, 20]
    expected = np.einsum("tfs,fs,f->t", landing / landing.sum(axis=0), rate, here) - rate.sum(axis=1) * here
    found = (to_headings(advance(run, 1).model.harmonics())[:, 20, 20] - here) / 0.001
    np.testing.assert_allclose(found, expected, atol=0.02 * np.abs(expected).max())


def test_a_wave_on_aligning_animals_with_a_view_grows_as_the_spectrum_says():
    values = {
        "alignment": 4.0,
        "alignment_turn": 0.6,
        "attraction": 0.0,
        "rear_blindness": 0.6,
        "axial_blindness": 0.3,
    }
    run = start("kinetic", start_noise=0.0, accuracy="fine", free_turning=0.1, **values, **COARSE)
    harmonics, wave = run.model.harmonics().copy(), np.exp(0.5j * np.pi * run.model.grid.x)
    harmonics[:2, 0] += 1e-3 * wave.real
    harmonics[1, 1] += 1e-3 * wave.real
    run.model.load(harmonics)
    first, second = (
        np.linalg.norm(advance(run, steps).model.harmonics()[:, :, 0] @ wave) for steps in (400, 200)
    )
    assert np.log(second / first) / 10 == pytest.approx(
        run.model.spectrum().spectra[0].rate[4].real, abs=0.005
    )


def test_free_turning_spreads_particles_as_the_velocity_jump_process_does():
    run = start("kinetic-agents", length=32.0, free_turning=2.0, **ALONE)
    run.model.position[:] = 0
    assert (advance(run, 160).model.position ** 2).sum(axis=1).mean() == pytest.approx(3.5002, rel=0.03)
    density = advance(
        start("kinetic", start_bias=0.3, start_noise=0.0, free_turning=2.0, **ALONE, **COARSE), 20
    ).model
    assert density.polarisation() == pytest.approx(0.3 * np.exp(-2), rel=1e-4)


@pytest.mark.parametrize(
    "values", [{"rear_blindness": 0.7}, {"attraction_width": 1.8, "attraction_error": 4.0}]
)
def test_particles_and_density_agree(values):
    particles, density, plain = (
        advance(
            start(model, start="bump", **details), round(2 / details.get("time_step", 0.025))
        ).model.longest_wave()
        for model, details in (("kinetic-agents", values), ("kinetic", COARSE | values), ("kinetic", COARSE))
    )
    assert abs(particles - density) < abs(plain - density) / 3


def test_predators_that_do_not_seek_eat_at_a_steady_rate():
    run = start("kinetic", hunter_density=0.8, chasing=0.0, catching=0.3, start="bump", **COARSE)
    mass = run.model.mass()
    model = advance(run, 40).model
    assert (model.prey_left(), model.mass() / mass, model.hunting().mean()) == pytest.approx(
        [np.exp(-0.48)] * 2 + [0.8], rel=1e-4
    )
