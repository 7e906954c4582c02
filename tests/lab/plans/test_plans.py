import ezdxf
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw
from support import shared

from swarmscope.lab.plans.plan import read_plan
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.models.core.errors import InputError

ROOM = [(0, 0), (10, 0), (10, 8), (0, 8)]
FLOOR = {"layer": "JPS-WalkableArea"}


def dxf(path, draw, units=6):
    document = ezdxf.new(units=units)
    draw(document.modelspace())
    document.saveas(path / "plan.dxf")
    return path / "plan.dxf"


def wkt(path, text):
    (path / "plan.wkt").write_text(text)
    return path / "plan.wkt"


def test_jupedsims_nested_collection_keeps_exits_starts_and_journeys(tmp_path):
    parts = (
        shapely.box(0, 0, 10, 8),
        shapely.box(9, 3, 10, 4),
        shapely.box(1, 1, 3, 3),
        None,
        shapely.LineString([(2, 2), (9.5, 3.5)]),
    )
    inner = ", ".join(
        f"GEOMETRYCOLLECTION ({part})" if part else "GEOMETRYCOLLECTION EMPTY" for part in parts
    )
    plan = read_plan(wkt(tmp_path, f"GEOMETRYCOLLECTION ({inner})"))
    assert plan.floor.area == 80 and [item.kind for item in plan.objects] == ["exit", "start"]
    assert plan.objects[1].options["exit"] == "exit-1"


def test_the_limit_on_collections_holds_for_the_whole_file(tmp_path):
    with pytest.raises(InputError, match="the plan has more than 200 collections"):
        read_plan(
            wkt(
                tmp_path, "\n".join(f"GEOMETRYCOLLECTION ({shapely.box(n, 0, n + 1, 9)})" for n in range(201))
            )
        )


def test_a_bow_tie_is_repaired_with_its_location(tmp_path):
    plan = read_plan(wkt(tmp_path, "POLYGON ((0 0, 8 8, 8 0, 0 8, 0 0))"))
    assert plan.floor.is_valid and "crosses itself at (4 4)" in plan.notes[0]


@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=3, max_size=12))
def test_any_scribble_gives_a_valid_floor_or_a_message(tmp_path_factory, points):
    text = f"POLYGON (({', '.join(f'{x} {y}' for x, y in [*points, points[0]])}))"
    try:
        floor = read_plan(wkt(tmp_path_factory.mktemp("plan"), text), "m").floor
    except InputError as error:
        assert "plan.wkt" in str(error)
    else:
        assert floor.is_valid and 0 < floor.area <= shapely.MultiPoint(points).convex_hull.area + 1e-6


@given(st.permutations(range(4)), st.lists(st.floats(-0.015, 0.015), min_size=8, max_size=8))
def test_an_outline_of_loose_lines_is_joined(tmp_path_factory, order, slips):
    def draw(space):
        for side in order:
            space.add_line(
                ROOM[side], np.add(ROOM[(side + 1) % 4], slips[2 * side : 2 * side + 2]).tolist(), FLOOR
            )

    assert read_plan(dxf(tmp_path_factory.mktemp("plan"), draw)).floor.area == pytest.approx(80, abs=0.6)


def test_blocks_arcs_circles_and_overlaps(tmp_path):
    def draw(space):
        space.add_lwpolyline(
            [(0, 0, 0), (10, 0, 1), (10, 8, 0), (0, 8, 0)], "xyb", close=True, dxfattribs=FLOOR
        )
        space.doc.blocks.new("pillar").add_circle((0, 0), 0.25)
        solid = {"layer": "obstacles"}
        space.add_blockref("pillar", (2, 6), solid | {"xscale": -2, "yscale": 2}).grid((1, 2), (0, 3))
        for box in (shapely.box(1, 0, 3, 2), shapely.box(2, 1, 4, 3)):
            space.add_lwpolyline(box.exterior.coords, dxfattribs=solid)
        space.add_line((6, 1), (6, 4), solid)
        space.add_line((20, 20), (21, 21), FLOOR)
        space.doc.layers.add("old obstacles").off()
        space.add_circle((8, 4), 1, {"layer": "old obstacles"})

    plan = read_plan(dxf(tmp_path, draw))
    assert plan.floor.area == pytest.approx(80 + 8 * np.pi - 2 * np.pi * 0.25 - 7, abs=0.05)
    assert plan.objects[0].shape.length == 3 and any("LINE #" in note for note in plan.notes)


def test_an_open_outline_is_closed_or_named(tmp_path):
    plan = read_plan(dxf(tmp_path, lambda space: space.add_lwpolyline(ROOM, dxfattribs=FLOOR)))
    assert plan.floor.area == 80 and "LWPOLYLINE #" in plan.notes[0]
    with pytest.raises(InputError, match=r"LINE #\w+ on layer JPS-WalkableArea is open at \(0, 0\)"):
        read_plan(dxf(tmp_path, lambda space: space.add_line((0, 0), (9, 9), FLOOR)))


def test_unknown_layers_and_units_are_asked_for(cli, tmp_path):
    dxf(
        tmp_path,
        lambda space: space.add_lwpolyline(1000 * np.array(ROOM), close=True, dxfattribs={"layer": "A-WALL"}),
        0,
    )
    command = ["import-plan", "plan.dxf", "--out", "a.toml"]
    assert cli(*command).refused("plan.dxf", "A-WALL (1)", "--layer")
    assert cli(*command, "--layer", "floor=a-wall").refused("10000 × 8000", "--unit")
    assert "no exit" in cli(*command, "--layer", "floor=a-wall", "--unit", "mm").err
    assert load_scenario("a.toml").world.outline.area == 80


