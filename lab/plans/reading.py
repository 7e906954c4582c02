"""Chooses the reader for a plan's file."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely

from ...models.core.errors import InputError
from ..files.reading import check_readable
from ..files.wkt import MAX_COORDINATE, check_plan_vertices
from .drawing import Drawing
from .formats import geojson, image, jupedsim, markup, vadere, wkt
from .sheet import Sheet

_NOT_READ = {
    ".dwg .dwf .dgn .rvt .ifc .skp": "a CAD or building model; export one storey's plan as DXF",
    ".pdf .ai .eps .cdr .vsdx .pptx": "a document; export the plan as SVG, DXF or a PNG image",
    ".shp .gpkg .kml .kmz .osm": "a map layer; export it as GeoJSON",
}
SUFFIXES = (".wkt", ".dxf", ".svg", ".svgz", ".geojson", ".json", ".xml", ".scenario", *image.SUFFIXES)
KNOWN_SUFFIXES = (*SUFFIXES, *" ".join(_NOT_READ).split())


def read_source(path: Path) -> Drawing | Sheet:
    suffix = path.suffix.lower()
    for suffixes, advice in _NOT_READ.items():
        if suffix in suffixes.split():
            raise InputError(f"{suffix[1:].upper()} cannot be read: it is {advice}")
    if suffix == ".dxf":
        from .formats.dxf import read_dxf

        return read_dxf(path)
    if suffix in image.SUFFIXES:
        return image.read_image(path)
    check_readable(path, markup.MAX_MEGABYTES)
    with path.open("rb") as file:
        start = file.read(400).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    is_json = start == b"{" or suffix in (".geojson", ".json", ".scenario")
    if not (is_json or start == b"<" or suffix in (".svg", ".svgz", ".xml")):
        return wkt.read_wkt(path)
    try:
        return _from_json(path) if is_json else _from_xml(path)
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"one of its parts lacks '{error.args[0]}', which this format demands") from None
    except (ValueError, TypeError, AttributeError, LookupError, ArithmeticError, shapely.errors.ShapelyError):
        raise InputError("one of its shapes is not laid out as this format demands") from None


def _from_xml(path: Path) -> Drawing | Sheet:
    root = markup.read_xml(path)
    if root.tag == "svg":
        from .formats.svg import read_svg

        return read_svg(root)
    if root.tag == "geometry":
        return jupedsim.read_geometry(root, path)
    if root.tag == "JuPedSim":
        raise InputError(
            f"this is JuPedSim's inifile; open its geometry, {(root.findtext('.//geometry') or '').strip()[:80]}"
        )
    if root.tag in ("TrackMate", "Tracks", "trajectories", "gpx"):
        raise InputError(
            f"this XML holds tracks ({root.tag}), and cannot be read; export them as CSV or text"
        )
    raise InputError(f"this XML is a <{root.tag[:40]}>, and neither SVG nor JuPedSim's <geometry>")


def _from_json(path: Path) -> Drawing | Sheet:
    data = markup.read_json(path)
    if "scenario" in data or "vadere" in data:
        return vadere.read_scenario(data)
    if data.get("type") in (None, "Topology"):
        raise InputError("this JSON is neither GeoJSON nor a Vadere scenario")
    return geojson.read_geojson(data)


def drawing_of(source: Drawing | Sheet, roles: Mapping[str, str] | None = None) -> Drawing:
    if isinstance(source, Drawing) and roles:
        raise InputError("only DXF, SVG and GeoJSON have layers")
    drawing = source if isinstance(source, Drawing) else source.drawing(roles)
    corners = shapely.get_coordinates([piece.shape for group in drawing.pieces.values() for piece in group])
    check_plan_vertices(len(corners))
    if not (np.abs(corners) <= MAX_COORDINATE).all():
        raise InputError(f"coordinates must be finite and within ±{MAX_COORDINATE:g}")
    return drawing
