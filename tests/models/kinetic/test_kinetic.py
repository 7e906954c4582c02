import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special
from support import advance, start, start_preset
from threaded import same_bits_on_one_and_two_threads

from swarmscope.lab.scenario.events import Add, Set, Spawn, Steer, Withdraw
from swarmscope.models.core.errors import InputError, RunError
from swarmscope.models.core.world import WorldObject
from swarmscope.models.kinetic.flight import angles, to_harmonics, to_headings
from swarmscope.models.kinetic.rules import Ring, coupling, ring_area, rules
from swarmscope.models.kinetic.stability import Linearisation
from swarmscope.models.numerics.convolution import bessel, hankel

COARSE = {"cells": 32, "headings": 32}
BLIND = {"repulsion": 0.0, "alignment": 0.0, "attraction": 0.0}


def coordinates(model):
    return angles(model.p.headings)[:, None, None], model.grid.y[:, None], model.grid.x


def test_kernels_and_couplings_have_their_known_values():
    assert [ring_area(d, 0.2) for d in (0, 0.4, 0.8)] == pytest.approx(
        [0.125664, 0.891150, 1.781865], abs=1e-6
    )
    ring = Ring(0.8, 0.2)
    found = hankel(ring, ring.span, 1, np.array([0, np.pi / 2]))
    assert found.ravel() == pytest.approx([1, 0.617008, 0, 0.512113], abs=1e-6)
    align = rules(start_preset("kinetic/flock", **COARSE).model.p)[1]
    found = coupling(align, np.array([1, 1, 1, 3]), np.array([0, 1, -1, 2]))
    assert found == pytest.approx([-0.114876, 0.306169, -0.244138, 0.032703], abs=1e-6)
    table = coupling(align, np.arange(8)[:, None], np.arange(-40, 41))
    assert abs(table[0]).max() < 1e-15 and abs(table.sum(axis=1)).max() < 1e-12


@pytest.mark.parametrize("order", [0, 1, 6, 20])
def test_the_bessel_recurrence_equals_scipy(order):
    x = np.linspace(0, 150, 1000)
    assert abs(bessel(order, x) - special.jv(np.arange(order + 1)[:, None], x)).max() < 1e-9


@pytest.mark.parametrize(
    ("values", "tolerance"),
    [
        ({"accuracy": "finest"}, 3e-4),
        ({"accuracy": "standard"}, 5e-3),
        ({"accuracy": "finest", "response": "sin2"}, 3e-4),
        ({"accuracy": "finest", "response": "linear"}, 2e-3),
        ({"accuracy": "finest", "error_shape": "step", "error": 0.3}, 2e-3),
    ],
)
def test_the_harmonic_turning_term_equals_direct_quadrature(values, tolerance):
    def u(phi, y, x):
        a, b = np.pi / 2 * x, np.pi / 2 * y
        return (1.2 + np.cos(a + 0.3) * np.sin(2 * b)) * np.exp(np.cos(phi - 1 + 0.5 * np.sin(a + b)))

    model = start_preset("kinetic/flock", cells=30, headings=48, **values).model
    p, (x, y) = model.p, (model.grid.x[7], model.grid.y[29])
    harmonics = to_harmonics(u(*coordinates(model))).astype(np.float32)
    sensed, before, dt = model.sense(harmonics), harmonics.copy(), 1e-3
    later, earlier, unused = harmonics.copy(), harmonics.copy(), np.empty_like(before[:2])
    fastest = model.turning.apply(later, sensed, dt, unused)
    model.turning.apply(earlier, sensed, -dt, unused)
    fast = (later - earlier)[:, :, 29, 7] @ [1, 1j] / (2 * dt)

    psi, (nodes, shares) = angles(255), np.polynomial.legendre.leggauss(60)
    r, around, angle = nodes + 1, angles(32)[:, None], psi[:, None] - psi
    n, direct, rate = np.arange(24), 0, 0
    for name, side in (("repulsion", 1), ("alignment", -1), ("attraction", -1)):
        weight = shares * r * np.exp(-(((r - getattr(p, f"{name}_distance")) / 0.2) ** 2))
        weight /= 2 * np.pi * weight.sum()
        if name == "alignment":
            places = y + r * np.sin(around), x + r * np.cos(around)
            seen = 2 * np.pi * (u(psi[:, None, None], *places) @ weight).mean(axis=1)
        else:
            places = y + r * np.sin(psi[:, None]), x + r * np.cos(psi[:, None])
            seen = 2 * np.pi * (u(around[..., None], *places) @ weight).mean(axis=0)
        response = np.sin(2 * angle if (p.response, name) == ("sin2", "alignment") else angle)
        response = (angle + np.pi) % (2 * np.pi) - np.pi if p.response == "linear" else response
        rates = getattr(p, name) * seen * (1 + side * np.cos(angle)) / len(psi)
        flow = rates * u(psi, y, x)[:, None] * 2 * np.pi / len(psi)
        errors = p.error * nodes * (1 if p.error_shape == "step" else 5)
        chances = shares * (1 if p.error_shape == "step" else np.exp(-((errors / p.error) ** 2)))
        blur = np.cos(np.outer(n, errors)) @ chances / chances.sum()
        landing = np.exp(1j * (psi[:, None] - getattr(p, f"{name}_turn") * response))
        gain = np.polynomial.polynomial.polyvander(landing.ravel(), 23).T @ flow.ravel()
        direct, rate = (
            direct + blur * gain - np.exp(1j * np.outer(n, psi)) @ flow.sum(axis=1),
            rate + rates.sum(axis=1),
        )
    assert np.linalg.norm(fast - direct) < tolerance * np.linalg.norm(direct)
    assert rate.max() <= fastest < 3 * rate.max()
    assert np.array_equal(later[0], before[0])


