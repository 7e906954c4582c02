from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support import advance, same_bits, scenario, start

from swarmscope.lab.running.run import Run
from swarmscope.lab.running.session import Session
from swarmscope.lab.running.timeline import Timeline
from swarmscope.lab.scenario import comparisons
from swarmscope.lab.scenario.events import Add, Change, Ramp, Remove, Set, Spawn, Steer
from swarmscope.lab.scenario.file import from_table, load_scenario, to_toml
from swarmscope.lab.scenario.toml import parse_toml
from swarmscope.models.core.errors import InputError, RunError
from swarmscope.models.core.world import WorldObject

PILLAR = Add(WorldObject("", "obstacle", shapely.Point(0, 1).buffer(0.5)))
EDITS = [
    PILLAR,
    Add(WorldObject("", "predator", shapely.Point(2, -2))),
    Change("obstacle-1", shapely.box(1, 1, 2, 2)),
    Change("predator-1", shapely.Point(-3, 0)),
    Remove("obstacle-1"),
    Remove("predator-1"),
    Steer("predator-1", (0.0, 0.0)),
    Set({"desired_speed": 2.0}),
    Set({"agents": 12}),
    Ramp("desired_speed", 0.5, 30),
    Spawn(shapely.Point(0, -3).buffer(1), 4),
]


def go_to(timeline, step):
    timeline.leap_towards(step * timeline.run.model.dt)
    advance(timeline, step - timeline.run.step)


@given(st.lists(st.sampled_from([*EDITS, "undo", "redo", "restart"]) | st.integers(0, 70), max_size=20))
def test_whatever_is_done_the_saved_scenario_replays_it(moves):
    timeline = Timeline(scenario("crowd", agents=20))
    for move in moves:
        try:
            if isinstance(move, int):
                go_to(timeline, move)
            else:
                getattr(timeline, move)() if isinstance(move, str) else timeline.edit(move)
        except InputError:
            continue
    replay = Run(from_table(parse_toml(to_toml(timeline.to_save()))))
    assert same_bits(advance(replay, timeline.run.step), timeline.run)


def test_rewinding_is_exact_within_the_memory_cap():
    timeline = Timeline(load_scenario("crowd/drop-a-block"), memory_cap=1_500_000)
    for _ in range(700):
        timeline.advance()
        assert timeline.memory <= 1_500_000
    assert timeline.memory > 400_000
    for step in (450, 3, 400, 699):
        go_to(timeline, step)
        assert same_bits(timeline.run, advance(Run(timeline.run.scenario), step))


def test_an_edit_after_rewinding_replaces_later_edits_but_not_the_scripted_events():
    timeline = Timeline(load_scenario("crowd/drop-a-block"))
    advance(timeline, 50).edit(PILLAR)
    go_to(advance(timeline, 50), 20)
    timeline.edit(Set({"contagion": 0.0}))
    assert [event.step for event in timeline.run.scenario.events] == [20, 400, 400]
    assert timeline.end_step == timeline.history.table[-1, 0] == 20


def test_a_change_acts_on_the_next_step_and_a_drag_is_one_undo():
    timeline, plain = advance(Timeline(scenario("crowd")), 5), advance(Run(scenario("crowd")), 6)
    for speed in (2.0, 3.0):
        timeline.edit(Set({"desired_speed": speed}), gesture="drag")
    assert not np.array_equal(advance(timeline, 1).run.model.position, plain.model.position)
    timeline.undo()
    assert timeline.run.model.p.desired_speed == plain.model.p.desired_speed and not timeline.can_undo
    timeline.redo()
    assert timeline.run.model.p.desired_speed == 3.0


def test_a_restart_keeps_the_layout():
    timeline = advance(Timeline(load_scenario("crowd/drop-a-block")), 30)
    timeline.edit(PILLAR)
    timeline.edit(Set({"agents": 10}))
    assert (timeline.run.step, timeline.run.model.count) == (0, 10)
    assert [item.id for item in timeline.run.scenario.world.objects] == ["exit-1", "obstacle-3"]
    assert [event.step for event in timeline.run.scenario.events] == [400, 400]


