import codecs
import re

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from swarmscope.lab.files.wkt import parse_wkt, to_wkt
from swarmscope.lab.files.writing import write_csv, write_text
from swarmscope.lab.scenario.file import from_table, load_scenario, to_toml
from swarmscope.lab.scenario.toml import parse_toml
from swarmscope.models.core.errors import InputError

ROOM = """format = 1
model = "crowd"
seed = 1

[about]
title = "Café"

[parameters]
agents = 20

[world]
outline = "POLYGON ((-3 -3, 3 -3, 3 3, -3 3, -3 -3))"

[[world.objects]]
kind = "exit"
shape = "LINESTRING (-0.3 3, 0.3 3)"

[[events]]
step = 200
add = { kind = "obstacle", shape = "POLYGON ((-0.2 2, 0.2 2, 0 2.4, -0.2 2))" }
"""


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("agents = 20", "agnets = 20", ["parameters", "agnets", "did you mean 'agents'"]),
        ("agents = 20", "v0 = 2", ["desired_speed"]),
        ("agents = 20", "agents = -1", ["agents = -1", "from 0 to 200000"]),
        ("agents = 20", "agents = 2.5", ["whole number"]),
        ("agents = 20", "agents = 5000", ["do not fit"]),
        ("agents = 20", "contagion = nan", ["contagion", "out of range"]),
        ("agents = 20", "contagion = 1,5", ["line 9", "decimal point"]),
        ("agents = 20", "grid_spacing = 0.5", ["at most body_radius"]),
        ("seed = 1", "sede = 1", ["did you mean 'seed'"]),
        ("seed = 1", 'seed = "x"', ["seed", "whole number, not 'x'"]),
        ("format = 1", "format = 2", ["format 2 is newer"]),
        ("format = 1", "", ["'format' is missing"]),
        ('"crowd"', '"crwod"', ["did you mean 'crowd'"]),
        ("[world]", "[world", ["broken TOML", "line 11"]),
        ("3 3, -3 3, -3 -3))", "3 3", ["world.outline", "broken WKT"]),
        ("3 -3, 3 3, -3 3", "3 3, 3 -3, -3 3", ["world.outline", "crosses or touches itself at (0 0)"]),
        ("(-0.3 3, 0.3 3)", "(-1 9, 1 9)", ["exit-1", "off the floor"]),
        ('kind = "exit"', 'kind = "exti"', ["world.objects #1", "did you mean 'exit'"]),
        ("LINESTRING (-0.3 3, 0.3 3)", "POINT (0 3)", ["must be a LINESTRING"]),
        ("step = 200", 'step = 200\nremove = "a"', ["events #1", "exactly one"]),
        ("add = {", "set = { agents = 3 } #", ["events #1", "cannot change during a run"]),
        ("add = {", 'remove = "exit-2" #', ["step 200", "did you mean 'exit-1'"]),
        ("[about]", "[view]\ncamera = [1, 2]\n[about]", ["view.camera: must have 4 or more entries, not 2"]),
        ("[about]", "[view]\ntrails = 1\n[about]", ["view.trails: must be true or false, not 1"]),
        (
            "[about]",
            '[[expect.checks]]\nmetric = "a"\nagainst = 3\n[about]',
            ["checks #1.against: must be a table of"],
        ),
        ("seed = 1", "seed = -1", ["seed: must be at least 0, not -1"]),
        ("seed = 1", "seed = 1 m", ["takes no unit"]),
        ("agents = 20", "agents = true", ["must be a number, not true"]),
        ("-3 3, -3 -3))", "-3 3))", ["last corner must repeat its first"]),
        ("[about]", '[view]\ncolour = "feer"\n[about]', ["view", "did you mean 'fear'"]),
    ],
)
def test_a_bad_file_gets_one_message_and_nothing_is_written(cli, tmp_path, old, new, words):
    (tmp_path / "room.toml").write_text(ROOM.replace(old, new), encoding="utf-8")
    assert cli("run", "room.toml", "--out", "out").refused("room.toml", *words)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + ROOM.encode(),
        ROOM.encode("utf-16"),
        ROOM.encode("utf-16-be"),
        ROOM.replace("\n", "\r\n").encode(),
        ROOM.replace("agents", "Agents").replace("[world]", "[WORLD]").replace("world.", "WORLD.").encode(),
    ],
    ids=["bom", "utf-16", "utf-16 without mark", "crlf", "letter case"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "room.toml").write_bytes(data)
    assert to_toml(load_scenario(tmp_path / "room.toml")) == to_toml(from_table(parse_toml(ROOM)))


def test_a_legacy_code_page_opens_with_a_note_where_it_could_matter(cli, tmp_path):
    (tmp_path / "room.toml").write_bytes(ROOM.encode("cp1252"))
    shown = cli("show", "room.toml")
    assert shown.code == 0 and "Café" in shown.out and "UTF-8" in shown.err
    (tmp_path / "old.toml").write_bytes('# Größe\nformat = 1\nmodel = "vicsek"\n'.encode("cp1252"))
    shown = cli("show", "old.toml")
    assert shown.code == 0 and not shown.err


def test_a_presets_name_works_in_any_letter_case():
    assert to_toml(load_scenario("Hunt/Fear-Wave")) == to_toml(load_scenario("hunt/fear-wave"))


@given(st.lists(st.tuples(*[st.floats(-1e8, 1e8)] * 2), min_size=2, max_size=6))
def test_wkt_keeps_every_bit(points):
    assert list(parse_wkt(to_wkt(shapely.LineString(points))).coords) == points


@given(st.text(max_size=30))
def test_any_title_survives_saving(title):
    scenario = from_table({"format": 1, "model": "crowd", "about": {"title": title}})
    assert from_table(parse_toml(to_toml(scenario))).about.title == title


@given(st.integers(0, len(ROOM) - 1), st.integers(0, 6), st.text("0123456789-.,\"'()[]{}= \ne", max_size=4))
def test_a_damaged_file_is_read_or_refused(at, removed, typed):
    try:
        assert from_table(parse_toml(ROOM[:at] + typed + ROOM[at + removed :])).model.name == "crowd"
    except InputError as error:
        assert "\n" not in str(error).strip()
        assert not re.search("Input should|valid |Expected|Invalid|Exception|validation", str(error))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def rows():
        yield [1]
        raise OSError(28, "No space left on device")

    write_text(tmp_path / "a.csv", "old")
    with pytest.raises(InputError, match="a.csv.*no space"):
        write_csv(tmp_path / "a.csv", ["x"], rows())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_text_is_never_a_formula_in_a_spreadsheet(tmp_path):
    write_csv(tmp_path / "a.csv", ["=A1"], [["@cmd"], [-1.5]])
    assert (tmp_path / "a.csv").read_text().split() == ["'=A1", "'@cmd", "-1.5"]


@pytest.mark.parametrize(
    ("own", "page", "title"), [("UTF-8", "cp932", "表の群れ"), ("cp1251", "cp1251", "Стая")]
)
def test_other_code_pages_open_too(tmp_path, monkeypatch, own, page, title):
    monkeypatch.setattr("locale.getencoding", lambda: own)
    (tmp_path / "room.toml").write_bytes(ROOM.replace("Café", title).encode(page))
    with pytest.warns(UserWarning, match="not UTF-8"):
        assert load_scenario(tmp_path / "room.toml").about.title == title
