"""One small drawing for each kind of fault, with its known floor."""

import pytest
import shapely
from support import CASES

from swarmscope.lab.scenario.file import load_scenario

# The flags; the floor's area, its holes and its exits; words that the report must hold.
PLANS = {
    "survey-feet.dxf": ("", 223.0, 0, 1, "us-ft"),
    "invisible.dxf": ("", 95, 1, 1, "Left out"),
    "frozen.dxf": ("", 95, 1, 1, "left out"),
    "clipped.dxf": ("", 94, 2, 1, "clip"),
    "door-swing.png": ("--unit 0.02", 94.6, 0, 0, "door swings"),
    "hatched.dxf": ("", 95, 1, 1, ""),
    "on-paper.dxf": ("", 96, 0, 1, "Layout1"),
    "yard.geojson": ("", 580, 1, 1, "longitude"),
    "foyer.svg": ("--unit cm", 70, 1, 1, ""),
    "two-rooms.xml": ("", 56, 1, 1, ""),
    "hall.scenario": ("", 91, 2, 1, "15 people"),
}


def imported(cli, tmp_path, name):
    done = cli("import-plan", CASES / name, *PLANS[name][0].split(), "--out", "plan.toml")
    assert done.code == 0, done.err
    return load_scenario(tmp_path / "plan.toml").world, done.out + done.err


@pytest.mark.parametrize("name", PLANS)
def test_a_case_gives_its_known_floor(cli, tmp_path, name):
    _, area, holes, exits, words = PLANS[name]
    world, report = imported(cli, tmp_path, name)
    assert world.outline.area == pytest.approx(area, rel=0.003)
    assert (len(world.outline.interiors), len(world.of_kind("exit"))) == (holes, exits)
    assert words.lower() in report.lower() and "Format:" in report


def test_an_svg_is_turned_the_right_way_up(cli, tmp_path):
    outline = shapely.Polygon(imported(cli, tmp_path, "foyer.svg")[0].outline.exterior)
    assert outline.centroid.y > outline.envelope.centroid.y


@pytest.mark.parametrize("name", PLANS)
@pytest.mark.parametrize("share", [0.02, 0.5])
def test_a_case_that_is_cut_short_gets_a_message(cli, tmp_path, name, share):
    data = (CASES / name).read_bytes()
    (tmp_path / name).write_bytes(data[: int(share * len(data))])
    assert cli("import-plan", name, *PLANS[name][0].split(), "--out", "plan.toml").refused(name)
