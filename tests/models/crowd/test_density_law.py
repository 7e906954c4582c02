"""The density law with its adult constants, and how a scenario comes to use it."""

import math

import numpy as np
import pytest
import shapely
from support import advance, scenario, start

from swarmscope.lab.scenario.events import Set
from swarmscope.lab.scenario.file import from_table, load_scenario, to_toml
from swarmscope.lab.scenario.toml import parse_toml
from swarmscope.models.core.errors import InputError


def test_any_of_its_parameters_chooses_the_law_with_its_old_defaults():
    for given in ({"creep": 0.42}, {"walking": "density"}):
        in_file, on_top = scenario("crowd", **given), load_scenario("crowd").changed(given)
        assert in_file.parameters == on_top.parameters == in_file.defaults()
        assert (
            in_file.parameters.items() >= {"walking": "density", "time_step": 0.04, "wall_cost": 1.0}.items()
        )
    timed = scenario("crowd", events=[{"step": 5, "set": {"patience": 2}}])
    assert timed.parameters["walking"] == "density"
    assert scenario("crowd", desired_speed=1, body_radius=0.2).parameters["walking"] == "time-gap"


def test_a_change_of_law_keeps_what_the_user_set_and_can_be_taken_back():
    mine = load_scenario("crowd").changed({"wall_cost": 0.5})
    other = mine.changed({"walking": "density"})
    assert other.parameters["wall_cost"] == 0.5 and other.parameters["time_step"] == 0.04
    assert other.changed({"walking": "time-gap"}).parameters == mine.parameters


@pytest.mark.parametrize("walking", ["time-gap", "density"])
def test_a_saved_scenario_keeps_its_law(walking):
    saved = scenario("crowd", walking=walking)
    assert from_table(parse_toml(to_toml(saved))).parameters == saved.parameters


def test_a_value_that_the_law_would_ignore_is_refused():
    for attempt in (
        lambda: scenario("crowd", parameter_set="si", time_gap=1),
        lambda: scenario("crowd", creep=0.3, time_gap=1),
        lambda: load_scenario("crowd").changed({"walking": "time-gap", "creep": 0.3}),
        lambda: start("crowd").edit(Set({"creep": 0.3})),
    ):
        with pytest.raises(InputError, match="acts only with walking"):
            attempt()


def test_density_and_speed_equal_the_equations_written_out():
    run = advance(start("crowd", agents=120, walking="density"), 101)
    model, p = run.model, run.model.p
    ids, x = model.agents["id"].copy(), model.position.copy()
    e = model.routes.ways_at(x)[:, :2]
    offset = x[None] - x[:, None]
    d = np.linalg.norm(offset, axis=2) + np.diag(np.full(len(x), np.inf))
    weight = 3 / (math.pi * p.density_range**2) * np.clip(1 - d**2 / p.density_range**2, 0, None) ** 2
    rho = (weight * (1 + p.ahead_weight * np.einsum("id,ijd->ij", e, offset) / d)).sum(axis=1)
    door = shapely.LineString([(-0.6, 5), (0.6, 5)])
    walls = model.world.outline.boundary.difference(door)
    wall, exit_ = (np.minimum(1, shapely.distance(shapely.points(x), edge)) for edge in (walls, door))
    rho /= 1 - np.maximum((1 - wall) ** 3 * (1 + wall), 1.35 * (1 - exit_) ** 3 * (1 + exit_)) / 2
    u = np.maximum(rho, 1e-9) / p.half_density
    free = 1 / (1 + u**p.steepness)
    factor = free + (1 - free) * np.minimum(1, p.creep / u)

    run.advance()
    rows = np.argsort(ids)[np.searchsorted(np.sort(ids), model.agents["id"])]
    clear = wall[rows] > 0.25
    assert (wall < 0.5).any() and (exit_ < 0.5).any() and clear.sum() > 80
    assert model.agents["density"] == pytest.approx(rho[rows])
    assert model.velocities()[clear] == pytest.approx((factor[rows, None] * model.agents["momentum"])[clear])


def test_flow_through_a_passage_grows_in_proportion_to_its_width():
    flows = []
    for width in (1, 2, 4):
        room = shapely.box(-6, -8, 6, 0)
        outline = room.union(shapely.box(-width / 2, 0, width / 2, 4))
        objects = [
            ("exit", "LINESTRING (-2 4, 2 4)"),
            ("start", room.wkt),
            ("line", "LINESTRING (-2 2, 2 2)"),
        ]
        run = start("crowd", outline=outline.wkt, objects=objects, agents=60 * width, walking="density")
        run.advance_to(100)
        flows.append(run.measure(["flow"])["flow"] / width)
    assert 1.3 < min(flows) < max(flows) < min(1.9, 1.2 * min(flows))
