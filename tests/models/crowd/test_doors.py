"""Entrances, exits that open and close, and the records of a run."""

import math

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist
from support import advance, same_bits, start, start_preset

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.events import Add, Change, Remove
from swarmscope.models.core.errors import InputError
from swarmscope.models.core.world import WorldObject
from swarmscope.models.measures.lanes import lane_order

WEST, EAST = "LINESTRING (0 1, 0 3)", "LINESTRING (8 1, 8 3)"
both_laws = pytest.mark.parametrize("walking", ["time-gap", "density"])


def lobby(*objects, agents=0, **parameters):
    return start("crowd", outline=shapely.box(0, 0, 8, 4).wkt, objects=objects, agents=agents, **parameters)


def at(run, time):
    run.advance_to(time)
    return run.model


def out_by_exit(model):
    return {curve.label: curve.y[-1] for curve in model.people_out().curves}


@both_laws
@pytest.mark.parametrize("shape", [WEST, shapely.box(1, 1, 2, 3).wkt])
def test_an_entrance_feeds_its_rate_between_its_times_and_then_the_run_ends(shape, walking):
    run = lobby(
        ("exit", EAST), ("entrance", shape, {"rate": 1.5, "opens": 40, "closes": 50}), walking=walking
    )
    assert at(run, 40).entered() == 0 and not run.finished() and not run.stalled()
    assert at(run, 44).entered() == 6 and math.isnan(run.model.evacuation_time())
    assert at(run, 100).escaped() == 15 and run.finished() and 50 < run.model.evacuation_time() < 59


@both_laws
def test_people_pass_the_exit_at_their_entrance_for_their_own(walking):
    exits = ("exit", WEST, {"id": "west"}), ("exit", EAST, {"id": "east"})
    feeds = (
        ("entrance", WEST, {"exit": "east", "agents": 20}),
        ("entrance", EAST, {"exit": "west", "agents": 7}),
    )
    assert out_by_exit(at(lobby(*exits, *feeds, walking=walking), 60)) == {"west": 7, "east": 20}


def test_nobody_is_pushed_out_of_a_door_that_is_not_theirs():
    run = lobby(
        ("exit", WEST), ("exit", EAST), ("entrance", WEST, {"exit": "exit-2", "agents": 1, "rate": 100})
    )
    advance(run, 1).model.position[0], run.model.agents["heading"][0] = (0.02, 2), (-1, 0)
    assert advance(run, 1).model.position[0] == pytest.approx([0.02, 2])
    assert out_by_exit(at(run, 20)) == {"exit-1": 0, "exit-2": 1}


def test_a_blocked_entrance_makes_people_wait_and_none_is_lost_or_stacked():
    run = lobby(("exit", EAST, {"opens": 70}), ("entrance", WEST, {"rate": 20, "agents": 300}))
    for second in range(1, 70):
        model = at(run, second)
        assert model.count + model.waiting() == min(300, 20 * second) and pdist(model.position).min() > 0.26
    assert (
        model.waiting() > 50 and model.queues()[0].text == f"{model.waiting()} waiting" and not run.stalled()
    )
    assert at(run, 300).escaped() == 300 and model.waiting() == 0


def test_a_block_on_an_entrance_holds_people_back_until_it_goes():
    run = lobby(("exit", EAST), ("entrance", WEST, {"agents": 5}))
    run.edit(Add(WorldObject("block", "obstacle", shapely.box(-1, 0.5, 1, 3.5))))
    assert at(run, 10).waiting() == 5 and not run.finished()
    run.edit(Remove("block"))
    assert at(run, 30).escaped() == 5


@pytest.mark.parametrize(
    ("shape", "goal", "cause"),
    [
        ("LINESTRING (20 1, 20 3)", "", r"new at \(20, 2\) is off the floor"),
        ("LINESTRING (6 0.1, 6 0.5)", "", "inside a wall"),
        (WEST, "", "new at .* has no way to an exit"),
        (WEST, "exit-1", "has no way to exit-1"),
        (WEST, "nowhere", "unknown exit 'nowhere'"),
    ],
)
def test_an_unusable_entrance_is_refused_in_a_file_and_live(shape, goal, cause):
    fixed = ("exit", EAST), ("obstacle", "LINESTRING (3 0, 3 4)"), ("obstacle", shapely.box(5, 0, 7, 1).wkt)
    with pytest.raises(InputError, match=cause):
        lobby(*fixed, ("entrance", shape, {"id": "new", "exit": goal}))
    run, twin = lobby(*fixed, agents=5), lobby(*fixed, agents=5)
    with pytest.raises(InputError, match=cause):
        run.edit(Add(WorldObject("new", "entrance", shapely.from_wkt(shape), {"exit": goal})))
    assert same_bits(advance(run, 3), advance(twin, 3))


