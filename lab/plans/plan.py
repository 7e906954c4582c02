"""From a plan file to a crowd scenario."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.errors import InputError, at
from ...models.core.world import World, WorldObject
from ...models.registry import model_named
from ..files.phrases import counted, left_out
from ..files.units import metres_per, unit_named
from ..files.wkt import MAX_VERTICES, polygons
from ..scenario.events import checked_object
from ..scenario.scenario import Scenario, default_scenario
from ..scenario.schema import MAX_OBJECTS, About
from .drawing import Drawing, Piece
from .formats import image
from .reading import drawing_of, read_source
from .repair import areas_and_lines, floor_from, where
from .sheet import Sheet

_PLAUSIBLE = (2.0, 5000.0)  # a plan's longest side, in metres
_MOST_SQUARE_METRES = 2e6  # a larger extent is more likely a room in millimetres
_MOST_NOTES = 12
_CHECK_UNIT = "check the unit."


@dataclass(frozen=True)
class Plan:
    """In metres, at the file's own origin."""

    floor: BaseGeometry
    objects: tuple[WorldObject, ...]
    notes: tuple[str, ...]
    origin: str  # the format and the unit, in words

    @property
    def size(self) -> tuple[float, float]:
        left, bottom, right, top = self.floor.bounds
        return right - left, top - bottom

    def understood(self) -> list[str]:
        kinds = [item.kind for item in self.objects]
        holes = int(shapely.get_num_interior_rings(shapely.get_parts(self.floor)).sum())
        walls = sum(item.shape.length for item in self.objects if item.kind == "obstacle")
        counts = f"Exits: {kinds.count('exit')}. Start areas: {kinds.count('start')}. Free-standing obstacles: {holes}."
        size = f"{self.size[0]:.4g} × {self.size[1]:.4g} m, {self.floor.area:,.{0 if self.floor.area > 500 else 1}f} m²."
        return [self.origin, f"{size} {counts}" + f" Thin walls: {walls:,.3g} m." * bool(walls)]


def read_plan(path: Path, unit: str = "", layers: Mapping[str, str] | None = None) -> Plan:
    with at(path):
        drawing = drawing_of(read_source(path), layers)
        if not unit and path.suffix.lower() in image.SUFFIXES:
            raise InputError("an image has no scale; give the width of a pixel in metres, as --unit 0.05")
        if not unit:
            unit, doubt = likely_unit(drawing)
            if not unit:
                raise InputError(f"{doubt} Give the unit, as --unit m, cm, mm, ft or in")
            drawing.notes[:0] = [f"{doubt} If that is wrong, give --unit."] if doubt else []
        return assemble(drawing, unit)


def clear_plan(source: Drawing | Sheet) -> Plan | None:
    """The plan, if its file leaves no doubt about its layers and its size."""
    with suppress(InputError):
        unit, doubt = likely_unit(drawing := drawing_of(source))
        plan = assemble(drawing, unit) if unit and not doubt else None
        if plan and not any(note.endswith(_CHECK_UNIT) for note in plan.notes):
            return plan
    return None


def extent(drawing: Drawing) -> tuple[float, float]:
    """Width and height, in the file's units."""
    shapes = [piece.shape for piece in drawing.pieces["floor"] or drawing.pieces["obstacles"]]
    if not shapes:
        raise InputError("it holds no outline of a floor")
    left, bottom, right, top = shapely.total_bounds(shapes)
    return float(right - left), float(top - bottom)


