"""Plans in DXF. Layers are found by JuPedSim's names, or named by the user."""

import logging
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
import numpy as np
import shapely
from ezdxf import path as dxf_paths
from ezdxf import recover
from ezdxf.filemanagement import readfile
from ezdxf.xclip import XClip
from shapely.geometry.base import BaseGeometry

from ....models.core.errors import InputError
from ...files.phrases import counted
from ...files.reading import check_readable
from ...files.wkt import MAX_COORDINATE, check_plan_vertices, polygons
from ..drawing import Drawing, Piece
from ..repair import clipped, filled
from ..sheet import Sheet

MAX_MEGABYTES = 100
MAX_ENTITIES = 500_000  # with blocks expanded
_MAX_DEPTH = 16
_CONVENTION = {"floor": "walkablearea", "obstacles": "obstacles", "exits": "exits", "starts": "distributions"}
_UNITS = {
    1: "in",
    2: "ft",
    3: "1609.344",
    4: "mm",
    5: "cm",
    6: "m",
    7: "km",
    10: "yd",
    13: "um",
    14: "dm",
    15: "10",
}
_UNITS |= {16: "100", 21: "us-ft", 22: repr(100 / 3937), 23: repr(3600 / 3937), 24: repr(6336000 / 3937)}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "HATCH"}
_CURVES |= {"MLINE", "3DFACE", "MPOLYGON"}
_LETTERING = re.compile("TEXT|DIMENSION|LEADER|ATT|POINT|TOLERANCE|TABLE")


Windows = tuple[tuple[BaseGeometry, bool], ...]  # clipping boundaries, and whether each is inverted


class _Entity(NamedTuple):
    name: str
    entity: Any
    windows: Windows


def read_dxf(path: Path) -> Sheet:
    check_readable(path, MAX_MEGABYTES)
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        try:
            document: Any = readfile(path)
        except (OSError, ezdxf.DXFError, UnicodeError):  # pyright: ignore[reportPrivateImportUsage]
            document = recover.readfile(path)[0]
        spaces = [_Space(document, document.modelspace())]
        if not spaces[0].named("walkablearea"):
            spaces += [_Space(document, layout) for layout in document.layouts if not layout.is_modelspace]
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in the parser
        raise InputError(
            "this is not a readable DXF file; it is damaged, cut short, or of another format"
        ) from None
    drawn = [space for space in spaces if space.named("walkablearea")] or [
        space for space in spaces if space.layers()
    ]
    space = (drawn or spaces)[0]
    blank = Drawing("DXF", stated_unit=_UNITS.get(document.header.get("$INSUNITS", 0), ""))
    if space is not spaces[0]:
        blank.notes.append(
            f"The plan is taken from the layout {space.name}, since model space has none. Check its scale."
        )
    blank.notes += [
        f"Left out: {counted(count, noun)}{why}." for (noun, why), count in space.left_out.items()
    ]
    blank.usually_metres = bool(space.named("walkablearea"))
    for name, entity, _ in space.on("journeys"):
        blank.journeys += map(shapely.LineString, _lines(entity, name))
    for _, entity, _ in space.on("parameters"):
        text = entity.plain_text() if entity.dxftype() in ("TEXT", "MTEXT") else ""
        if found := re.search(r"number\s*=\s*(\d{1,9})", text, re.IGNORECASE):
            blank.head_counts.append((shapely.Point(entity.dxf.insert.x, entity.dxf.insert.y), int(found[1])))
    usual = {layer: role for role, word in _CONVENTION.items() for layer in space.named(word)}
    return Sheet(blank, space.layers(), usual, space.pieces)


