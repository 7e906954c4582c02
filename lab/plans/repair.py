"""Makes areas out of outlines as people draw them: open, in pieces, overlapping or crossing themselves."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.errors import InputError
from ..files.wkt import polygons
from .drawing import Piece

_THICKEST_WALL = 0.6
GAP = 0.05  # metres; ends this close are meant to meet


def where(shape: BaseGeometry) -> str:
    x, y = shapely.get_coordinates(shape)[0]
    return f"({x:.10g}, {y:.10g})"


def mended(piece: Piece, notes: list[str]) -> BaseGeometry:
    """A valid area. One that crosses itself keeps all that it encloses."""
    if piece.shape.is_valid:
        return piece.shape
    cause, _, place = shapely.is_valid_reason(piece.shape).partition("[")
    notes.append(
        f"{piece.name} was repaired: {'it crosses itself' if 'intersection' in cause else 'its parts overlap'} at ({place.rstrip(']')})."
    )
    return shapely.union_all(polygons(shapely.make_valid(piece.shape, method="structure")))


def filled(rings: list[np.ndarray], depth: int = 1000) -> BaseGeometry:
    """What lies within an odd number of the rings, as a hatch fills them. Islands below `depth` are filled too."""
    areas = [
        shapely.union_all(polygons(shapely.make_valid(shapely.Polygon(ring))))
        for ring in rings
        if len(ring) > 2
    ]
    areas = [area for area in areas if area.area]
    if len(areas) < 2:
        return areas[0] if areas else shapely.Polygon()
    inner = shapely.STRtree(areas).query(areas, "covers")[1]
    levels, result = np.bincount(inner, minlength=len(areas)) - 1, shapely.Polygon()
    for level in range(min(depth, levels.max()) + 1):
        layer = shapely.union_all(np.array(areas)[levels == level])
        result = result.difference(layer) if level % 2 else result.union(layer)
    return result


def clipped(shape: BaseGeometry, windows: Sequence[tuple[BaseGeometry, bool]]) -> list[BaseGeometry]:
    """The parts that show through each window, or for an inverted one around it. A closed line stays an area."""
    if all(
        not window.intersects(shape) if inverted else window.covers(shape) for window, inverted in windows
    ):
        return [shape]
    if shape.geom_type == "LineString" and shape.is_closed:
        shape = filled([shapely.get_coordinates(shape)])
    is_area = bool(shape.area)
    for window, inverted in windows:
        shape = shape.difference(window) if inverted else shape.intersection(window)
    return [
        part
        for part in shapely.get_parts(shapely.get_parts(shape))
        if (part.area if is_area else part.length)
    ]


def areas_and_lines(pieces: list[Piece], notes: list[str]) -> tuple[list[BaseGeometry], list[Piece]]:
    """The areas that the pieces enclose, and the chains that stay open."""
    areas, open_pieces = [], []
    for piece in pieces:
        shape = piece.shape
        if (
            shape.geom_type == "LineString"
            and len(shape.coords) > 3
            and _gap(shape) <= min(GAP, 0.1 * shape.length)
        ):
            shape = shapely.Polygon(shape.coords)
        if shape.geom_type == "Polygon":
            areas += polygons(mended(Piece(piece.name, shape), notes))
        elif shape.length > 0:
            open_pieces.append(piece)
    if not open_pieces:
        return areas, []
    network = shapely.union_all(_with_ends_joined([piece.shape for piece in open_pieces]))
    faces, *loose = shapely.polygonize_full(shapely.get_parts(network))
    areas += [shapely.Polygon(face.exterior) for face in shapely.get_parts(faces)]
    chains = shapely.get_parts(shapely.line_merge(shapely.union_all(np.array(loose))))
    tree = shapely.STRtree([piece.shape for piece in open_pieces])
    nearest = (tree.nearest(shapely.line_interpolate_point(chain, 0.5, normalized=True)) for chain in chains)
    return areas, [
        Piece(open_pieces[index].name, chain) for index, chain in zip(nearest, chains, strict=True)
    ]


def _gap(line: BaseGeometry) -> float:
    points = shapely.get_coordinates(line)
    return float(np.hypot(*(points[0] - points[-1])))


def _with_ends_joined(lines: list[BaseGeometry]) -> list[BaseGeometry]:
    """Bridges the gap from each free end to the nearest other free end, if that is within `GAP`."""
    ends = np.concatenate([shapely.get_coordinates(line)[[0, -1]] for line in lines])
    unique, counts = np.unique(ends, axis=0, return_counts=True)
    free = np.asarray(shapely.points(unique[counts == 1]))
    first, second = shapely.STRtree(free).query_nearest(
        free, max_distance=GAP, exclusive=True, all_matches=False
    )
    return lines + [shapely.LineString([free[i], free[j]]) for i, j in zip(first, second, strict=True)]


def floor_from(pieces: list[Piece], notes: list[str]) -> BaseGeometry:
    """Outlines that overlap are united; one that lies wholly inside another is a hole in it."""
    areas, chains = areas_and_lines(pieces, notes)
    covered = shapely.union_all(areas)
    for chain in chains:
        closed = shapely.Polygon(chain.shape.coords) if len(chain.shape.coords) > 2 else shapely.Polygon()
        # A missing side is safe to add if it is the lesser part of a simple outline, and that outline matters.
        if (
            closed.is_valid
            and closed.area > 0.05 * covered.area
            and _gap(chain.shape) < 0.75 * chain.shape.length
            and not covered.covers(closed)
        ):
            notes.append(
                f"{chain.name} is open at {where(chain.shape)}; a straight wall of {_gap(chain.shape):.3g} m closes it."
            )
            areas.append(closed)
        else:
            notes.append(f"{chain.name} at {where(chain.shape)} encloses nothing, and was left out.")
    if not areas:
        culprit = f": {chains[0].name} is open at {where(chains[0].shape)}" if chains else ""
        raise InputError(f"no outline of the floor is closed{culprit}")
    if all(piece.shape.geom_type == "Polygon" for piece in pieces):  # these state their own holes
        return shapely.union_all(areas)
    depth = np.bincount(shapely.STRtree(areas).query(areas, "contains_properly")[1], minlength=len(areas))
    floor = shapely.Polygon()
    between = shapely.union_all(areas).difference(
        shapely.union_all([area for area, level in zip(areas, depth, strict=True) if level])
    )
    if depth.any() and 2 * between.area / between.length < _THICKEST_WALL:
        notes.append(
            "The outermost line is taken as the outer face of a wall, and the floor as what that wall encloses."
        )
        depth -= 1
    for level in range(depth.max() + 1):
        layer = shapely.union_all(
            [area for area, inside in zip(areas, depth, strict=True) if inside == level]
        )
        floor = floor.difference(layer) if level % 2 else floor.union(layer)
    return floor
