"""SVG, GeoJSON and XML plans, written here from known shapes."""

import json

import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from swarmscope.lab.plans.plan import read_plan
from swarmscope.models.core.errors import InputError

FLOOR = '<g id="floor"><rect width="12" height="8"/></g>'


def svg(folder, body, head=""):
    text = f'{head}<svg xmlns="http://www.w3.org/2000/svg" width="297mm" viewBox="0 0 12 8">{body}</svg>'
    (folder / "a.svg").write_text(text)
    return folder / "a.svg"


@given(st.floats(0, 360), st.floats(0.5, 2))
def test_nested_transforms_keep_an_obstacles_size(tmp_path_factory, angle, scale):
    pillar = f'<rect x="-1" y="-0.5" width="2" height="1" transform="rotate({angle:.3f})"/>'
    body = f'{FLOOR}<g id="obstacles" transform="translate(6 4) scale({scale:.3f})">{pillar}</g>'
    plan = read_plan(svg(tmp_path_factory.mktemp("svg"), body), unit="m")
    assert plan.floor.area == pytest.approx(96 - 2 * round(scale, 3) ** 2, abs=1e-3)


@pytest.mark.parametrize(
    "hidden", ['display="none"', 'style="display:none"', 'visibility="hidden"', 'opacity="0"', 'class="gone"']
)
def test_a_hidden_obstacle_is_left_out_with_a_note(tmp_path, hidden):
    style = "<style>.gone { display: none }</style>"
    body = f'{style}{FLOOR}<g id="obstacles"><rect x="1" y="1" width="1" height="1"/><rect x="4" y="1" width="3" height="3" {hidden}/></g>'
    plan = read_plan(svg(tmp_path, body), unit="m")
    assert plan.floor.area == pytest.approx(95) and "1 hidden element" in " ".join(plan.notes)


def test_an_svgs_scale_is_asked_for_and_a_tiny_hall_is_doubted(tmp_path):
    with pytest.raises(InputError, match="--unit"):
        read_plan(svg(tmp_path, FLOOR))
    assert "unit" in " ".join(read_plan(svg(tmp_path, FLOOR), unit="0.17").notes)


def test_entities_and_copies_that_multiply_are_refused(tmp_path):
    (tmp_path / "secret").write_text("12")
    for entity in ('"12"', f'SYSTEM "{(tmp_path / "secret").as_uri()}"'):
        with pytest.raises(InputError, match="entities"):
            read_plan(
                svg(tmp_path, f"{FLOOR}<text>&w;</text>", f"<!DOCTYPE svg [<!ENTITY w {entity}>]>"), unit="m"
            )
    copies = "".join(f'<g id="n{n + 1}">' + f'<use href="#n{n}"/>' * 10 + "</g>" for n in range(9))
    with pytest.raises(InputError, match="limit"):
        read_plan(svg(tmp_path, f'{FLOOR}<rect id="n0" width="1" height="1"/>{copies}'), unit="m")


@pytest.mark.parametrize("system", [4326, 3857, 32633])
def test_geojson_has_the_area_that_pyproj_finds(tmp_path, system):
    corners = [(15.0, 58.0), (15.001, 58.0), (15.0008, 58.0004), (15.0, 58.0003)]
    project = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform
    shape = shapely.geometry.mapping(shapely.Polygon([project(*corner) for corner in corners]))
    data = {
        "type": "FeatureCollection",
        "features": [{"type": "Feature", "geometry": shape, "properties": {"use": "Floor"}}],
    }
    if system != 4326:
        data["crs"] = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{system}"}}
    (tmp_path / "a.geojson").write_text(json.dumps(data))
    area = pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shapely.Polygon(corners))[0]
    assert read_plan(tmp_path / "a.geojson").floor.area == pytest.approx(area, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "words"), [("a.dwg", "DWG.*DXF"), ("a.PDF", "PDF.*SVG"), ("a.shp", "GeoJSON")]
)
def test_a_known_format_that_is_not_read_says_what_to_export(tmp_path, name, words):
    (tmp_path / name).write_bytes(b"\0\1\2")
    with pytest.raises(InputError, match=words):
        read_plan(tmp_path / name)


def test_an_inner_svg_is_placed_and_what_lies_off_the_floor_is_named(tmp_path):
    inner = '<svg x="1" y="1" width="2" height="2" viewBox="0 0 1 1"><rect width="1" height="1"/></svg>'
    body = f'{FLOOR}<g id="obstacles">{inner}<rect x="20" width="1" height="1"/></g>'
    plan = read_plan(svg(tmp_path, body), unit="m")
    assert plan.floor.area == pytest.approx(92) and "1 obstacle off the floor" in " ".join(plan.notes)


def test_a_layer_without_a_role_that_encloses_the_obstacles_is_the_floor(tmp_path):
    body = FLOOR.replace("floor", "Hall") + '<g id="obstacles"><rect x="1" y="1" width="2" height="2"/></g>'
    plan = read_plan(svg(tmp_path, body), unit="m")
    assert plan.floor.area == pytest.approx(92) and "'Hall'" in " ".join(plan.notes)
