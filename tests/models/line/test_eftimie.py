"""Eftimie's densities, in their exact-shift and lattice forms."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks
from support import advance, start, start_preset

from swarmscope.lab.scenario.events import Spawn, Withdraw
from swarmscope.models.core.errors import InputError
from swarmscope.models.line import stability, turning_rule
from swarmscope.models.line.pattern_classifier import Statistics, prominent_peaks

SUBMODELS = ["M1", "M2", "M3", "M4", "M5"]
both_forms = pytest.mark.parametrize("name", ["eftimie", "eftimie-lattice"])


def eigenvalue(model, rightward, waves):
    k = 2 * np.pi / model.p.length * np.arange(model.gain.shape[-1])
    return stability.growth(model.p, model.gain, model.transport(k), rightward)[waves]


@pytest.mark.parametrize("submodel", SUBMODELS)
def test_signals_equal_the_integrals_written_out(submodel):
    model = start("eftimie", submodel=submodel, left_weight=1.2, right_weight=0.7, start_noise=1.0).model
    right, left = model.profiles()
    found = np.zeros((2, 500))
    for cells in range(1, 120):
        s = 0.02 * cells
        near, middle, far = (
            0.02 * np.exp(-0.5 * (8 * (s / at - 1)) ** 2) / (np.sqrt(2 * np.pi) * at / 8)
            for at in (0.25, 0.5, 1)
        )
        for row, (way, same, other) in enumerate([(1, right, left), (-1, left, right)]):
            front, back = (0.7, 1.2)[::way]
            leading, oncoming = front * np.roll(same, -way * cells), front * np.roll(other, -way * cells)
            chasing, leaving = back * np.roll(same, way * cells), back * np.roll(other, way * cells)
            everyone = leading + oncoming - chasing - leaving
            spacing, aligning = {
                "M1": (everyone, oncoming - chasing),
                "M2": (everyone, oncoming + leaving - leading - chasing),
                "M3": (leading + oncoming, oncoming - leading),
                "M4": (oncoming - chasing, oncoming - chasing),
                "M5": (oncoming, oncoming),
            }[submodel]
            found[row] += (near - 6 * far) * spacing + 2 * middle * aligning
    assert turning_rule.signals(model.gain, model.profiles()) == pytest.approx(found, abs=1e-6)


@given(st.sampled_from(SUBMODELS), *[st.floats(0, 50)] * 5)
def test_mass_and_positivity_hold_for_any_rates(submodel, repulsion, alignment, attraction, base, social):
    strengths = {"repulsion": repulsion, "alignment": alignment, "attraction": attraction}
    run = start(
        "eftimie", submodel=submodel, base_turning=base, social_turning=social, start_noise=1.0, **strengths
    )
    assert advance(run, 20).model.mass() == pytest.approx(20, rel=1e-12)
    assert run.model.profiles().min() >= 0


def test_without_turning_the_densities_translate():
    run = start("eftimie", base_turning=0.0, social_turning=0.0)
    right, left = run.model.profiles().copy()
    assert advance(run, 50).time * 0.1 == pytest.approx(50 * 0.02)
    assert np.array_equal(run.model.profiles(), [np.roll(right, 50), np.roll(left, -50)])


@both_forms
def test_with_blind_turning_the_net_heading_decays_exponentially(name):
    run = start(name, social_turning=0.0, start_rightward=0.9, start_noise=0.0)
    assert advance(run, 20).model.net_heading() == pytest.approx(0.8 * np.exp(-0.4 * run.time), rel=1e-5)
    assert run.model.mass() == pytest.approx(20)


def test_steady_states_and_eigenvalues_have_their_known_values():
    pulse = start_preset("eftimie/travelling-pulse").model
    states = stability.steady_states(pulse.p, pulse.gain)
    assert states == pytest.approx([0.3818, 0.6256, 1, 1.3744, 1.6182], abs=1e-4)
    assert eigenvalue(pulse, states[-1], 2) == pytest.approx(0.0732 - 0.1090j, abs=1e-4)
    assert len(pulse.spectrum().curves) == len(pulse.spectrum().notes) == 5
    plateau = start_preset("eftimie/stationary-plateau").model
    assert plateau.spectrum().curves[0].y[3] == pytest.approx(0.2054, abs=1e-4)
    train = start_preset("eftimie/train").model
    assert train.spectrum().curves[-1].y[18] == pytest.approx(0.3085, abs=1e-3)


@pytest.mark.parametrize(
    ("preset", "waves", "changes"),
    [
        ("eftimie/travelling-pulse", 2, {}),
        ("eftimie/stationary-plateau", 3, {}),
        ("eftimie/stationary-plateau", 3, {"diffusion": 0.0008, "left_weight": 1.05}),
        ("eftimie/train", 18, {"cells": 2000}),
        ("eftimie-lattice/travelling-pulse", 2, {}),
    ],
)
def test_small_waves_grow_at_the_predicted_rate(preset, waves, changes):
    run = start_preset(preset, **changes)
    model = run.model
    rightward = stability.steady_states(model.p, model.gain)[-1]
    ripple = 1e-10 * np.cos(2 * np.pi * waves * model.grid.x / 10)
    model.state["densities"] = np.array([[rightward], [2 - rightward]]) + ripple
    sizes = [abs(np.fft.rfft(advance(run, round(20 / model.dt)).model.density())[waves]) for _ in range(2)]
    assert np.log(sizes[1] / sizes[0]) / 20 == pytest.approx(
        eigenvalue(model, rightward, waves).real, rel=0.025
    )


@both_forms
def test_swapping_the_side_weights_mirrors_the_run(name):
    one, other = (
        start(name, left_weight=1.1, right_weight=0.9),
        start(name, left_weight=0.9, right_weight=1.1),
    )
    other.model.state["densities"] = one.model.profiles()[::-1, ::-1].copy()
    assert advance(other, 100).model.profiles()[::-1, ::-1] == pytest.approx(
        advance(one, 100).model.profiles()
    )


@pytest.mark.parametrize(
    ("name", "values", "bound"),
    [
        ("eftimie", {"cells": 319}, "at least 320"),
        ("eftimie", {"diffusion": 0.001}, "= 0.001"),
        ("eftimie", {"length": 3.0}, "at least 3.4"),
        ("eftimie-lattice", {"time_step": 0.7}, "at most 0.606"),
    ],
)
def test_a_grid_or_step_that_cannot_work_is_refused_with_its_bound(name, values, bound):
    with pytest.raises(InputError, match=bound):
        start(name, **values)


def test_a_click_adds_a_bump_round_the_ring_and_can_be_taken_back():
    run, area = start("eftimie"), shapely.Point(0.1, 77).buffer(0.5)
    before = run.model.density()
    run.edit(Spawn(area, 20))
    added = run.model.density() - before
    assert (
        run.model.mass() == pytest.approx(22) and added.argmax() in (4, 5) and added[-1] > 0.8 * added.max()
    )
    run.edit(Withdraw(area, 20))
    assert run.model.density() == pytest.approx(before)
    run.edit(Spawn(area, 20))
    advance(run, 200).edit(Withdraw(area, 20))
    assert run.model.mass() == pytest.approx(20) and run.model.profiles().min() >= 0
    with pytest.raises(InputError, match="no bump"):
        run.edit(Withdraw(area, 20))


def test_a_zigzag_emerges_and_the_diagram_holds_its_last_300_time_units():
    run = advance(start_preset("eftimie/zigzag"), 2500)
    diagram = run.frame().space_time
    assert diagram.times == pytest.approx(np.arange(201, 501))
    assert diagram.density[-1] == pytest.approx(diagram.rightward + diagram.leftward, abs=1e-5)
    assert run.model.quantities("metric")["pattern"].labels[int(run.model.pattern())] == "zigzag"


TIME = np.arange(300.0)[:, None]


@pytest.mark.parametrize(
    ("label", "centres", "width"),
    [
        ("stationary", [0 * TIME], 0.4),
        ("comb", [0 * TIME + offset for offset in (-0.3, 0, 0.3)], 0.05),
        ("breather", [0 * TIME], 0.4 + 0.1 * np.sin(TIME / 3)),
        ("travelling pulse", [0.06 * TIME], 0.4),
        ("travelling breather", [0.06 * TIME], 0.4 + 0.25 * np.sin(TIME / 3)),
        ("train", [0.06 * TIME + 2 * k for k in range(5)], 0.2),
        ("zigzag", [0.08 * np.abs(TIME % 60 - 30)], 0.4),
        ("uniform", [0 * TIME], 50.0),
    ],
)
def test_the_classifier_names_drawn_patterns(label, centres, width):
    x = np.linspace(0, 10, 500, endpoint=False)
    density = sum(np.exp(-0.5 * (((x - centre + 5) % 10 - 5) / width) ** 2) / width for centre in centres)
    polarity = np.gradient(centres[0], axis=0) / 0.1
    past = np.stack([density * (1 + polarity), density * (1 - polarity)], axis=1).astype(np.float32)
    assert Statistics(past, 10.0).guess() == label
    assert Statistics(past[:20], 10.0).guess() is None


@given(st.integers(0, 999), st.floats(0.01, 0.9))
def test_prominent_peaks_are_those_that_scipy_finds(seed, share):
    ring = np.random.default_rng(seed).normal(size=60).cumsum()
    cells = (ring.argmin() + np.arange(61)) % 60
    assert prominent_peaks(ring, share) == list(
        cells[find_peaks(ring[cells], prominence=share * np.ptp(ring))[0]]
    )