def test_a_ramp_is_linear_and_ends_on_its_value():
    run = Run(
        scenario(
            "crowd",
            contagion=1.0,
            events=[{"step": 2, "ramp": {"parameter": "contagion", "to": 3, "steps": 4}}],
        )
    )
    assert [advance(run, 1).model.p.contagion for _ in range(7)] == [1, 1, 1.5, 2, 2.5, 3, 3]


def test_a_step_that_blows_up_leaves_the_run_as_it_stood(monkeypatch):
    timeline = advance(Timeline(scenario("crowd")), 20)
    model, step = timeline.run.model, timeline.run.model.step

    def faulty():
        step()
        model.position[0] *= np.nan if model.steps == 20 else 1

    monkeypatch.setattr(model, "step", faulty)
    with pytest.raises(RunError, match="position is no longer finite at step 21"):
        timeline.advance()
    assert same_bits(timeline.run, advance(Run(scenario("crowd")), 20))


def test_a_fork_runs_alike_until_one_thing_is_changed():
    session = Session(scenario("crowd"))
    session.advance_to(1.0)
    session.fork()
    session.advance_to(2.0)
    first, second = (timeline.run for timeline in session.timelines)
    assert first.time == 2.0 and same_bits(first, second)
    session.edit(1, PILLAR)
    session.advance_to(3.0)
    assert not same_bits(first, second) and not first.scenario.events


@pytest.mark.parametrize("name", comparisons.EXAMPLES)
def test_example_comparisons_share_a_clock(name):
    session = Session(*comparisons.example(name))
    runs = [timeline.run for timeline in session.timelines]
    session.advance_to(2 * max(run.model.dt for run in runs))
    assert runs[0].time == pytest.approx(runs[1].time) and runs[0].time > 0
    assert to_toml(runs[0].scenario) != to_toml(runs[1].scenario)


def reopened(timeline):
    return Timeline(from_table(parse_toml(to_toml(timeline.to_save()))))


def test_a_restart_keeps_what_was_placed_by_hand_in_a_saved_run_and_scripted_events_stay_timed():
    line = Timeline(scenario("vicsek", agents=9, events=[{"step": 50, "set": {"speed": 0.5}}]))
    advance(line, 20).edit(PILLAR)
    advance(line, 5).edit(Set({"noise": 0.5}))
    for steps in (0, 30):
        again = advance(reopened(line), steps)
        again.edit(Set({"sight": 2.0}))
        assert again.to_save().steps >= 25
        again.restart()
        assert [item.id for item in again.run.model.world.objects] == ["obstacle-1"]
        assert again.run.model.p.noise == 0.5 and [event.step for event in again.run.pending] == [50]


@pytest.mark.parametrize(
    "edit", [Set({"noise": 0.1}), Set({"agents": 5}), PILLAR, Spawn(shapely.Point(1, 1), 2)]
)
def test_the_label_as_published_follows_the_edits(edit):
    published = scenario("vicsek", agents=9)
    published = replace(published, about=published.about.model_copy(update={"fidelity": "published"}))
    assert published.changed({"agents": 9}, seed=4, steps=3).about.fidelity == "published"
    assert "noise" in published.changed({"noise": 0.1}).about.caveat
    line = advance(Timeline(published), 3)
    line.edit(edit)
    assert reopened(line).to_save().about.fidelity == "altered"
    line.undo()
    assert line.to_save().about == published.about
    line.redo()
    advance(line, 2).undo()
    line.restart()
    assert line.to_save().about == published.about


def test_many_obstacles_at_one_step_are_all_placed_and_leave_nobody_inside():
    discs = [shapely.Point(1 + k % 8, 1 + k // 8).buffer(0.3, quad_segs=2) for k in range(64)]
    events = [
        {"step": 1, "add": {"kind": "obstacle", "id": f"p{k}", "shape": d.wkt}} for k, d in enumerate(discs)
    ]
    model = advance(start("vicsek", agents=400, density=4.0, events=events), 3).model
    assert len(model.world.objects) == 64
    assert not shapely.contains_xy(shapely.union_all(discs), *model.position.T).any()
