"""Geometry as it stands in files: WKT."""

import re

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.errors import InputError

MAX_VERTICES = 500_000
MAX_COORDINATE = 1e9
MAX_COLLECTIONS = 200
_FLAWS = {
    "self-intersection": "crosses or touches itself",
    "hole lies outside": "has a hole outside its rim",
    "too few points": "has too few different points",
    "disconnected": "is cut in two by its holes",
}


def check_plan_vertices(count: int) -> None:
    if count > MAX_VERTICES:
        raise InputError(f"the plan has more than {MAX_VERTICES:,} vertices, which is the limit")


def check_collections(text: str, what: str) -> None:
    """The parser recurses into each one."""
    if text.upper().count("COLLECTION") > MAX_COLLECTIONS:
        raise InputError(f"{what} has more than {MAX_COLLECTIONS} collections, which is the limit")


def parse_wkt(text: str, closing_rings: bool = False) -> BaseGeometry:
    """Any geometry, valid or not, within the limits."""
    if text.count(",") > MAX_VERTICES:
        raise InputError(f"the shape has more than {MAX_VERTICES:,} vertices, which is the limit")
    check_collections(text, "the shape")
    try:
        with np.errstate(all="ignore"):
            shape = shapely.from_wkt(text, on_invalid="fix") if closing_rings else None
            shape = shapely.from_wkt(text) if shape is None else shape
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"broken WKT in '{text.strip()[:60]}': {_fault(str(error))}") from None
    points = shapely.get_coordinates(shape, include_z=shape.has_z)
    if not (np.abs(points[:, :2]) <= MAX_COORDINATE).all() or np.isinf(points).any():
        raise InputError(f"coordinates must be finite and within ±{MAX_COORDINATE:g}")
    return shape


def _fault(message: str) -> str:
    """The parser's complaint, in a user's terms."""
    if "closed linestring" in message:
        return "a polygon's last corner must repeat its first"
    if re.search("number of points|must contain|point array", message, re.IGNORECASE):
        return "it has too few points: a line needs 2, and a polygon 3 and then its first again"
    if "end of stream" in message:
        return "it ends too early; a bracket may be missing"
    if re.search("Unknown type|[Nn]onlinear", message):
        return "it must begin with POINT, LINESTRING or POLYGON, or their MULTI forms"
    found = re.search(r"encountered.*?'(.*)'", message)
    place = (
        f"'{found[1][:20]}' is out of place" if found else "a bracket, a comma or a number is out of place"
    )
    return f"{place}; write points as (X Y, X Y), with a decimal point"


def check_shape(shape: BaseGeometry, allowed: tuple[str, ...]) -> BaseGeometry:
    if shape.geom_type not in allowed:
        raise InputError(
            f"the shape must be a {' or '.join(allowed).upper()}, not a {shape.geom_type.upper()}"
        )
    if shape.is_empty:
        raise InputError("the shape is empty")
    if not shape.is_valid:
        cause, _, place = shapely.is_valid_reason(shape).lower().partition("[")
        fault = next((words for key, words in _FLAWS.items() if key in cause), "has parts that overlap")
        raise InputError(f"the shape {fault} at ({place.rstrip(']')})")
    return shape


def to_wkt(shape: BaseGeometry) -> str:
    """WKT that reads back to the same bits, which GEOS's own writer does not promise."""
    values = iter(shapely.get_coordinates(shape, include_z=shape.has_z).ravel().tolist())
    return re.sub(r"-?\d[\d.e+-]*", lambda _: repr(next(values)).removesuffix(".0"), shape.wkt)


def polygons(shape: BaseGeometry) -> list[BaseGeometry]:
    return [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0]