def test_walls_drawn_with_two_lines_enclose_the_floor_and_its_people(tmp_path):
    def draw(space):
        for margin in (0, 0.25):
            space.add_lwpolyline(
                shapely.box(-margin, -margin, 10 + margin, 8 + margin).exterior.coords,
                dxfattribs={"layer": "W"},
            )

    assert read_plan(dxf(tmp_path, draw), layers={"W": "floor"}).floor.area == 80
    walls_only = read_plan(dxf(tmp_path, draw), layers={"W": "obstacles"})
    assert (
        walls_only.objects[-1].kind == "start"
        and walls_only.objects[-1].shape.area == 10.5 * 8.5 < walls_only.floor.area
    )


def test_blocks_that_multiply_are_refused_before_they_are_expanded(tmp_path):
    def draw(space):
        space.doc.blocks.new("b0").add_circle((0, 0), 1)
        for level in range(1, 9):
            block = space.doc.blocks.new(f"b{level}")
            for _ in range(10):
                block.add_blockref(f"b{level - 1}", (0, 0))
        space.add_blockref("b8", (0, 0), FLOOR)

    with pytest.raises(InputError, match="500,000 entities"):
        read_plan(dxf(tmp_path, draw))


def test_an_image_keeps_a_one_pixel_wall_and_empties(cli, tmp_path):
    image = Image.new("1", (240, 200), 1)
    ImageDraw.Draw(image).rectangle((19, 19, 220, 180), outline=0)
    ImageDraw.Draw(image).line((19, 60, 150, 120), fill=0)
    image.save(tmp_path / "plan.png")
    command = [
        "import-plan",
        "plan.png",
        "--out",
        "a.toml",
        "--agents",
        20,
        "--exit",
        "LINESTRING (3 9, 4.5 9)",
    ]
    assert cli(*command).refused("no scale")
    assert cli(*command, "--unit", 0.05).code == 0
    run = Run(load_scenario("a.toml"))
    floor = run.scenario.world.outline
    assert floor.area == pytest.approx(80, rel=0.02) and not floor.covers(
        shapely.LineString([(4, 4), (4, 8)])
    )
    run.advance_to(100)
    assert run.finished()


def test_map_coordinates_lose_nothing(cli, tmp_path):
    x, y = 691234.567, 5334567.891
    wkt(tmp_path, shapely.box(x, y, x + 6, y + 6).wkt)
    door = f"LINESTRING ({x + 2} {y}, {x + 3} {y})"
    assert cli("import-plan", "plan.wkt", "--out", "a.toml", "--exit", door, "--agents", 9).code == 0
    assert cli("run", "a.toml", "--out", "out", "--steps", 1).code == 0
    final = np.load("out/final.npz")
    assert load_scenario("a.toml").world.outline.bounds[:2] == (x, y)
    assert (final["position"] > [x, y]).all() and 0 < np.abs(final["velocity"]).max() < 1.35


@pytest.mark.parametrize(
    ("name", "area", "exits", "starts"),
    [
        ("ISO-Office", 205, 2, 12),
        ("ISO-Bottleneck", 220, 1, 1),
        ("turns", 120, 1, 1),
        ("SiB2023_entrance_jupedsim", 62990, 0, 0),
    ],
)
def test_real_drawings(name, area, exits, starts):
    plan = read_plan(shared(f"plans/{name}.dxf"))
    kinds = [item.kind for item in plan.objects]
    assert plan.floor.area == pytest.approx(area, rel=0.005) and (
        kinds.count("exit"),
        kinds.count("start"),
    ) == (exits, starts)
    assert any("header says mm" in note for note in plan.notes) == (name == "turns")


@pytest.mark.parametrize("text", ["{}\n{}\n", "wkt_geom\tid\n{}\t1\n{}\t2\n", 'id,WKT\n1,"{}"\n2,"{}"\n'])
def test_shapes_on_several_lines_or_amid_columns_make_one_floor(tmp_path, text):
    halves = shapely.box(0, 0, 5, 8), shapely.box(5, 0, 10, 8)
    assert read_plan(wkt(tmp_path, text.format(*halves))).floor.area == 80


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (shapely.box(0, 0, 4000, 3000).wkt, "--unit"),
        ("POLYGON ((0 0, 9 0, 9 9, 0 0)), (5 1, 7 1, 7 3, 5 1))", "broken WKT"),
    ],
)
def test_millimetres_and_a_stray_bracket_are_not_passed_over(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_plan(wkt(tmp_path, text))


def test_faces_wide_lines_and_multilines_are_solid_and_the_rest_is_named(tmp_path):
    def draw(space):
        solid = {"layer": "jps-obstacles"}
        space.add_lwpolyline(ROOM, close=True, dxfattribs=FLOOR)
        space.add_3dface([(1, 1), (3, 1), (3, 3), (1, 3)], dxfattribs=solid)
        space.add_lwpolyline([(5, 1), (5, 5)], dxfattribs=solid | {"const_width": 0.5})
        space.add_mline([(7, 1), (7, 6)], dxfattribs=solid | {"scale_factor": 0.3})
        space.add_text("Kitchen", dxfattribs=solid)
        space.add_xline((0, 0), (1, 1), dxfattribs=solid)

    plan = read_plan(dxf(tmp_path, draw))
    assert plan.floor.area == pytest.approx(80 - 4 - 2)
    assert plan.objects[0].shape.length == pytest.approx(10)
    assert [note.split()[0] for note in plan.notes] == ["XLINE"]
