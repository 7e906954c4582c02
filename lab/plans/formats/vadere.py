"""The topography of a Vadere scenario, in metres."""

from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from ....models.core.errors import InputError
from ...files.phrases import left_out
from ..drawing import Drawing, Piece

_NOT_READ = ("stairs", "targetChangers", "teleporter", "dynamicElements", "absorbingAreas")


def _piece(kind: str, item: dict[str, Any]) -> Piece:
    form, name = item["shape"], f"{kind} {item.get('id', '')}".strip()
    shape: BaseGeometry
    if form["type"] == "RECTANGLE":
        shape = shapely.box(form["x"], form["y"], form["x"] + form["width"], form["y"] + form["height"])
    elif form["type"] == "POLYGON":
        shape = shapely.Polygon([(point["x"], point["y"]) for point in form["points"]])
    elif form["type"] == "CIRCLE":
        shape = shapely.Point(form["center"]["x"], form["center"]["y"]).buffer(form["radius"], quad_segs=8)
    else:
        raise InputError(f"{name} has a shape of the type {form['type']}; make it a polygon")
    return Piece(name, shape)


def read_scenario(data: dict[str, Any]) -> Drawing:
    site = (data.get("scenario") or data["vadere"])["topography"]
    drawing, bounds = (
        Drawing("Vadere's scenario", stated_unit="m", unit_is_sure=True),
        site["attributes"]["bounds"],
    )
    border = site["attributes"].get("boundingBoxWidth", 0) * site["attributes"].get("bounded", True)
    left, bottom = bounds["x"], bounds["y"]
    floor = shapely.box(
        left + border, bottom + border, left + bounds["width"] - border, bottom + bounds["height"] - border
    )
    drawing.pieces["floor"] = [Piece("the bounds", floor)]
    drawing.pieces["obstacles"] = [_piece("obstacle", item) for item in site.get("obstacles") or ()]
    sources, targets = (
        site.get("sources") or (),
        {item.get("id"): _piece("target", item) for item in site.get("targets") or ()},
    )
    routes = [item.get("targetIds") or [] for item in sources]
    waypoints = {key for route in routes for key in route[:-1]} - {route[-1] for route in routes if route}
    drawing.pieces["exits"] = [piece for key, piece in targets.items() if key not in waypoints]
    drawing.notes += left_out(len(waypoints), "target", "only on the way to others")
    for item, route in zip(sources, routes, strict=True):
        piece, spawner = _piece("source", item), item.get("spawner") or {}
        drawing.pieces["starts"].append(piece)
        count = spawner.get("eventElementCount", item.get("spawnNumber", 0))
        drawing.head_counts.append((inside := piece.shape.representative_point(), int(count)))
        if route and route[-1] in targets:
            drawing.journeys.append(
                shapely.LineString([inside, targets[route[-1]].shape.representative_point()])
            )
        if spawner.get("constraintsTimeEnd", item.get("endTime", 0)) > spawner.get(
            "constraintsTimeStart", item.get("startTime", 0)
        ):
            drawing.notes.append(
                f"{piece.name} feeds people in over time; only its first {count} are placed."
            )
    if others := [name for name in _NOT_READ if site.get(name)]:
        drawing.notes.append(f"Its {', '.join(others)} are left out.")
    return drawing
