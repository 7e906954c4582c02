"""Plans in WKT: polygons, or JuPedSim's nested collection."""

import re
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from ...files.reading import read_text
from ...files.wkt import MAX_VERTICES, check_collections, check_plan_vertices, parse_wkt
from ..drawing import Drawing, Piece

MAX_MEGABYTES = 30
_START = re.compile(
    r"\b(?:(?:multi)?polygon|geometrycollection|(?:multi)?linestring) ?(?:zm?|m)?\s*\(", re.IGNORECASE
)
_BRACKET = re.compile(r"[()]")
_STRAY = re.compile(r"\s*,?\s*[()]")


def read_wkt(path: Path) -> Drawing:
    text = re.sub(r"(?m)^\s*#.*$", "", read_text(path, MAX_MEGABYTES)[0]).replace("\u00a0", " ")
    texts = _shapes_in(text.replace("\u2212", "-")) or [text.strip()]
    check_plan_vertices(sum(part.count(",") for part in texts))
    check_collections("".join(texts), "the plan")
    shapes = [parse_wkt(part, closing_rings=True) for part in texts]
    shape = shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)
    drawing, parts = Drawing("WKT", usually_metres=True), list(shapely.get_parts(shape))
    nested = (
        shape.geom_type == "GeometryCollection"
        and parts
        and all(part.geom_type == "GeometryCollection" for part in parts)
    )
    # By position: walkable area, exits, start areas, waypoints, journeys.
    for role, group in zip(("floor", "exits", "starts"), parts if nested else [shape], strict=False):
        drawing.pieces[role] = [Piece(f"{role} shape {n}", part) for n, part in enumerate(_flat(group), 1)]
    if nested and len(parts) > 4:
        drawing.journeys = [part for part in _flat(parts[4]) if part.geom_type == "LineString"]
    return drawing


def _shapes_in(text: str) -> list[str]:
    """Each shape's text. Titles and other columns, as a GIS exports them, are passed over."""
    texts, end = [], 0
    while (start := _START.search(text, end)) and len(texts) <= MAX_VERTICES:
        depth, end = 0, len(text)
        for bracket in _BRACKET.finditer(text, start.start()):
            depth += 1 if bracket[0] == "(" else -1
            if depth == 0:
                end = bracket.end()
                break
        if stray := _STRAY.match(text, end):  # a bracket too many must not cut the shape short unnoticed
            end = stray.end()
        texts.append(text[start.start() : end])
    return texts


def _flat(shape: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(shape, "geoms"):
        return [piece for part in shapely.get_parts(shape) for piece in _flat(part)]
    return [] if shape.is_empty else [shapely.force_2d(shape)]
