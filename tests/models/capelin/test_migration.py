"""The migration against its closed forms, and against a step written plainly."""

import numpy as np
import pytest
import shapely
from scipy.integrate import solve_ivp
from scipy.interpolate import RegularGridInterpolator
from support import advance, start

from swarmscope.lab.scenario.events import Add, Set, Spawn
from swarmscope.models.capelin import budget
from swarmscope.models.capelin.ocean.ocean import ICELAND
from swarmscope.models.core.frame import Request
from swarmscope.models.core.world import WorldObject
from swarmscope.models.numerics.shapes import unit


def read(model, field, places):
    return RegularGridInterpolator((model.grid.y, model.grid.x), field)(places[:, ::-1])


def test_the_map_agrees_with_pyproj_and_inverts():
    import pyproj

    places = np.random.default_rng(1).uniform([-35, 60], [-2, 74], (50, 2))
    theirs = pyproj.Proj(proj="stere", lon_0=-18, lat_0=66, R=6371)(*places.T)
    np.testing.assert_allclose(ICELAND.project(places), np.column_stack(theirs), atol=1e-6)
    np.testing.assert_allclose(ICELAND.degrees(ICELAND.project(places)), places, atol=1e-9)
    assert np.degrees(np.angle(ICELAND.east(np.array([[-8.5, 71.0]])))) == pytest.approx([8.85], abs=0.01)


@pytest.mark.parametrize(
    ("day", "celsius", "date"),
    [(15.5, 1.70, "16 January"), (227.5, 6.09, "16 August"), (0, 1.93, "1 January")],
)
def test_the_seasons_wrap_round_the_new_year(day, celsius, date):
    run = start("migration", agents=1, start_day=float(day), end_day=400.0)
    assert read(
        run.model, run.model.temperature(), ICELAND.project(np.array([[-18.5, 67.5]]))
    ) == pytest.approx([celsius], abs=0.01)
    assert run.frame(Request()).date == date


def test_the_coastal_current_is_clockwise_and_free_of_divergence():
    model = start("migration", agents=1).model
    flow = 20 * model.ocean.coastal_current
    assert model.ocean.island.area == pytest.approx(101_730, abs=10)
    assert read(model, flow, ICELAND.project(np.array([[-12.0, 65.0]])))[0] == pytest.approx(
        [-0.8, -19.8], abs=0.3
    )
    assert (
        np.abs(np.gradient(flow[..., 0], axis=1) + np.gradient(flow[..., 1], axis=0))[2:-2, 2:-2].max() < 1e-9
    )


def stepped(state, food, celsius, days):
    for _ in range(round(4 * days)):
        state = budget.stepped(*state, food, 0.2, 0.25 * budget.pace(celsius))
    return state


@pytest.mark.parametrize(("food", "celsius"), [(0.0, 2.0), (0.7, 8.0)])
def test_the_budget_follows_its_differential_equations(food, celsius):
    def slopes(_, state):
        (e, size, u, r), rate, g = state, 0.02 / 3.82, 1.1945
        spent = rate * 0.6 * e * size**2 * (size + g) / (e + g) - 3e-5
        change = (
            rate * (food - e) / size,
            rate * max(0, e - size) / (3 * (e + g)),
            max(0, spent),
            0.2 * (u - r) * r,
        )
        return np.exp(9100 / 279.65 - 9100 / (celsius + 273.15)) * np.array(change)

    first = 0.85, 0.62, 0.17, 0.015
    assert stepped(first, food, celsius, 90) == pytest.approx(
        solve_ivp(slopes, (0, 90), first, rtol=1e-9).y[:, -1], rel=1e-3
    )


def test_a_fed_fish_grows_as_von_bertalanffy_has_it_and_a_fasting_one_gains_weight():
    assert stepped((0.9, 0.4, 0.17, 0.015), 0.9, 6.5, 365)[1] == pytest.approx(0.53112, abs=5e-5)
    _, roe, weight = budget.grams(*stepped((0.85, 0.62, 0.17, 0.015), 0.0, 2.0, 90))
    assert (weight, 100 * roe / weight) == pytest.approx((18.21, 13.6), abs=0.05)