class _Space:
    """What can be seen in model space or on a layout, with blocks expanded, by layer."""

    def __init__(self, document: Any, layout: Any) -> None:
        if _size(layout, document.blocks, {}, 0) > MAX_ENTITIES:
            raise InputError(
                f"with its blocks expanded it has more than {MAX_ENTITIES:,} entities, the limit"
            )
        self.name, self.left_out, self._entities = (
            layout.name,
            Counter[tuple[str, str]](),
            dict[str, list[_Entity]](),
        )
        self._frozen = {layer.dxf.name.lower() for layer in document.layers if layer.is_frozen()}
        self._hidden = self._frozen | {layer.dxf.name.lower() for layer in document.layers if layer.is_off()}
        self._expand(layout, "0", "", (), "")

    def _expand(
        self, entities: Iterable[Any], inherited: str, within: str, windows: Windows, frozen: str
    ) -> None:
        """What a block has on layer 0 takes the layer that it is inserted on. A frozen one hides all of it."""
        for entity in entities:
            layer = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
            layer = inherited if layer == "0" else layer
            name = within or f"{entity.dxftype()} #{entity.dxf.handle}"
            if entity.dxf.is_supported("invisible") and entity.dxf.invisible:
                self.left_out["invisible entity", ""] += 1
            elif frozen and layer != frozen:
                self.left_out["entity", " in blocks on frozen layers"] += 1
            elif entity.dxftype() != "INSERT":
                self._entities.setdefault(layer, []).append(_Entity(name, entity, windows))
            elif (block := entity.block()) is None or (block.block.is_xref and not len(block)):
                self.left_out["block", " from other files, which must be bound into the drawing"] += 1
            else:
                hiding = frozen or (layer if layer.lower() in self._frozen else "")
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    if own := _window(copy):
                        self.left_out["clipped block", ", but for what shows"] += 1
                    label = within or f"{name} (block {entity.dxf.name})"
                    self._expand(copy.virtual_entities(), layer, label, windows + own, hiding)

    def named(self, word: str) -> list[str]:
        visible = (layer for layer in self._entities if layer.lower() not in self._hidden)
        return [layer for layer in visible if word in re.sub("[^a-z]", "", layer.lower())]

    def on(self, word: str) -> list[_Entity]:
        return [item for layer in self.named(word) for item in self._entities[layer]]

    def layers(self) -> Counter[str]:
        """The layers whose lines can be given a role, with how many."""
        journeys = self.named("journeys")
        listed = (
            (layer, item)
            for layer, items in self._entities.items()
            if layer not in journeys
            for item in items
        )
        return Counter(layer for layer, item in listed if item.entity.dxftype() in _CURVES)

    def pieces(self, layer: str, role: str, notes: list[str]) -> list[Piece]:
        pieces, hatches, vertices = [], [], 0
        for name, entity, windows in self._entities[layer]:
            lines = _lines(entity, name := f"{name} on layer {layer}")
            check_plan_vertices(vertices := vertices + sum(map(len, lines)))
            if not (lines or _LETTERING.search(entity.dxftype()) or entity.dxftype() == "LINE"):
                notes.append(f"{name} has no outline that can be read, and is left out.")
            if entity.dxftype() in ("HATCH", "MPOLYGON"):
                style = entity.dxf.get("hatch_style", 0) if entity.dxftype() == "HATCH" else 0
                shapes = polygons(filled(lines, {1: 1, 2: 0}.get(style, 1000)))
                hatches += [shape for shape in shapes if shapely.get_num_interior_rings(shape)]
            elif role == "obstacles" and (width := _width(entity)):
                shapes = [part for line in lines for part in polygons(_band(line, width))]
            else:
                shapes = list(map(shapely.LineString, lines))
            pieces += [Piece(name, part) for shape in shapes for part in clipped(shape, windows)]
        if not hatches:
            return pieces
        # The outlines that bound a hatch with islands would fill those islands.
        rims = shapely.union_all([shape.boundary.buffer(1e-4 * shape.length) for shape in hatches])
        shapely.prepare(rims)
        return [piece for piece in pieces if piece.shape.area or not rims.covers(piece.shape)]


def _window(insert: Any) -> Windows:
    clip = XClip(insert)
    if not (clip.has_clipping_path and clip.is_clipping_enabled):
        return ()
    path = clip.get_wcs_clipping_path()
    corners = np.array(
        [(point.x, point.y) for point in (path.inner_polygon() if path.is_inverted_clip else path.vertices)]
    )
    return (
        (
            shapely.box(*corners.ravel()) if len(corners) == 2 else filled([corners]),
            bool(path.is_inverted_clip),
        ),
    )


def _size(entities: Iterable[Any], blocks: Any, known: dict[str, int], depth: int) -> int:
    if depth > _MAX_DEPTH:
        raise InputError(f"its blocks are nested more than {_MAX_DEPTH} deep, or contain themselves")
    total = 0
    for entity in entities:
        total += 1
        if entity.dxftype() == "INSERT":
            name = entity.dxf.name
            if name not in known:
                known[name] = _size(blocks.get(name) or (), blocks, known, depth + 1)
            total += entity.mcount * (1 + known[name])
    return total


def _width(entity: Any) -> float:
    """Of a polyline that is drawn as a band."""
    widths = [0.0]
    if entity.dxftype() == "LWPOLYLINE":
        widths = [entity.dxf.const_width, *np.ravel(entity.get_points("se"))]
    elif entity.dxftype() == "POLYLINE":
        widths = [entity.dxf.default_start_width, *(vertex.dxf.start_width for vertex in entity.vertices)]
    return max(widths) if 0 < max(widths) < MAX_COORDINATE else 0.0


def _band(line: np.ndarray, width: float) -> BaseGeometry:
    return shapely.LineString(line).buffer(width / 2, cap_style="flat", join_style="mitre")


def _lines(entity: Any, name: str) -> list[np.ndarray]:
    """An entity as chains of points, with curves cut into short chords."""
    if entity.dxftype() not in _CURVES:
        return []
    try:
        if entity.dxftype() == "MLINE":
            return [line for part in entity.virtual_entities() for line in _lines(part, name)]
        is_hatch = entity.dxftype() in ("HATCH", "MPOLYGON")
        wholes = dxf_paths.from_hatch(entity) if is_hatch else [dxf_paths.make_path(entity)]
        paths = [path for whole in wholes for path in whole.sub_paths()]
    except (TypeError, ValueError, ArithmeticError):  # a mesh, or a curve without extent
        return []
    lines = []
    for path in filter(len, paths):
        corners = np.array(path.control_vertices())[:, :2]
        if not (np.abs(corners) <= MAX_COORDINATE).all():
            raise InputError(f"{name} has a coordinate that is not finite or beyond ±{MAX_COORDINATE:g}")
        if extent := float(np.ptp(corners, axis=0).max()):
            lines.append(np.array(list(path.flattening(extent / 2000, segments=6)))[:, :2])
    return lines