@pytest.mark.parametrize("cells", [48, 45])
def test_flight_alone_translates_each_heading(cells):
    def bump(phi, y, x, t):
        ways = ((place - t * way + 2) % 4 - 2 for place, way in ((x, np.cos(phi)), (y, np.sin(phi))))
        return np.exp(-sum(way**2 for way in ways) / 0.25) * (2 + np.sin(phi + 1) + np.cos(2 * phi))

    run = start("kinetic", cells=cells, **BLIND)
    run.model.load(to_harmonics(bump(*coordinates(run.model), 0)))
    found = advance(run, 20).model.results()["distribution"]
    assert abs(found - bump(*coordinates(run.model), 1)).max() < 5e-5


def test_a_single_beam_translates_under_alignment_when_it_is_not_clipped():
    run = start("kinetic", **BLIND | {"alignment": 3.0}, alignment_turn=0.75, clip=False, cells=32)
    phi, y, x = coordinates(run.model)
    heading = phi[32, 0, 0]
    run.model.load(to_harmonics(10 * np.exp(-(x**2 + y**2) / 0.25) * (phi == heading)))
    exact = 10 * np.exp(-((x - np.cos(heading)) ** 2 + (y - np.sin(heading)) ** 2) / 0.25) * 2 * np.pi / 64
    assert abs(advance(run, 20).model.density() - exact)[:, 16:].max() < 3e-3 * exact.max()


@pytest.mark.parametrize(
    ("preset", "density", "waves", "harmonic", "rate"),
    [
        ("swarm", 4.0, 1, 0, -0.110),
        ("swarm", 5.0, 1, 0, 0.177),
        ("swarm", 2 * np.pi, 1, 0, 0.380),
        ("flock", 6.0, 1, 0, 0.521),
        ("stream", 3 * np.pi, 0, 1, 1.006),
        ("flock", 4.0, 0, 1, 0.298),
        ("two-way", 3 * np.pi, 0, 2, 0.416),
    ],
)
def test_small_disturbances_grow_at_the_predicted_rate(preset, density, waves, harmonic, rate):
    run = start_preset(f"kinetic/{preset}", mean_density=density, cells=20, headings=32)
    model = run.model
    curve = model.spectrum().curves[0]
    assert np.interp(waves * np.pi / 2, curve.x, curve.y) == pytest.approx(rate, abs=1e-3)
    phi, y, x = coordinates(model)
    ripple = 1e-3 * np.cos(waves * np.pi / 2 * x + harmonic * phi + 0 * y)
    model.load(to_harmonics(density / (2 * np.pi) * (1 + ripple)))
    measure = (model.longest_wave, model.polarisation, model.nematic)[harmonic]
    advance(run, 120 if waves else 1)
    first = measure()
    advance(run, 40)
    assert np.log(measure() / first) / 2 == pytest.approx(rate, abs=0.008)


