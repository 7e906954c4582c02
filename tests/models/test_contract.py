"""What must hold for every model. A new model is picked up by itself."""

import math

import numpy as np
import pytest
import shapely
from support import ROOT, advance, same_bits

from swarmscope.lab import reference
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.events import Add, Spawn, Withdraw
from swarmscope.lab.scenario.file import from_table, load_scenario, to_toml
from swarmscope.lab.scenario.scenario import default_scenario
from swarmscope.lab.scenario.toml import parse_toml
from swarmscope.lab.verifying.verify import verifiable
from swarmscope.models.bases.agents import AgentModel
from swarmscope.models.bases.swarm import Swarm
from swarmscope.models.core.errors import InputError, RunError
from swarmscope.models.core.frame import Request
from swarmscope.models.core.world import WorldObject
from swarmscope.models.registry import families, model_named

every_model = pytest.mark.parametrize("name", families())


def small(name, **values):
    scenario = default_scenario(model_named(name))
    if "agents" in scenario.parameters:
        values.setdefault("agents", min(60, scenario.parameters["agents"]))
    return scenario.changed(values)


def look_at_everything(run):
    quantities = run.model.quantities
    frame = run.frame(Request(*(tuple(quantities(role)) for role in ("value", "field", "overlay")), agent=0))
    assert all(len(values) == len(frame.id) for values in frame.values.values())
    assert np.isfinite(frame.position).all() and np.isfinite(frame.box).all()
    assert not any(math.isinf(value) for value in run.measure(quantities("metric")).values())
    return frame


def patch_of(run):
    left, bottom, right, top = run.model.box()
    return shapely.Point((left + right) / 2, (bottom + top) / 2).buffer(0.2 * (right - left))


@every_model
def test_the_declaration_is_complete(name):
    model = model_named(name)
    assert model.title and model.source
    assert len({parameter.name for parameter in model.declared()}) == len(model.declared())
    for parameter in model.declared():
        assert parameter.help, parameter.name
        assert parameter.check(parameter.default) == parameter.default
        if not isinstance(parameter.default, bool | str):
            assert math.isfinite(parameter.low) and math.isfinite(parameter.high), parameter.name
        assert not (parameter.live and parameter.name in ("agents", "time_step")), parameter.name
    for role in ("metric", "value", "field", "overlay"):
        assert all(quantity.help for quantity in model.quantities(role).values())
    assert any(preset.startswith(f"{name}/") for preset in presets.paths())


@every_model
def test_watching_and_resuming_change_no_bit(name):
    plain, watched = advance(Run(small(name)), 12), Run(small(name))
    for _ in range(6):
        look_at_everything(watched)
        watched.model.probe(0.5, 0.5)
        watched.advance()
    resumed = Run(watched.scenario, watched.checkpoint())
    assert same_bits(advance(watched, 6), plain)
    assert same_bits(advance(resumed, 6), plain)
    assert not same_bits(plain, Run(small(name)))


@every_model
def test_an_edited_run_replays_from_its_file(name):
    run = advance(Run(small(name)), 3)
    if run.model.add_hint:
        run.edit(Spawn(patch_of(run), 3))
        advance(run, 2).edit(Spawn(patch_of(run), 2))
        advance(run, 1).edit(Withdraw(patch_of(run), 2))
    for kind in sorted(run.model.objects, key=lambda kind: kind.look == "solid"):  # no entrance in a wall
        centre = patch_of(run).centroid
        if kind.look != "exit" and kind.tools and run.model.dimensions == 2:
            shape = centre.buffer(patch_of(run).length / 20) if "Polygon" in kind.shapes else centre
            shape = (
                shapely.LineString(patch_of(run).exterior.coords[::16])
                if kind.shapes == ("LineString",)
                else shape
            )
            advance(run, 1).edit(Add(WorldObject(f"new-{kind.name}", kind.name, shape)))
    look_at_everything(advance(run, 4))
    replay = Run(from_table(parse_toml(to_toml(run.scenario))))
    assert same_bits(advance(replay, run.step), run)


@every_model
def test_few_agents_and_both_ends_of_every_range_run_or_are_refused(name):
    model, trials, ran = model_named(name), [], 0
    for parameter in model.declared():
        if parameter.name == "agents":
            ends = [0, 1, 2]
        elif isinstance(parameter.default, bool | str):
            ends = parameter.choices or [True, False]
        else:
            # Whole numbers size arrays; their top ends take too long for a test.
            ends = [parameter.low] + [parameter.high] * isinstance(parameter.default, float)
            ends += [math.inf] * parameter.infinite
        trials += [{parameter.name: end} for end in ends if end != parameter.default]
    for values in trials:
        try:
            look_at_everything(advance(Run(small(name, **values)), 2))
            ran += 1
        except (InputError, RunError) as refusal:
            assert len(str(refusal)) > 20, values
        except Exception as error:
            error.add_note(f"with {values}")
            raise
    assert ran > len(trials) / 2


@every_model
def test_animals_never_enter_a_solid(name):
    run = Run(small(name))
    if not isinstance(run.model, Swarm) or run.model.dimensions != 2:
        assert issubclass(run.scenario.model, AgentModel) == ("agents" in run.scenario.parameters)
        return
    block = shapely.Point(run.model.position[0]).buffer(2 * run.model.reach()).envelope
    if run.model.torus:
        block = patch_of(run)
    run.edit(Add(WorldObject("block", "obstacle", block)))
    run.edit(Add(WorldObject("hunter", "predator", block.centroid)))
    for _ in range(60):
        run.advance()
        points = np.vstack([run.model.position, run.model.predators.position])
        assert not shapely.contains_xy(block, *points.T.astype(float)).any()


@pytest.mark.parametrize("name", presets.paths())
def test_a_preset_is_described_starts_and_survives_saving(name):
    scenario = verifiable(name)
    about = scenario.about
    assert about.title and about.source and about.watch
    assert about.fidelity != "altered" or about.caveat
    assert to_toml(from_table(parse_toml(to_toml(scenario)))) == to_toml(load_scenario(name))
    assert advance(Run(scenario), 1).time > 0


@pytest.mark.parametrize("page", sorted((ROOT / "docs").rglob("*.md")), ids=lambda path: path.stem)
def test_reference_tables_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert text == reference.refreshed(text), f"run: python -m swarmscope.lab.reference {page}"
