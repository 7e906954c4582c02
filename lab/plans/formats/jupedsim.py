"""The geometry XML of JuPedSim 0.8: subrooms of open walls, which crossings and transitions close."""

from pathlib import Path
from xml.etree.ElementTree import Element

import shapely

from ....models.core.errors import InputError, at
from ...files.units import unit_named
from ...files.wkt import check_plan_vertices
from ..drawing import Drawing, Piece
from .markup import read_xml


def _line(element: Element) -> shapely.LineString:
    points = [(float(vertex.attrib["px"]), float(vertex.attrib["py"])) for vertex in element.iter("vertex")]
    return shapely.LineString(points if len(points) > 1 else [])


def read_geometry(root: Element, path: Path) -> Drawing:
    drawing = Drawing("JuPedSim's geometry XML", stated_unit=unit_named(root.get("unit", "m")))
    check_plan_vertices(sum(1 for _ in root.iter("vertex")))
    transitions = list(root.iter("transition"))
    for name in (item.text or "" for item in root.findall("transitions/file")):
        with at(other := path.parent / Path(name.strip()).name):
            transitions += read_xml(other).iter("transition")
    walls, heights = [], []
    for room in root.iter("room"):
        for subroom in room.iter("subroom"):
            name, key = (
                f"subroom {subroom.get('id')} of room {room.get('id')}",
                (room.get("id"), subroom.get("id")),
            )
            own = [_line(polygon) for polygon in subroom.findall("polygon")]
            doors = [
                d for d in room.iter("crossing") if key[1] in (d.get("subroom1_id"), d.get("subroom2_id"))
            ]
            doors += [
                d
                for d in transitions
                if key in [(d.get(f"room{n}_id"), d.get(f"subroom{n}_id")) for n in (1, 2)]
            ]
            rim = shapely.get_parts(shapely.union_all([*own, *map(_line, doors)], grid_size=1e-4))
            if not len(faces := shapely.get_parts(shapely.polygonize(rim))):
                raise InputError(f"the walls and doors of {name} do not close")
            drawing.pieces["floor"].append(
                Piece(name, max(faces, key=lambda face: shapely.Polygon(face.exterior).area))
            )
            heights.append(tuple(float(subroom.get(key, 0)) for key in ("A_x", "B_y", "C_z")))
            walls += [Piece(f"a wall of {name}", line) for line in own]
            for obstacle in subroom.iter("obstacle"):
                label = f"obstacle {obstacle.get('id')} in {name}"
                drawing.pieces["obstacles"] += [
                    Piece(label, _line(polygon)) for polygon in obstacle.iter("polygon")
                ]
    parts = [piece.shape for piece in drawing.pieces["floor"]]
    floor = shapely.union_all(parts)
    if len(set(heights)) > 1:
        if sum(part.area for part in parts) > 1.01 * floor.area:
            raise InputError(
                "its subrooms lie above each other, and a plan has one floor; keep those of one storey"
            )
        drawing.notes.append("Its subrooms differ in height, but are taken as level.")
    # Where two subrooms share a wall, it has no thickness, and uniting them would lose it.
    inside = floor.buffer(-1e-3, join_style="mitre")
    drawing.walls = [wall for wall in walls if inside.intersection(wall.shape).length > 1e-2]
    exits = [door for door in transitions if "-1" in (door.get("room1_id"), door.get("room2_id"))]
    drawing.pieces["exits"] = [Piece(f"transition {door.get('id')}", _line(door)) for door in exits]
    return drawing
