"""What sets one person apart from another: speed, reaction time, start area and exit."""

import numpy as np
import pytest
import shapely
from support import advance, start, start_preset

from swarmscope.models.core.errors import InputError

HALL = shapely.box(0, 0, 20, 6).wkt
WEST, EAST = ("exit", "LINESTRING (0 2, 0 4)"), ("exit", "LINESTRING (20 2, 20 4)")


def area(left, right, **options):
    return "start", shapely.box(left, 0, right, 6).wkt, options


def hall(*areas, **parameters):
    return start("crowd", outline=HALL, objects=[WEST, EAST, *areas], **parameters)


def test_speeds_spread_as_asked_and_stay_with_their_owner():
    # They are so sparse that hardly anyone slows anyone down.
    run = start(
        "crowd", outline=shapely.box(0, 0, 400, 400).wkt, objects=[], boundary="corridor", agents=400,
        speed_spread=0.2, body_radius=1, grid_spacing=1,
    )  # fmt: skip
    first, later = (advance(run, 60).model.speed()[np.argsort(run.model.agents["id"])] for _ in range(2))
    assert np.median(np.abs(first - later)) < 1e-3
    assert first.mean() == pytest.approx(1.34, abs=0.05)
    assert first.std() == pytest.approx(
        0.96 * 0.2 * 1.34, rel=0.12
    )  # 0.96 is left by the cut at two deviations
    assert np.quantile(first, [0.01, 0.99]) == pytest.approx([0.6 * 1.34, 1.4 * 1.34], abs=0.08)


def test_a_start_area_sets_its_peoples_pace():
    model = advance(hall(area(5, 6, agents=1, pace=0.5), area(13, 14, agents=1), agents=2), 50).model
    assert model.speed()[np.argsort(model.position[:, 0])] == pytest.approx([0.67, 1.34], abs=0.01)


def test_each_person_sets_off_at_their_own_time():
    run = start_preset("crowd/rimea-05-reaction-time")
    ready, set_off = run.model.agents["ready"].copy(), np.full(10, np.inf)
    while not advance(run, 1).finished():
        walking = run.model.agents["id"][run.model.speed() > 0.01]
        set_off[walking] = np.minimum(set_off[walking], run.time)
        assert not run.stalled() and run.time < 120
    assert ready.min() >= 10 and ready.max() <= 100 and np.ptp(ready) > 45
    assert set_off - ready == pytest.approx(np.full(10, 0.25), abs=0.25)


@pytest.mark.parametrize(
    ("stated", "counts"),
    [
        ((10, 0, 0), [10, 10, 20]),
        ((0, 0, 0), [10, 10, 20]),
        ((4, 0, 0), [4, 12, 24]),
        ((40, 20, 20), [20, 10, 10]),
    ],
)
def test_start_areas_take_their_count_and_share_the_rest_by_size(stated, counts):
    spans = (0, 3), (5, 8), (10, 16)
    x = hall(
        *(area(*span, agents=n) for span, n in zip(spans, stated, strict=True)), agents=40
    ).model.position[:, 0]
    assert [((left < x) & (x < right)).sum() for left, right in spans] == counts


@pytest.mark.parametrize(("assigned", "going_east"), [("", 0), ("exit-2", 6)])
def test_people_go_to_their_assigned_exit_and_otherwise_to_the_nearest(assigned, going_east):
    run = hall(
        area(2, 4, agents=5), area(5, 7, exit=assigned), ("line", "LINESTRING (19 0, 19 6)"), agents=11
    )
    run.advance_to(30)
    assert run.measure(["escaped", "crossings"]) == {"escaped": 11, "crossings": going_east}


def test_an_unknown_exit_and_a_start_off_the_floor_are_refused():
    with pytest.raises(InputError, match="exit-3"):
        hall(area(2, 4, exit="exit-3"))
    with pytest.raises(InputError, match="off the floor"):
        hall(area(30, 34))
