"""Obstacles and predators, which every animal model on the plane shares."""

import numpy as np
import pytest
import shapely
from support import advance, same_bits, start

from swarmscope.lab.scenario.events import Add, Remove, Steer
from swarmscope.models.core.errors import InputError
from swarmscope.models.core.world import WorldObject

# Settings in which each model's animals swim straight on when left alone.
STEADY = {
    "vicsek": {"density": 0.01, "speed": 0.1, "noise": 0.0},
    "locust": {"noise": 0.0, "stop_rate": 0.0},
    "capelin": {"noise": 0.0},
    "birnir": {},
}
ALL = [*STEADY, "hunt", "ring"]


def placed(model, places, headings, objects=(), **values):
    """Animals at places given in reaches from a point well inside any torus; so are the objects."""
    run = start(model, objects=[], agents=len(places), **STEADY.get(model, {}) | values)
    swarm = run.model
    origin, reach = np.array([5.0, 5.0]), swarm.reach()
    for number, (kind, shape) in enumerate(objects):
        shape = shapely.transform(shapely.from_wkt(shape), lambda points: origin + reach * points)
        run.edit(Add(WorldObject(f"{kind}-{number}", kind, shape)))
    swarm.position[:] = origin + reach * np.array(places)
    if "heading" in swarm.agents:
        swarm.agents["heading"][:] = headings
    return run, lambda: (swarm.results()["position"] - origin) / reach


def steps_for(run, reaches):
    return round(reaches * run.model.reach() / (run.model.velocities()[0] @ [1, 0] * run.model.dt))


@pytest.mark.parametrize("model", ALL)
def test_with_nothing_placed_the_extension_has_no_effect(model):
    plain = start(model, agents=40, objects=[])
    edited = start(model, agents=40, objects=[], wall_range=4.0)
    edited.edit(Add(WorldObject("far", "obstacle", shapely.LineString([(1e4, 0), (1e4, 1)]))))
    edited.edit(Remove("far"))
    assert same_bits(advance(plain, 10), advance(edited, 10))


@pytest.mark.parametrize("model", ALL)
def test_nothing_passes_between_two_animals_split_by_a_wall(model):
    wall = [("obstacle", "LINESTRING (0 -3, 0 3)")]

    def first_animal(count, objects):
        places, headings = [(-0.2, 0), (0.2, 0)][:count], [(0, 1), (0.6, -0.8)][:count]
        same_speeds = {"speed_spread": 0.0} if model == "birnir" else {}
        run, where = placed(model, places, headings, objects, wall_range=0.0, **same_speeds)
        if model == "hunt":
            run.model.agents["fear"][1:] = 0.5
        advance(run, 3)
        return [*where()[0], run.model.agents.get("fear", [0])[0]]

    assert first_animal(2, wall) == pytest.approx(first_animal(1, wall), abs=1e-6)
    assert first_animal(2, []) != pytest.approx(first_animal(1, []), abs=1e-3)


@pytest.mark.parametrize("model", STEADY)
def test_an_animal_steers_round_a_pillar_without_touching_it(model):
    pillar = shapely.Point(0, 0).buffer(0.7)
    run, where = placed(model, [(-2.5, 0.1)], [(1, 0)], [("obstacle", pillar.wkt)])
    path = np.array([advance(run, 1) and where()[0] for _ in range(steps_for(run, 5))])
    assert shapely.LineString(path).distance(pillar) > 0.15
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).sum() > 4.8  # never held up


@pytest.mark.parametrize("model", ALL)
def test_an_animal_flees_a_predator_unless_a_wall_hides_it(model):
    def retreat(*walls):
        objects = [("predator", "POINT (1.5 0)"), *walls]
        still = {"hunt": {"chase_speed": 0.0}, "ring": {"appetite": 0.0}}.get(model, {"predator_speed": 0.0})
        run, where = placed(model, [(0, 0)], [(0, 1)], objects, **still)
        advance(run, 12)
        return -where()[0, 0]

    assert retreat() > 0.05
    assert retreat(("obstacle", "LINESTRING (1.2 -4, 1.2 4)")) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("model", STEADY)
def test_a_faster_predator_runs_an_animal_down(model):
    run, _ = placed(model, [(0, 0)], [(1, 0)], [("predator", "POINT (-1 1)")], predator_speed=3.0)
    advance(run, steps_for(run, 4))
    assert run.measure(["animals", "caught"]) == {"animals": 0, "caught": 1}


@pytest.mark.parametrize("model", ALL)
def test_a_held_predator_goes_to_the_mouse_but_not_through_a_wall(model):
    objects = [("predator", "POINT (0 0)"), ("obstacle", "LINESTRING (-2 2, 2 2)")]
    run, _ = placed(model, [(-3, -3)], [(-1, 0)], objects)
    reach = run.model.reach()
    run.edit(Steer("predator-0", (5 + reach, 5 + reach)))
    assert advance(run, 40).model.predators.position[0] == pytest.approx([5 + reach, 5 + reach])
    run.edit(Steer("predator-0", (5 + reach, 5 + 3 * reach)))
    assert 1.8 < (advance(run, 40).model.predators.position[0, 1] - 5) / reach < 2


@pytest.mark.parametrize("model", ["locust", "capelin", "birnir", "hunt", "ring"])
def test_hunted_animals_stay_inside_an_outline(model):
    size = 3 * start(model, agents=1).model.reach()
    pen = shapely.Polygon([(-size, -size), (size, -size), (0, 0), (size, size), (-size, size)])
    run = start(model, agents=40, outline=pen.wkt, objects=[("predator", f"POINT ({-size / 2} 0)")])
    for _ in range(80):
        run.advance()
        assert shapely.contains_xy(
            pen, *np.vstack([run.model.position, run.model.predators.position]).T
        ).all()


def test_a_box_dropped_against_a_wall_pushes_nobody_through_it():
    run = start("vicsek", objects=[("obstacle", "LINESTRING (2 2, 8 2, 8 8, 2 8, 2 2)")])

    def penned():
        return shapely.contains_xy(shapely.box(2, 2, 8, 8), *run.model.position.T.astype(float)).sum()

    before, box = penned(), shapely.box(2, 2, 5, 8)
    assert shapely.contains_xy(box, *run.model.position.T.astype(float)).sum() > 30
    run.edit(Add(WorldObject("box", "obstacle", box)))
    assert penned() == before
    with pytest.raises(InputError, match="no free space"):
        run.edit(Add(WorldObject("lid", "obstacle", shapely.box(*run.model.torus))))
