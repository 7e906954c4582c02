"""The default parameter set: its own terms, and its agreement with real crowds."""

import math

import numpy as np
import pytest
import shapely
from support import advance, start

from swarmscope.lab.verifying.verify import verify
from swarmscope.models.crowd import potentials
from swarmscope.models.crowd.crowd import Crowd


def test_the_adult_set_is_the_declared_default():
    name, chosen = next(iter(Crowd.parameter_sets.items()))
    assert name == "adult" and not chosen.values


def test_density_and_speed_equal_the_equations_written_out():
    run = advance(start("crowd", agents=120), 101)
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


@pytest.mark.parametrize("name", ["real-corridor", "real-bottleneck", "rimea-10-assigned-exits"])
def test_presets_show_their_signature(name):
    assert verify(f"crowd/{name}", seeds=1, first_seed=31).passed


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
        run = start("crowd", outline=outline.wkt, objects=objects, agents=60 * width)
        run.advance_to(100)
        flows.append(run.measure(["flow"])["flow"] / width)
    assert 1.3 < min(flows) < max(flows) < min(1.9, 1.2 * min(flows))


def test_pooled_bumps_give_nearly_the_cost_of_single_ones():
    model = advance(start("crowd", agents=200), 100).model
    tiles, heights = model.floor.tiles, np.linspace(0.1, 1, model.count)
    single, pooled = np.zeros((2, tiles.size), np.float32)
    potentials.stamp(tiles, single, potentials.bumps(model.position, heights, 1.5))
    potentials.stamp(tiles, pooled, merged := potentials.pooled_bumps(model.position, heights, 1.5))
    assert len(merged) < model.count / 3
    assert np.abs(pooled - single)[model.floor.open].max() < 0.06 * single[model.floor.open].max()


def solves(monkeypatch, seconds, *objects, **parameters):
    run = start("crowd", objects=[("exit", "LINESTRING (-0.6 5, 0.6 5)"), *objects], **parameters)
    calls, solve = [], potentials.solve
    advance(run, 1)
    with monkeypatch.context() as patch:
        patch.setattr(potentials, "solve", lambda *arguments: calls.append(solve(*arguments)))
        advance(run, round(seconds / run.model.dt))
    return len(calls), run.model.floor.tiles.size


def test_routes_are_solved_as_often_as_their_cost_and_the_budget_call_for(monkeypatch):
    attacker = ("predator", "POINT (-4 -4)")
    assert solves(monkeypatch, 4, agents=1, desired_speed=0.1)[0] == 0
    assert solves(monkeypatch, 4)[0] == 4
    count, nodes = solves(monkeypatch, 4, attacker)
    assert count == 20
    assert solves(monkeypatch, 4, attacker, solve_budget=nodes)[0] == 4