def test_a_step_is_that_of_the_equations():
    model = start("migration", agents=500, noise=0.0, warming=0.5).model
    fish, rng = model.agents, np.random.default_rng(2)
    fish["position"][:] = rng.uniform([150, -330], [330, 120], (500, 2))
    fish["body"][:, 3], fish["speed"][:] = rng.uniform(0.01, 0.09, 500), rng.uniform(5, 20, 500)
    model.keep(~shapely.dwithin(model.ocean.land, shapely.points(model.position), 30))
    model.forget()
    x, e, v = (model.agents[name].copy() for name in ("position", "heading", "speed"))
    k, ripe, warmth = 2.0, model.ripeness(), model.temperature()
    offset = x[None] - x[:, None]
    gap = np.linalg.norm(offset, axis=2) + 1e9 * np.eye(len(x))
    near, middle = gap < 0.6 * k, (gap >= 0.6 * k) & (gap < 6 * k)
    d = e - (near[..., None] * offset / gap[..., None]).sum(axis=1) + middle @ e
    felt, depth = read(model, warmth, x), read(model, model.ocean.depth, x)
    a = 1 * (felt < 1 + 5 * ripe) - (felt > 3 + 5 * ripe)
    b = np.where(ripe < 1, 1 * (depth[:, 0] < 200), -1 * ((a == 0) & (depth[:, 0] > 100)))
    uphill = read(model, np.dstack(np.gradient(warmth)[::-1]), x)
    c, beta = unit(a[:, None] * unit(uphill) + b[:, None] * unit(depth[:, 1:])), 1 - 0.8**k
    assert {-1, 0, 1} == set(a) == set(b) and middle.any()
    moved = x + 0.5 * (v[:, None] * e + read(model, 20 * model.ocean.coastal_current, x))
    model.move()
    np.testing.assert_allclose(model.position, moved, atol=1e-9)
    np.testing.assert_allclose(model.headings(), unit((1 - beta) * unit(d) + beta * c), atol=1e-9)
    liked = 5 + 15 * ripe
    np.testing.assert_allclose(
        model.agents["speed"], liked + ((v + middle @ v) / (1 + middle.sum(1)) - liked) * np.exp(-0.25)
    )


def test_nobody_is_ever_on_land_or_goes_uncounted():
    run = start(
        "migration", agents=300, start_longitude=-22.0, start_latitude=66.3, metabolism=4.0, warming=2.0
    )
    land = run.model.ocean.land
    run.edit(Add(WorldObject("shark", "predator", land.representative_point())))
    run.edit(Spawn(shapely.Point(0, -100).buffer(40), 20))
    run.edit(Add(WorldObject("net", "obstacle", shapely.Point(run.model.position[0]).buffer(30))))
    while not run.finished():
        model = advance(run, 1).model
        assert not shapely.contains_xy(land, *np.vstack([model.position, model.predators.position]).T).any()
    assert model.spawned() > 0 and model.count + model.caught() + 320 * (
        model.spawned() + model.lost()
    ) == pytest.approx(320)


def test_brushes_and_the_warming_add_to_the_sea():
    run = start("migration", agents=10)
    before, place = run.model.temperature(), np.array([[300.0, 300.0]])
    run.edit(Set({"warming": 1.5}))
    run.edit(Add(WorldObject("ice", "cold", shapely.Point(place[0]).buffer(60))))
    run.edit(Add(WorldObject("jet", "current", shapely.Point(place[0]).buffer(60), {"direction": 90.0})))
    change = run.model.temperature() - before
    assert (change[0, 0], *read(run.model, change, place)) == pytest.approx((1.5, -3.5))
    assert read(run.model, run.model.current(), place)[0] == pytest.approx([0, 25], abs=0.1)
