"""The land on the map: from GeoJSON, or from the cells that a field lacks."""

import json
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry import shape as shape_of
from shapely.geometry.base import BaseGeometry

from ...core.errors import InputError, at
from ...core.frame import Array, Grid
from ...numerics.contours import contour
from .projection import Map

MAX_MEGABYTES = 100
Lands = list[tuple[str, BaseGeometry]]  # polygons in km, each with its name or none


def read_coasts(path: Path, chart: Map) -> Lands:
    with at(path):
        try:
            if path.stat().st_size > MAX_MEGABYTES * 10**6:
                raise InputError(
                    f"it has more than {MAX_MEGABYTES} MB, which is the limit; cut it to your region"
                )
            raw = path.read_bytes()
            data = json.loads(raw.decode(json.detect_encoding(raw), errors="replace"))
            features = data.get("features") or [data if "geometry" in data else {"geometry": data}]
            named = [
                (
                    str((item.get("properties") or {}).get("name") or ""),
                    shapely.force_2d(shape_of(item["geometry"])),
                )
                for item in features
                if item["geometry"]
            ]
        except InputError:
            raise
        except json.JSONDecodeError as error:
            raise InputError(f"line {error.lineno}: the JSON is broken; coasts must be GeoJSON") from None
        except (
            OSError,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            RecursionError,
            shapely.errors.ShapelyError,
        ):
            raise InputError("this is not readable GeoJSON") from None
        shapes = [shape for _, shape in named]
        if not any(shape.area for shape in shapes):
            raise InputError("it holds no polygon; the land must be areas, and not just lines")
        if not (np.abs(shapely.get_coordinates(shapes)) <= [360.001, 90.001]).all():
            raise InputError("its coordinates are not longitudes and latitudes")
    return [(name, part) for name, shape in named for part in _on_map(shape, chart)]


def _on_map(shape: BaseGeometry, chart: Map) -> list[BaseGeometry]:
    """It is cut in degrees first, since the far side of the globe has no place on the map."""
    frame = shapely.box(*chart.grid.box)
    rim = chart.degrees(shapely.get_coordinates(frame.segmentize(frame.length / 200)))
    (west, south), (east, north) = rim.min(axis=0) - 0.5, rim.max(axis=0) + 0.5
    parts, shape = [], shapely.make_valid(shape)
    for turn in (-360, 0, 360):
        near = shape.intersection(shapely.box(west + turn, south, east + turn, north))
        if near.area:
            flat = shapely.make_valid(shapely.transform(near.segmentize(0.5), chart.project))
            parts += list(shapely.get_parts(shapely.get_parts(flat.intersection(frame))))
    return [part for part in parts if part.area]


def lands_where(grid: Grid, missing: Array) -> Lands:
    """The areas in which `missing`, (ny, nx), is above a half."""
    wider = Grid(grid.x0 - grid.spacing, grid.y0 - grid.spacing, grid.spacing, grid.nx + 2, grid.ny + 2)
    lines = shapely.multilinestrings(contour(wider, np.pad(missing, 1), 0.5001).round(6))
    return [("", part) for part in shapely.get_parts(shapely.build_area(lines)) if part.area]
