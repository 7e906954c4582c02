"""Draws the world: floor, walls, exits and marked areas."""

from functools import lru_cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.frame import Array, Mark, circle
from ...models.core.world import World
from ...models.numerics.shapes import edges
from .camera import Camera
from .lettering import text_width
from .painter import Painter, Rect
from .theme import Theme, rgba

# Ink, opacity of the filling, opacity and width of the rim.
LOOKS = {
    "paint": ("good", 0.0, 0.25, 1.0),
    "area": ("cool", 0.06, 0.55, 1.0),
    "terrain": ("plain", 0.08, 0.45, 1.0),
    "gauge": ("accent", 0.07, 0.8, 1.6),
    "hazard": ("accent", 0.16, 1.0, 1.4),
    "solid": ("wall", 1.0, 1.0, 1.8),
    "exit": ("good", 0.2, 1.0, 5.0),
    "entrance": ("cool", 0.2, 1.0, 4.0),
    "shut": ("danger", 0.12, 1.0, 5.0),
}
POINT_RADIUS = 13  # pixels, for an object that has no extent


@lru_cache(maxsize=8192)
def mesh(shape: BaseGeometry) -> tuple[Array, Array]:
    """The corners (3 n, 2) of a shape's triangles, and its edges (m, 2, 2)."""
    corners = np.zeros((0, 2))
    if shape.area and shape.is_valid:
        triangles = shapely.constrained_delaunay_triangles(shape)
        corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3].reshape(-1, 2)
    return corners, edges([shape]).reshape(-1, 2, 2)


def rim_pixels(shape: BaseGeometry, camera: Camera) -> Array:
    if shape.geom_type == "Point":
        return circle(camera.project(np.array(shape.coords[0])), POINT_RADIUS).points
    return camera.project(mesh(shape)[1])


def draw_world(
    painter: Painter,
    camera: Camera,
    theme: Theme,
    world: World,
    looks: dict[str, str],
    shut: frozenset[str] = frozenset(),
) -> None:
    for look, (ink, filling, opacity, width) in LOOKS.items():
        shapes = [
            item.shape for item in world.objects if look == ("shut" if item.id in shut else looks[item.kind])
        ]
        if look == "solid" and world.outline is not None:
            holes = _holes(world.outline)
            painter.fill(camera.project(mesh(holes)[0]), rgba(theme.solid))
            painter.lines(rim_pixels(world.outline, camera), rgba(theme.wall), width)
        if not shapes:
            continue
        colour = getattr(theme, ink)
        corners = np.concatenate([mesh(shape)[0] for shape in shapes])
        if filling:
            painter.fill(camera.project(corners), rgba(theme.solid if look == "solid" else colour, filling))
        rims = np.concatenate([rim_pixels(shape, camera) for shape in shapes])
        painter.lines(rims, rgba(colour, opacity), width)
        if look == "terrain":
            stripes = np.concatenate([_stripes(shape) for shape in shapes])
            painter.lines(camera.project(stripes), rgba(colour, 0.5 * opacity), width)
        if look == "hazard":
            for x, y in camera.project(shapely.get_coordinates(shapely.centroid(shapes))):
                painter.text("!", x, y, rgba(colour), 17, anchor=(0.5, 0.5), bold=True)


@lru_cache(maxsize=256)
def _stripes(shape: BaseGeometry) -> Array:
    """Diagonal hatching, (m, 2, 2)."""
    left, bottom, right, top = shape.bounds
    feet = np.linspace(left - (top - bottom), right, 26)
    lines = shapely.MultiLineString([[(x, bottom), (x + top - bottom, top)] for x in feet])
    return edges([lines.intersection(shape)]).reshape(-1, 2, 2)


@lru_cache(maxsize=4)
def _holes(outline: BaseGeometry) -> BaseGeometry:
    filled = shapely.union_all([shapely.Polygon(part.exterior) for part in shapely.get_parts(outline)])
    return filled.difference(outline)


def draw_marks(painter: Painter, camera: Camera, theme: Theme, marks: list[Mark], size: float) -> None:
    for mark in marks:
        colour, points = rgba(getattr(theme, mark.ink)), camera.project(mark.points)
        if mark.form == "lines":
            painter.lines(points, colour, 1.3)
        elif mark.form == "contours":
            painter.lines(points, rgba(getattr(theme, mark.ink), 0.45), 0.8)
        elif mark.form == "areas":
            painter.fill(points, rgba(theme.solid))
        elif mark.form == "arrows":
            painter.arrows(points, colour)
        elif mark.form == "crosses":
            painter.crosses(points, colour, min(14.0, max(5.0, 0.55 * size)))
        else:
            width = text_width(mark.text, 12) + 8
            (x, y), view = points[0], camera.rect
            if view.x <= x <= view.right:  # a label at the edge is pushed in, so that it stays whole
                x = min(max(x, view.x + width / 2), view.right - width / 2)
            plate = Rect(x - width / 2, y - 9, width, 19)
            painter.fill(plate.triangles(), rgba(theme.ground, 0.75))
            painter.text(mark.text, x, y, colour, anchor=(0.5, 0.5))