def likely_unit(drawing: Drawing) -> tuple[str, str]:
    """The unit, or nothing if it must be asked for; and what is doubtful about it."""
    width, height = extent(drawing)
    size, stated = f"{width:.6g} × {height:.6g}", drawing.stated_unit

    def plausible(unit: str) -> bool:
        return _PLAUSIBLE[0] <= max(width, height) * metres_per(unit) <= _PLAUSIBLE[1]

    if drawing.unit_is_sure:
        return stated, ""
    if stated and plausible(stated):
        rival = stated != "m" and drawing.usually_metres and plausible("m")
        return (
            stated,
            f"The header says {stated}, so the floor is taken as {size} {stated}, though such plans are usually in metres."
            * rival,
        )
    if drawing.usually_metres and plausible("m") and width * height < _MOST_SQUARE_METRES:
        return (
            "m",
            f"The header says {stated}, but a floor of {size} {stated} makes no sense, so it is taken as metres."
            * bool(stated),
        )
    if stated:
        return "", f"The header says {stated}, but a floor of {size} {stated} makes no sense."
    return "", f"The floor measures {size}, and the file does not say in what."


def assemble(drawing: Drawing, unit: str) -> Plan:
    factor, notes = metres_per(unit), list(drawing.notes)
    extent(drawing)

    def scaled(shape: BaseGeometry) -> BaseGeometry:
        # Micrometres are far below any drawing's accuracy, and rounding to them makes near-equal ends equal.
        return shapely.transform(shape, lambda points: (points * factor).round(6))

    pieces = {
        role: [Piece(piece.name, scaled(piece.shape)) for piece in group]
        for role, group in drawing.pieces.items()
    }
    solids, walls = (
        areas_and_lines(pieces["obstacles"], notes) if pieces["floor"] else ([], pieces["obstacles"])
    )
    if pieces["floor"]:
        floor = floor_from(pieces["floor"], notes)
        # An outline round the whole floor is the face of its outer wall, and not a solid that covers it.
        around = [
            solid
            for solid in solids
            if solid.area >= 0.9 * floor.area and solid.intersection(floor).area >= 0.9 * floor.area
        ]
        if around:
            solids = [solid for solid in solids if not any(solid is other for other in around)]
            floor = shapely.intersection_all([floor, *around])
            notes.append("Obstacles that enclose the whole floor are taken as its outer wall.")
        walls += [Piece(wall.name, scaled(wall.shape)) for wall in drawing.walls]
    else:  # a drawing of walls alone: its closed lines may be rooms as well as pillars, so all stay lines
        walls = [Piece(wall.name, wall.shape.boundary if wall.shape.area else wall.shape) for wall in walls]
        building = shapely.union_all([wall.shape for wall in walls]).convex_hull
        floor = building.envelope.buffer(1.0, join_style="mitre")
        pieces["starts"] = pieces["starts"] or [Piece("the building", building)] * bool(building.area)
        notes.append(
            "There is no outline, so the floor is a box round the walls, and people start within their hull. Put exits across the doors."
        )
    shapely.prepare(floor)
    notes += left_out(sum(not floor.intersects(solid) for solid in solids), "obstacle", "off the floor")
    floor = floor.difference(shapely.union_all(solids))
    exit_areas, exit_lines = areas_and_lines(pieces["exits"], notes)
    starts, open_starts = areas_and_lines(pieces["starts"], notes)
    if open_starts:
        raise InputError(f"the start area {open_starts[0].name} is open at {where(open_starts[0].shape)}")
    exits = [*exit_areas, *(line.shape for line in exit_lines)]
    floor = _connected(floor, [*exits, *starts], notes)
    if shapely.get_num_coordinates(floor) > MAX_VERTICES or len(exits) + len(starts) >= MAX_OBJECTS:
        raise InputError(
            f"the limits are {MAX_VERTICES:,} vertices, and {MAX_OBJECTS:,} exits and start areas"
        )

    objects = []
    if lines := [wall.shape for wall in walls]:
        objects.append(WorldObject("walls", "obstacle", shapely.union_all(lines)))
    objects += [WorldObject(f"exit-{n}", "exit", shape) for n, shape in enumerate(exits, 1)]
    counts, journeys = (
        [(scaled(place), count) for place, count in drawing.head_counts],
        list(map(scaled, drawing.journeys)),
    )
    for n, area in enumerate(starts, 1):
        options = {
            "agents": sum(count for place, count in counts if area.intersects(place)),
            "exit": _destination(area, journeys, objects),
        }
        objects.append(WorldObject(f"start-{n}", "start", area, options))
    notes[:0] = _doubts(floor, exits, sum(count for _, count in counts))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more notes of this kind."]
    named = unit_named(unit) or f"{factor:.6g} m"
    return Plan(floor, tuple(objects), tuple(notes), f"Format: {drawing.format}. Unit: {named}.")


