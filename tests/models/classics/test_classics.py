"""Each classic against a plain version of its rule, and against closed forms."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from support import advance, start

from swarmscope.models.core.errors import InputError
from swarmscope.models.numerics.cells import shortest
from swarmscope.models.numerics.shapes import random_directions, turned_towards, unit

norm = np.linalg.norm
WALL = "LINESTRING (0.3 -1, 1 60)"
with_and_without_a_wall = pytest.mark.parametrize("objects", [[], [("obstacle", WALL)]], ids=["open", "wall"])


def others(model, i):
    """Row, offset and distance of each animal that no wall hides from row `i`."""
    here, walls = model.position[i], shapely.MultiLineString(model.walls.segments.reshape(-1, 2, 2).tolist())
    offsets = shortest(model.position - here, model.torus)
    lines = shapely.linestrings(np.stack([np.broadcast_to(here, offsets.shape), here + offsets], axis=1))
    rows = np.flatnonzero(~shapely.intersects(lines, walls))
    return [(j, offsets[j], norm(offsets[j])) for j in rows if j != i]


def angle_between(a, b):
    return 2 * np.arctan2(norm(unit(a) - unit(b), axis=-1), norm(unit(a) + unit(b), axis=-1))


def wrapped(angle):
    return (angle + np.pi) % (2 * np.pi) - np.pi


@pytest.mark.parametrize(("dimensions", "objects"), [(2, []), (2, [("obstacle", WALL)]), (3, [])])
def test_couzin_equals_the_plain_rule(dimensions, objects):
    values = {"orientation_width": 1.0, "attraction_width": 2.0, "turning_rate": 600.0, "view_angle": 240.0}
    model = start("couzin", agents=60, dimensions=dimensions, objects=objects, **values).model
    before, headings, expected = model.position.copy(), model.headings().copy(), []
    errors = 0.05 * np.column_stack([model.normal(axis) for axis in range(dimensions)])
    for i, h in enumerate(headings):
        seen = [(j, r / d, d) for j, r, d in others(model, i) if angle_between(h, r) <= np.radians(120)]
        near = [n for _, n, d in seen if d < 1]
        middle = [headings[j] for j, _, d in seen if 1 <= d < 2]
        far = [n for _, n, d in seen if 2 <= d < 4]
        parts = ([unit(h + sum(middle))] if middle else []) + ([unit(sum(far))] if far else [])
        wish = unit(unit(-sum(near) if near else sum(parts) if parts else h) + errors[i])
        gap = angle_between(h, wish)
        turn = min(gap, np.radians(60))
        expected.append((np.sin(gap - turn) * h + np.sin(turn) * wish) / np.sin(gap))
    model.move()
    assert np.allclose(model.headings(), expected)
    assert np.allclose(model.position, before + 0.3 * np.array(expected))


@given(st.integers(0, 999), st.sampled_from([2, 3]), st.floats(0, 7))
def test_a_limited_turn_goes_straight_towards_the_wish(seed, dimensions, most):
    rng = np.random.default_rng(seed)
    heading, wish = random_directions(8, dimensions, rng), random_directions(8, dimensions, rng)
    wish[0], wish[1] = heading[0], -heading[1]
    turned, gap = turned_towards(heading, wish, most), angle_between(heading, wish)
    assert np.allclose(norm(turned, axis=1), 1)
    assert np.allclose(angle_between(heading, turned), np.minimum(gap, most), atol=1e-6)
    assert np.allclose(angle_between(turned, wish), np.maximum(gap - most, 0), atol=1e-6)


@with_and_without_a_wall
@pytest.mark.parametrize("rule", ["average", "decide"])
def test_huth_wissel_equals_the_plain_rule(rule, objects):
    model = start("huth-wissel", agents=50, rule=rule, sight=2.5, repulsion_range=1.0, start_radius=7.0,
                  objects=objects).model  # fmt: skip
    angles, expected = model.direction(), []
    for i, own in enumerate(angles):
        seen = [(wrapped(np.arctan2(r[1], r[0]) - own), j, d) for j, r, d in others(model, i) if d <= 2.5]
        turns = []
        for bearing, j, d in sorted(seen, key=lambda item: abs(item[0]))[:4]:
            parallel = wrapped(angles[j] - own)
            veer = min(wrapped(parallel + np.pi / 2), wrapped(parallel - np.pi / 2), key=abs)
            if abs(bearing) <= np.radians(150):
                turns.append(veer if d < 1 else parallel if d < 2 else bearing)
        if not turns:
            expected.append(own + 2 * np.pi * model.uniform(1)[i])
            continue
        ladder = np.cumsum(0.5 ** np.arange(len(turns)))
        drawn = turns[np.searchsorted(ladder, model.uniform(0)[i] * ladder[-1])]
        expected.append(
            own + (np.mean(turns) if rule == "average" else drawn) + np.radians(15) * model.normal()[i]
        )
    model.move()
    assert np.allclose(wrapped(model.direction() - expected), 0)


def test_huth_wissel_speeds_have_the_gamma_mean_and_variance():
    run = start("huth-wissel", agents=2000, start_radius=1000.0)
    speeds = np.concatenate([advance(run, 1).model.speed() for _ in range(10)])
    assert (speeds.mean(), speeds.var()) == pytest.approx((4 / 3.3, 4 / 3.3**2), rel=0.04)


@with_and_without_a_wall
def test_morse_forces_are_the_slope_of_the_potential(objects):
    def slope(d):  # by a complex step, which is exact to rounding
        return (np.exp(-(d + 1e-20j) / 0.5) - 0.5 * np.exp(-(d + 1e-20j) / 2)).imag * 1e20

    model = start("morse", agents=30, objects=objects).model
    assert np.allclose(
        model.forces(), [sum(slope(d) * r / d for _, r, d in others(model, i)) for i in range(30)]
    )


@pytest.mark.parametrize(("propulsion", "cruise"), [("dorsogna", np.sqrt(3.2)), ("levine", 3.2)])
def test_a_lone_morse_particle_reaches_its_cruising_speed(propulsion, cruise):
    run = start("morse", agents=1, propulsion=propulsion, time_step=0.5)
    run.model.agents["velocity"] *= 0.1
    assert advance(run, 80).model.mean_speed() == pytest.approx(cruise)


@pytest.mark.parametrize("propulsion", ["dorsogna", "levine"])
def test_morse_steps_converge_at_second_order(propulsion):
    model = start("morse", agents=5, propulsion=propulsion).model

    def rates(_, state):
        model.agents["position"], v = state.reshape(2, 5, 2)
        s = norm(v, axis=1, keepdims=True)
        drive = 1.6 / s - 0.5 if propulsion == "levine" else 1.6 - 0.5 * s**2
        return np.ravel([v, drive * v + model.forces()])

    exact = solve_ivp(rates, (0, 1), np.ravel([model.position, model.velocities()]), rtol=1e-11, atol=1e-11)
    # Two particles pass within 0.05, where the force reverses; longer steps do not resolve that.
    runs = [advance(start("morse", agents=5, propulsion=propulsion, time_step=1 / n), n) for n in (400, 800)]
    coarse, fine = (norm(run.model.position.ravel() - exact.y[:10, -1]) for run in runs)
    assert coarse / fine == pytest.approx(4, rel=0.1)


@with_and_without_a_wall
def test_cucker_smale_equals_the_plain_rule(objects):
    model = start("cucker-smale", agents=20, decay=0.7, core=1.5, coupling=2.0, objects=objects).model
    x, v = model.position.copy(), model.velocities().copy()
    pulls = [sum((v[j] - v[i]) / (2.25 + d * d) ** 0.7 for j, _, d in others(model, i)) for i in range(20)]
    model.move()
    assert np.allclose(model.position, x + 0.1 * v)
    assert np.allclose(model.velocities(), v + 0.1 * 2 / 20 * np.array(pulls))


@given(st.integers(0, 999), st.integers(2, 30), st.floats(0, 3), st.floats(0, 10))
def test_cucker_smale_keeps_its_mean_velocity_and_never_spreads(seed, agents, decay, coupling):
    run = start("cucker-smale", seed=seed, agents=agents, decay=decay, coupling=coupling)
    mean = run.model.velocities().mean(axis=0)
    spreads = [run.model.velocity_spread()] + [advance(run, 1).model.velocity_spread() for _ in range(10)]
    assert np.allclose(run.model.velocities().mean(axis=0), mean, rtol=0, atol=1e-12)
    assert np.diff(spreads).max() < 1e-12


def test_cucker_smale_without_decay_relaxes_geometrically():
    run = start("cucker-smale", decay=0.0)
    spread = run.model.velocity_spread()
    assert advance(run, 30).model.velocity_spread() == pytest.approx(spread * 0.9**30)


def test_cucker_smale_refuses_a_step_that_overshoots():
    with pytest.raises(InputError, match="overshoot"):
        start("cucker-smale", coupling=11.0)


@with_and_without_a_wall
@pytest.mark.parametrize(("agents", "box"), [(150, 150.0), (40, 20.0), (12, 150.0)])
def test_boids_equal_the_plain_rule(agents, box, objects):
    model = start("boids", agents=agents, box_size=box, personal_space=5.0, objects=objects).model
    before, headings, expected = model.position.copy(), model.headings().copy(), []
    for i, h in enumerate(headings):
        terms = [
            0.03 * r - 0.015 * r * (d < 5) + 0.05 * headings[j] for j, r, d in others(model, i) if d < 15
        ]
        expected.append(unit(h + np.mean(terms, axis=0)) if terms else h)
    model.move()
    assert np.allclose(model.headings(), expected, atol=1e-5)
    assert np.allclose(model.position, before + expected, atol=1e-5)