@both_laws
@pytest.mark.parametrize("shape", [EAST, shapely.box(7.5, 1, 8, 3).wkt])
def test_people_wait_at_an_exit_until_it_opens(shape, walking):
    run = lobby(
        ("exit", shape, {"opens": 65}), ("start", shapely.box(0, 0, 4, 4).wkt), agents=20, walking=walking
    )
    model = at(run, 64)
    assert model.count == 20 and model.position[:, 0].min() > 5 and not run.stalled()
    assert run.frame().shut == {"exit-1"}
    assert at(run, 66).escaped() > 0 and not run.frame().shut
    assert at(run, 85).escaped() == 20


def test_an_exit_that_closes_before_it_opens_is_shut_between_the_two():
    times = at(lobby(("exit", EAST, {"closes": 3, "opens": 9}), agents=50), 60).exits.times
    assert len(times) == 50 and (times <= 3).any() and not ((times > 3) & (times <= 9)).any()


def test_those_bound_for_an_exit_that_closes_for_good_take_another():
    area = ("start", shapely.box(2, 0, 6, 4).wkt, {"exit": "exit-1"})
    run = lobby(("exit", WEST, {"closes": 4}), ("exit", EAST), area, agents=30)
    first = at(run, 4).escaped()
    assert first and out_by_exit(at(run, 60)) == {"exit-1": first, "exit-2": 30 - first}


def test_a_room_whose_exits_have_closed_says_so():
    run = lobby(("exit", EAST), agents=30)
    run.edit(Change("exit-1", options={"closes": 2.0}))
    assert "Every exit is closed" in at(run, 70).stalled() and run.model.wall_gap() > 0.14


def test_a_run_resumes_to_the_same_bits_from_any_step_round_a_closing():
    def fresh():
        feed, stairs = (
            ("entrance", "LINESTRING (3 0, 5 0)", {"rate": 9}),
            ("slow", shapely.box(5, 0, 6, 4).wkt),
        )
        return lobby(("exit", WEST, {"closes": 2}), ("exit", EAST, {"opens": 1}), feed, stairs, agents=40)

    whole, watched = advance(fresh(), 70), fresh()
    for step in (15, 16, 17, 31, 32, 33):
        advance(watched, step - watched.step).model.results()
        assert same_bits(advance(Run(watched.scenario, watched.checkpoint()), 70 - step), whole)
    assert len(whole.model.state["departed"])


def test_the_maps_hold_the_mean_and_the_peak_of_the_density_field():
    run, fields = lobby(("exit", EAST), ("obstacle", "LINESTRING (4 0, 4 3)"), agents=40), []
    for look in range(12):
        fields.append(at(run, look / 2).density())
    model = advance(run, 1).model
    for shown, plain in (
        (model.mean_density_map(), np.mean(fields, 0)),
        (model.peak_density_map(), np.max(fields, 0)),
    ):
        assert np.array_equal(np.isnan(shown), np.isnan(plain))
        assert np.nanquantile(np.abs(shown - plain), 0.98) < 0.04 * np.nanmax(plain)


def test_speed_against_density_reads_what_a_uniform_corridor_does():
    model = at(start_preset("crowd/rimea-04-speed-and-density", agents=280), 20)
    own, measured = model.speed_against_density().curves
    assert np.interp(2, own.x, own.y) == pytest.approx(model.mean_speed(), abs=0.08) and len(measured.x) == 6
    assert np.array_equal(model.results()["speed_against_density.this run"][:, 1], own.y)


def test_lane_order_equals_a_count_over_all_pairs():
    rng = np.random.default_rng(0)
    position = rng.uniform(0, [30, 4], (300, 2))
    direction = np.where(position[:, 1:] + rng.normal(0, 0.7, (300, 1)) > 2, [1.0, 0], [-1.0, 0])
    offset = position[None] - position[:, None]
    ahead = offset[..., 0] * direction[:, :1]
    in_line = (ahead > 0) & (ahead < 3) & (np.abs(offset[..., 1]) < 0.3)
    assert lane_order(position, direction) == pytest.approx((direction @ direction.T)[in_line].mean())
