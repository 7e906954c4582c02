import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import advance, start, start_preset
from threaded import same_bits_on_one_and_two_threads

from swarmscope.lab.scenario.events import Set
from swarmscope.models.line.gait_classifier import Gait, snapshot
from swarmscope.models.line.submodels import signs


def plain_decision(model, i):
    p, offset = model.p, np.delete(model.x - model.x[i], i)
    way, others = model.way[i], np.delete(model.way, i)
    if model.torus:
        offset -= model.torus[2] * np.rint(offset / model.torus[2])
    kind, inner, zones = 2 * (offset * way < 0) + (others != way), 0.0, []
    for size, row in ((p.repulsion_zone, 0), (p.alignment_zone, 1), (p.attraction_zone, 0)):
        sensed = (inner <= abs(offset)) & (abs(offset) < inner + size) & (signs(p)[row, kind] != 0)
        bell = np.exp(-((abs(offset) - inner - size / 2) ** 2) / (2 * size**2))
        bell /= (2 * np.pi * size**2) ** {"printed": 1, "unit-area": 0.5}[p.kernel_factor]
        zones.append(sensed * (bell if p.kernels else 1.0))
        inner += size
    if zones[0].any():
        wish = -zones[0] @ np.sign(offset)
    else:
        aligned = np.sign(way + zones[1] @ others) if p.own_heading or zones[1].any() else 0
        wish = aligned + p.attraction * (zones[2] @ np.sign(offset))
    return np.sign(wish) or way


@given(
    st.integers(0, 999),
    st.fixed_dictionaries(
        {
            "submodel": st.sampled_from(["M1", "M2", "M3", "M4", "M5"]),
            "boundary": st.sampled_from(["open", "ring"]),
            "kernels": st.booleans(),
            "kernel_factor": st.sampled_from(["printed", "unit-area"]),
            "own_heading": st.booleans(),
            "alignment_zone": st.floats(0.1, 7),
            "attraction_zone": st.floats(0.1, 50),
            "attraction": st.sampled_from([0.3, 1.0, 3.0]),
        }
    ),
)
def test_the_sorted_scan_decides_as_a_plain_version_does(seed, values):
    model = start("kolpas", seed=seed, agents=30, ring_length=3.0, start_length=3.0, **values).model
    assert model.decisions().tolist() == [plain_decision(model, i) for i in range(30)]


@pytest.mark.parametrize(("values", "way"), [({}, 1), ({"kernel_factor": "unit-area"}, -1)])
def test_three_oncoming_animals_outvote_one_only_with_unit_area(values, way):
    """The default must stay the printed factor, because stored scenarios do not name one."""
    model = start("kolpas", agents=4, kernels=True, alignment_zone=1.0, **values).model
    model.x[:], model.way[:] = [0, 1.4, 1.5, 1.6], [1, -1, -1, -1]
    assert model.decisions()[0] == way


def test_loners_turn_by_chance_alone():
    run = start(
        "kolpas", agents=5000, alignment_zone=0.0, attraction_zone=0.0, flip_chance=0.05, start_length=100.0
    )
    run.edit(Set({"repulsion_zone": 0.01}))
    before = run.model.way.copy()
    assert np.mean(before * advance(run, 10).model.way) == pytest.approx(0.9**10, abs=0.04)


def test_the_ring_follows_the_repulsion_zone_at_the_start_only():
    run = start("kolpas", boundary="ring", repulsion_zone=0.5)
    run.edit(Set({"repulsion_zone": 3.0}))
    assert advance(run, 1).model.torus == (0, 0, 100, 0)


@pytest.mark.parametrize(
    ("preset", "label"), [("stationary", "stationary"), ("hybrid-travelling-m4", "travelling")]
)
def test_a_gait_emerges_and_stays_inside_the_diagram(preset, label):
    run = advance(start_preset(f"kolpas/{preset}"), 4000)
    assert run.model.quantities("metric")["pattern"].labels[int(run.model.pattern())] == label
    diagram = run.frame().space_time
    assert diagram.left <= np.nanmin(diagram.tracks) and np.nanmax(diagram.tracks) <= diagram.right
    assert diagram.density.mean(axis=1) * (diagram.right - diagram.left) == pytest.approx(100)


def test_groups_are_counted_across_the_end_of_a_ring():
    x, pace = np.array([0.2, 0.8, 5.0, 9.7]), np.array([1.0, 1.0, -1.0, 0.0])
    assert snapshot(x, pace, 1.0, 10.0) == pytest.approx([0.75, 0.25, 0.25, 0])
    assert snapshot(x, pace, 1.0, 0.0)[2] == 1
    assert snapshot(x, pace, 5.0, 10.0)[2:].tolist() == [0, 1]


@pytest.mark.parametrize(
    ("label", "rows"),
    [
        ("stick-slip", [[0.9, 0.9, 0, 0], [0.1, 0, 0, 0]]),
        ("crossing groups", [[0.9, 0.1, 0, 0]]),
        ("scattered", [[0.9, 0.1, 0.5, 0]]),
        ("irregular", [[0.5, 0.1, 0, 0]]),
    ],
)
def test_the_other_gaits_are_told_apart(label, rows):
    assert Gait.of(np.array(rows)).guess() == label


def test_threads_change_no_bit():
    assert same_bits_on_one_and_two_threads(lambda: advance(start("kolpas", agents=5000, kernels=True), 5))
