"""Plans in SVG. A layer is a group's id or label. Lengths are the drawing's own units, whatever its paper size."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np
import shapely
import svgelements as svg
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ....models.core.errors import InputError
from ...files.phrases import counted
from ...files.wkt import check_plan_vertices, polygons
from ..drawing import Drawing, Piece
from ..repair import clipped, filled
from ..sheet import Sheet, role_in, sheet_of

_MAX_ELEMENTS = 100_000  # with each use counted
_CHORDS = 12  # of a curve
_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_NONE = re.compile(r"display\s*:\s*none")
_NO_GROUP = "ungrouped"


def read_svg(root: Element) -> Sheet:
    by_id = {element.get("id"): element for element in root.iter()}
    if _size(root, by_id, {}, 0) > _MAX_ELEMENTS:
        raise InputError(
            f"with its copies expanded it has more than {_MAX_ELEMENTS:,} elements, which is the limit"
        )
    blank, left_out = Drawing("SVG"), Counter[str]()
    box = [float(number) for number in re.findall(r"-?[\d.]+(?:e[-+]?\d+)?", root.attrib.pop("viewBox", ""))]
    root.attrib = {key: value for key, value in root.items() if key not in ("width", "height")}
    left_out["hidden element"] = _not_displayed(root)
    for element in root.iter():  # svgelements would let these inherit the place of an inner <svg>
        if element.tag in ("rect", "use", "svg"):
            element.attrib = {"x": "0", "y": "0"} | element.attrib
    layers: dict[str, list[Piece]] = {}
    vertices = 0
    for layer, piece in _pieces(svg.SVG.parse(io.BytesIO(tostring(root)), reify=False), "", [], left_out):
        layers.setdefault(layer or _NO_GROUP, []).append(piece)
        check_plan_vertices(vertices := vertices + int(shapely.get_num_coordinates(piece.shape)))
    # y runs downward in SVG.
    top = (
        2 * box[1] + box[3]
        if len(box) == 4
        else max((p.shape.bounds[3] for group in layers.values() for p in group), default=0)
    )
    for pieces in layers.values():
        pieces[:] = [Piece(p.name, affinity.affine_transform(p.shape, [1, 0, 0, -1, 0, top])) for p in pieces]
    blank.notes += [f"Left out: {counted(count, what)}." for what, count in left_out.items() if count]
    return sheet_of(blank, layers)


def _not_displayed(root: Element) -> int:
    """The parser drops these without a word."""
    styles = " ".join(element.text or "" for element in root.iter("style"))
    rules = (rule.partition("{") for rule in styles.split("}"))
    hidden = {
        name
        for chosen, _, style in rules
        if _NONE.search(style)
        for name in re.findall(r"\.([\w-]+)", chosen)
    }
    return sum(
        bool(_NONE.search(item.get("style", "")) or hidden & set(item.get("class", "").split()))
        or item.get("display") == "none"
        for item in root.iter()
    )


def _size(element: Element, by_id: dict[Any, Element], known: dict[Element, int], depth: int) -> int:
    if depth > 120:
        raise InputError("its copies (use) are nested too deeply, or contain themselves")
    if element not in known:
        used = [
            by_id.get(value[1:])
            for key, value in element.items()
            if element.tag == "use" and key.endswith("href")
        ]
        known[element] = 1 + sum(
            _size(part, by_id, known, depth + 1) for part in (*element, *used) if part is not None
        )
    return known[element]


def _pieces(element: Any, layer: str, windows: list, left_out: Counter[str]) -> Iterator[tuple[str, Piece]]:
    inherited: dict[str, Any] = element.values
    own = inherited.get("attributes", {})
    names = [name for key in (_LABEL, "data-name", "id", "class") if (name := own.get(key))]
    is_group = isinstance(element, svg.Group | svg.Use)
    if not isinstance(element, svg.SVG):
        layer = next(
            (name for name in names if role_in(name)), layer or (names[0] if names and is_group else "")
        )
    if own.get("clip-path") and (clip := getattr(element, "clip_path", None)):
        place = svg.Matrix(inherited.get("transform", ""))
        rings = [
            line for part in clip if isinstance(part, svg.Shape) for line, _ in _lines(svg.Path(part) * place)
        ]
        windows = [*windows, (shapely.union_all([filled([ring]) for ring in rings]), False)]
    if str(own.get("opacity")) in ("0", "0.0") or (
        not is_group and inherited.get("visibility") in ("hidden", "collapse")
    ):
        left_out["hidden element"] += 1
    elif is_group:
        for child in element:
            yield from _pieces(child, layer, windows, left_out)
    elif isinstance(element, svg.Shape):
        name = f"<{own.get('tag', 'shape')}> {own.get('id', '')}".strip() + f" in {layer}" * bool(layer)
        yield from (
            (layer, Piece(name, part)) for shape in _shapes(element) for part in clipped(shape, windows)
        )
    elif isinstance(element, svg.Image):
        left_out["embedded picture"] += 1


def _shapes(element: Any) -> list[BaseGeometry]:
    """Closed or filled outlines make an area, with holes where they nest. The rest are lines."""
    lines = _lines(svg.Path(element))
    is_filled = (
        element.fill is not None
        and element.fill.value is not None
        and (element.stroke is None or element.stroke.value is None)
    )
    rings = [line for line, closed in lines if closed or (is_filled and len(line) > 2)]
    return [
        *polygons(filled(rings)),
        *(shapely.LineString(line) for line, _ in lines if not any(line is ring for ring in rings)),
    ]


def _lines(path: Any) -> list[tuple[np.ndarray, bool]]:
    """Each stroke's points, and whether it is closed."""
    strokes: list[tuple[list, bool]] = []
    for segment in path.segments(transformed=False):
        if isinstance(segment, svg.Move) or not strokes or strokes[-1][1]:
            strokes.append(([segment.end if isinstance(segment, svg.Move) else segment.start], False))
        if isinstance(segment, svg.Linear):
            strokes[-1] = strokes[-1][0], isinstance(segment, svg.Close)
            strokes[-1][0].append(segment.end)
        elif not isinstance(segment, svg.Move):
            strokes[-1][0].extend(segment.point(share) for share in np.linspace(0, 1, _CHORDS + 1)[1:])
    m = path.transform
    lines = [
        (np.array([(p.x, p.y) for p in points], float), closed)
        for points, closed in strokes
        if len(points) > 1
    ]
    return [(line @ [[m.a, m.b], [m.c, m.d]] + [m.e, m.f], closed) for line, closed in lines]