def _doubts(floor: BaseGeometry, exits: list[BaseGeometry], people: int) -> list[str]:
    """What looks implausible, as a wrong unit would make it."""
    left, bottom, right, top = floor.bounds
    size, doubts = f"{right - left:.3g} × {top - bottom:.3g} m", []
    widths = [2 * shapely.minimum_bounding_radius(shape) for shape in exits]
    if floor.area < 8 or max(right - left, top - bottom) < 4:
        doubts.append(f"A floor of {size} is implausibly small")
    elif floor.area > 250_000:
        doubts.append(f"A floor of {size} is unusually large")
    elif people > 6 * floor.area:
        doubts.append(f"{people:,} people on {floor.area:,.0f} m² is implausible")
    elif widths and not (max(widths) >= 0.45 and min(widths) <= 30):
        doubts.append(
            f"An exit that is {min(widths) if min(widths) > 30 else max(widths):.3g} m wide is implausible"
        )
    return [f"{doubt}; {_CHECK_UNIT}" for doubt in doubts]


def _connected(floor: BaseGeometry, marked: list[BaseGeometry], notes: list[str]) -> BaseGeometry:
    """The largest piece of floor, and any other that holds an exit or a start area."""
    parts = sorted(polygons(floor), key=lambda part: -part.area)
    if not parts:
        raise InputError("the obstacles leave no floor")
    kept = [True, *(any(part.intersection(shape).length > 0 for shape in marked) for part in parts[1:])]
    lost = [part for part, keep in zip(parts, kept, strict=True) if not keep and part.area > 1]
    if lost:
        notes.append(
            f"Left out: {counted(len(lost), 'sealed part')} of the floor; the largest has {lost[0].area:.4g} m², at {where(lost[0])}."
        )
    return shapely.union_all([part for part, keep in zip(parts, kept, strict=True) if keep])


def _destination(area: BaseGeometry, journeys: list[BaseGeometry], objects: list[WorldObject]) -> str:
    for journey in journeys:
        ends = [shapely.Point(journey.coords[end]) for end in (0, -1)]
        for here, there in (ends, ends[::-1]):
            for item in objects:
                if item.kind == "exit" and area.intersects(here) and item.shape.distance(there) < 0.1:
                    return item.id
    return ""


def usual_head_count(plan: Plan) -> int:
    starts = [item for item in plan.objects if item.kind == "start"]
    stated = sum(int(item.options["agents"]) for item in starts)
    room = sum(item.shape.area for item in starts) or plan.floor.area
    return stated or max(1, min(100, int(0.7 * room)))


def plan_scenario(
    plan: Plan, title: str, agents: int | None = None, exits: Sequence[BaseGeometry] = ()
) -> Scenario:
    model = model_named("crowd")
    count = sum(item.kind == "exit" for item in plan.objects)
    added = [WorldObject(f"exit-{count + n}", "exit", shape) for n, shape in enumerate(exits, 1)]
    objects = tuple(checked_object(model, item) for item in (*plan.objects, *added))
    scenario, (left, bottom, right, top) = default_scenario(model), plan.floor.bounds
    across = math.hypot(right - left, top - bottom)
    view = {"colour": "speed", "plots": ["inside", "door_flow"], "pace": float(max(1, round(across / 30)))}
    scenario = replace(
        scenario,
        world=World(plan.floor, objects),
        about=About(title=title, watch=" ".join([*plan.understood(), *plan.notes])),
        view=scenario.view.model_copy(update=view),
    )
    return scenario.changed(
        {"agents": usual_head_count(plan) if agents is None else agents},
        time=float(max(1800, round(8 * across))),
    )