@pytest.mark.parametrize("angle", [0.0, np.pi / 2])
def test_the_ordered_state_is_steady_and_its_waves_grow_as_predicted(angle):
    run = start_preset("kinetic/flock", cells=20, headings=48, mean_density=6.0)
    model, linear = run.model, Linearisation(run.model.p, 23)
    state = linear.ordered()
    harmonics = np.zeros((24, 2, 20, 20))
    harmonics[:, 0] = state[23:, None, None]
    _, y, x = coordinates(model)
    wave = np.exp(0.5j * np.pi * (x * np.cos(angle) + y * np.sin(angle)))
    model.load(harmonics * (1 + 1e-4 * wave.real))
    sizes = [abs((advance(run, steps).model.density() * wave).mean()) for steps in (120, 60)]
    assert model.polarisation() == pytest.approx(state[24] / 6, abs=2e-3)
    predicted = linear.growth(state, np.array([np.pi / 2]), angle)[0]
    assert np.log(sizes[1] / sizes[0]) / 3 == pytest.approx(predicted, abs=0.015)


def test_the_step_is_second_order():
    ends = [
        advance(start_preset("kinetic/bump", time_step=1 / steps, **COARSE), steps).model.harmonics()
        for steps in (20, 40, 160)
    ]
    assert 3.3 < np.linalg.norm(ends[0] - ends[2]) / np.linalg.norm(ends[1] - ends[2]) < 5


@settings(max_examples=10)
@given(*[st.floats(0, 10)] * 3, st.floats(1, 12), st.sampled_from(["sin", "linear", "sin2"]))
def test_mass_is_kept_and_the_density_stays_positive(repulsion, alignment, attraction, density, response):
    values = {"repulsion": repulsion, "alignment": alignment, "attraction": attraction, "response": response}
    model = advance(start_preset("kinetic/bump", mean_density=density, **values, **COARSE), 20).model
    assert model.mass() == pytest.approx(16 * density, rel=1e-5)
    u = to_headings(model.harmonics())
    assert model.density().min() >= 0 and u.min() > -5e-3 * u.max()


def test_a_probe_shows_the_headings_in_its_cell():
    model = start_preset("kinetic/bump", **COARSE).model
    curve = model.probe(4.05, -1.05).curves[0]
    density = 4 * (1 + 0.8 * np.cos(np.pi / 32)) * (1 + 0.8 * np.cos(17 * np.pi / 32))
    assert curve.y == pytest.approx(density * (1 + 0.6 * np.cos(np.radians(curve.x))) / (2 * np.pi), rel=1e-5)


def test_bumps_and_the_density_slider_change_the_mass():
    run, area = advance(start("kinetic", mean_density=5.0, **COARSE), 3), shapely.Point(1, -1).buffer(0.4)
    before = run.model.density().copy()
    run.edit(Spawn(area, 20))
    assert run.model.mass() == pytest.approx(88)
    assert (run.model.density() - before)[4:12, 20:28].sum() > 0.9 * 8 * 64
    run.edit(Withdraw(area, 20))
    assert run.model.density() == pytest.approx(before, rel=1e-4)
    run.edit(Set({"mean_density": 2.5}))
    assert advance(run, 2).model.mass() == pytest.approx(40)


def test_a_stream_keeps_off_an_obstacle_that_lies_across_the_edge():
    run = start_preset("kinetic/stream", start_bias=0.4, **COARSE)
    run.edit(Add(WorldObject("rock", "obstacle", shapely.Point(2, 0).buffer(0.1))))
    model = advance(run, 80).model
    assert model.density_at_objects() < 0.1 and model.density()[16, [0, -1]].max() < 0.1 * 3 * np.pi
    assert model.mass() == pytest.approx(48 * np.pi, rel=1e-5)


def test_a_predator_makes_for_the_swarm_unless_it_is_held():
    run = advance(start("kinetic", start="bump", objects=[("predator", "POINT (-1.5 0)")], **COARSE), 10)
    assert run.frame().predator_position[0] == pytest.approx([-1.35, 0], abs=0.03)
    run.edit(Steer(run.model.world.objects[0].id, (1.9, 1.0)))
    assert advance(run, 10).frame().world.objects[0].shape.coords[0] == pytest.approx((1.9, 1.0))


@pytest.mark.parametrize(
    ("values", "bound"),
    [({"cells": 19}, "at least 20"), ({"time_step": 0.21}, "= 0.2"), ({"headings": 30}, "multiple of 4")],
)
def test_a_grid_or_step_that_cannot_work_is_refused_with_its_bound(values, bound):
    with pytest.raises(InputError, match=bound):
        start("kinetic", **values)


def test_turning_too_fast_to_follow_stops_the_run_with_its_cause():
    run = start("kinetic", cells=20, headings=16)
    run.edit(Spawn(shapely.Point(0, 0), 10**6))
    with pytest.raises(RunError, match="densest place turns"):
        run.advance()


def test_threads_change_no_bit():
    assert same_bits_on_one_and_two_threads(lambda: advance(start("kinetic"), 3))
