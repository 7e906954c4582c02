"""A floor with its entrances and exits, worked out from where people's tracks begin and end."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....models.core.frame import Array
from ....models.core.world import WorldObject
from ....models.measures.groups import group_labels
from ....models.numerics.shapes import unit
from ..measuring.recording import Recording

# In usual distances to the nearest neighbour, which for people are about 0.6 m.
_MARGIN, _SMOOTHING, _ONE_DOOR = 0.5, 1.2, 2.0


def leavers(recording: Recording) -> Array:
    return np.flatnonzero(recording.ends < recording.frames - 1)


def hull(points: Array) -> BaseGeometry:
    return shapely.LineString(
        np.vstack([points, points[:1]])
    ).convex_hull  # a line is far quicker than points


def trodden(recording: Recording, size: float) -> BaseGeometry:
    """The ground that was walked on, with room for a body."""
    cell = size / 4
    points = cell * np.unique(np.rint(recording.position / cell), axis=0)
    ground = shapely.union_all(
        shapely.buffer(shapely.points(points), (_MARGIN + _SMOOTHING) * size, quad_segs=3)
    )
    ground = ground.buffer(-_SMOOTHING * size, 3).simplify(size / 10)
    return ground if ground.geom_type == "Polygon" else hull(points).buffer(_MARGIN * size, 3)


def doors(recording: Recording, floor: BaseGeometry, size: float) -> tuple[WorldObject, ...]:
    """Exits where many tracks end; and for those who take each, a start area and entrances."""
    who = leavers(recording)
    rows, found = recording.last_row[who], []
    beyond = recording.position[rows] + _MARGIN * size * unit(recording.velocity_at(rows, recording.lag))
    gates = _clusters(beyond, size)
    for number, gate in enumerate(gates, 1):
        name = f"exit-{number}"
        found.append(WorldObject(name, "exit", _area(beyond[gate], size)))
        origins, late = recording.position[recording.first_row[who[gate]]], recording.begins[who[gate]] > 0
        bound = {"exit": name} if len(gates) > 1 else {}
        if (~late).any():
            area = _area(origins[~late], 2 * size).intersection(floor)
            found += [WorldObject(f"start-{number}", "start", area, bound)] * area.geom_type.endswith(
                "Polygon"
            )
        for way, group in enumerate(_clusters(origins[late], size), 1):
            times = recording.interval * recording.begins[who[gate]][late][group]
            opens, closes = float(times.min()), float(times.max()) + recording.interval
            options = bound | {
                "rate": min(1000.0, len(group) / (closes - opens)),
                "opens": opens,
                "closes": closes,
            }
            found.append(
                WorldObject(
                    f"entrance-{number}-{way}", "entrance", _area(origins[late][group], size), options
                )
            )
    return tuple(found)


def _clusters(points: Array, size: float) -> list[Array]:
    """The rows of each place that many share. A track that ends by itself was merely lost."""
    labels = group_labels(points, _ONE_DOOR * size, None)
    groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
    return [group for group in groups if len(group) >= max(3, 0.08 * len(points))]


def _area(points: Array, size: float) -> BaseGeometry:
    return hull(points).buffer(_MARGIN * size, 2)
