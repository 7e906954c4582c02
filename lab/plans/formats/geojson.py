"""Plans in GeoJSON. A feature's layer is whichever of its properties speaks of a role, or else its name."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape as shape_of

from ....models.core.frame import Array
from ...files.globe import LocalMap
from ...files.phrases import left_out
from ...files.wkt import check_plan_vertices
from ..drawing import Drawing, Piece
from ..sheet import Sheet, role_in, sheet_of

_WIDEST_DEGREES = 0.2  # a wider plan has local coordinates, though the standard forbids those
_ON_GLOBE = r"crs84|\b(4326|4258|4269)$"
_WEB_MERCATOR = r"\b(3857|900913)$"
# UTM's zones, and national grids that are in metres and true to scale.
_IN_METRES = r"\b(32[67]\d\d|258\d\d|269[012]\d|283\d\d|3146[6-9]|27700|2056|21781|28992|2154|3006|3035|3067|31370|2180)$"


def read_geojson(data: dict[str, Any]) -> Sheet:
    features = (
        data["features"]
        if data["type"] == "FeatureCollection"
        else [data if data["type"] == "Feature" else {"geometry": data}]
    )
    blank, found, points = Drawing("GeoJSON"), [], 0
    for number, feature in enumerate(features, 1):
        properties = {str(key).lower(): value for key, value in (feature.get("properties") or {}).items()}
        telling = [properties.get(key) for key in ("role", "layer", "type", "kind", "name")] + list(
            properties.values()
        )
        words = [value for value in telling if isinstance(value, str) and value.strip()]
        layer = next((word for word in words if role_in(word)), words[0] if words else "unnamed")
        parts = (
            shapely.get_parts(shapely.get_parts(shape_of(feature["geometry"])))
            if feature.get("geometry")
            else []
        )
        points += sum(not part.length for part in parts)
        found += [
            (layer, f"feature {number} ({layer})", shapely.force_2d(part)) for part in parts if part.length
        ]
    corners = shapely.get_coordinates([shape for _, _, shape in found])
    check_plan_vertices(len(corners))
    system = str(((data.get("crs") or {}).get("properties") or {}).get("name", "")).lower()
    to_plane, layers = _projection(system, corners, blank), dict[str, list[Piece]]()
    for layer, name, shape in found:
        layers.setdefault(layer, []).append(Piece(name, shapely.transform(shape, to_plane)))
    blank.notes += left_out(points, "point", "without extent")
    sheet = sheet_of(blank, layers)
    if len(layers) == 1 and not sheet.usual_roles:
        blank.notes.append("No property names a role, so all shapes are taken as the floor.")
        return Sheet(blank, sheet.layers, dict.fromkeys(layers, "floor"), sheet.pieces)
    return sheet


def _projection(system: str, corners: Array, drawing: Drawing) -> Callable[[Array], Array]:
    """How to bring the points to a plane. Where their unit is known, the drawing is told."""
    if not len(corners):
        return lambda points: points

    def degrees(points: Array) -> Array:
        if not re.search(_WEB_MERCATOR, system):
            return points
        return np.degrees(
            np.column_stack(
                [points[:, 0] / 6378137, 2 * np.arctan(np.exp(points[:, 1] / 6378137)) - math.pi / 2]
            )
        )

    spread = np.ptp((corners - corners[0] + 180) % 360 - 180, axis=0).max()
    seems_global = not system and (np.abs(corners) <= [360, 90]).all() and spread < _WIDEST_DEGREES
    if seems_global or re.search(f"{_ON_GLOBE}|{_WEB_MERCATOR}", system):
        globe = LocalMap.around(degrees(corners))
        drawing.stated_unit, drawing.unit_is_sure = "m", True
        drawing.notes.append(f"Its coordinates are turned into {globe}.")
        return lambda points: globe.metres(degrees(points))
    drawing.stated_unit = "m" if re.search(_IN_METRES, system) else ""
    return lambda points: points
