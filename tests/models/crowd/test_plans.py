"""Real floor plans import, and empty with the default parameters."""

import numpy as np
import pytest
import shapely
from support import advance, shared

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario

# The exits to give a plan that marks none.
PLANS = {
    "BUW.wkt": ["30.01 8.27, 32.07 8.27", "58.73 26.8, 58.73 28.85"],
    "aknz_arrival.wkt": ["721.32 1964, 739.34 1961.39", "642.16 1720.36, 642.47 1710.73"],
    "office_rooms.wkt": ["9 3.05, 9 4.95"],
    "narrow_passage.wkt": ["12 0, 12 0.8"],
    "rotated_rectangle.wkt": ["5.6568 8.485, 7.07107 7.07107"],
    "corner_with_shortcut.wkt": ["25 30, 30 30"],
    "double_bottleneck.wkt": ["24 0, 24 5"],
    "ISO-Bottleneck.dxf": [],
    "ISO-Office.dxf": [],
    "turns.dxf": [],
}
SITE = ["SiB2023_entrance_jupedsim.wkt", "SiB2023_entrance_jupedsim.dxf"]
SITE_EXIT = "-1660 -150, -1662 -120"


def imported(cli, name, exits, *options):
    given = [word for line in exits for word in ("--exit", f"LINESTRING ({line})")]
    assert cli("import-plan", shared(f"plans/{name}"), "--out", "plan.toml", *given, *options).code == 0
    return Run(load_scenario("plan.toml"))


def assert_stays_on_floor(run, steps):
    """Every move of every step, judged by shapely and not by the model's own walls."""
    model = run.model
    tracks = [np.full((model.count, 2), np.nan)]
    tracks[0][model.agents["id"]] = model.position
    while len(tracks) <= steps and not advance(run, 1).finished():
        tracks.append(np.full_like(tracks[0], np.nan))
        tracks[-1][model.agents["id"]] = model.position
    paths = [track[np.isfinite(track[:, 0])] for track in np.stack(tracks, axis=1)]
    assert all(model.world.outline.contains(shapely.LineString(path)) for path in paths if len(path) > 1)


def test_no_plan_is_left_out():
    assert {path.name for path in shared("plans").iterdir()} == {*PLANS, *SITE}


@pytest.mark.parametrize("name", PLANS)
def test_a_plan_empties_and_nobody_crosses_a_wall(cli, name):
    run = imported(cli, name, PLANS[name], *["--agents", 15] * name.startswith("aknz"))
    people = run.model.count
    assert people and not run.model.notice()
    assert_stays_on_floor(run, round(400 / run.model.dt))
    assert run.measure(["escaped"]) == {"escaped": people}


@pytest.mark.parametrize("name", SITE)
def test_the_large_site_starts_with_a_route_through_the_gates_for_everyone(cli, name):
    run = imported(cli, name, [SITE_EXIT])
    assert not run.model.notice() and (run.model.position[:, 0] < -1900).any()
    assert_stays_on_floor(run, 20)
    assert run.measure(["mean_speed"])["mean_speed"] > 1.2
