"""Plans in DXF. Layers are found by JuPedSim's names, or named by the user."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import path as dxf_paths
from ezdxf import recover
from ezdxf.filemanagement import readfile

from ...models.core.errors import InputError, unknown
from ..files.reading import check_readable
from ..files.wkt import MAX_COORDINATE, check_plan_vertices
from .drawing import ROLES, Drawing, Piece

MAX_MEGABYTES = 100
MAX_ENTITIES = 500_000  # with blocks expanded
_MAX_DEPTH = 16
_CONVENTION = {"floor": "walkablearea", "obstacles": "obstacles", "exits": "exits", "starts": "distributions"}
_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "HATCH"}
_CURVES |= {"MLINE", "3DFACE"}
_LETTERING = re.compile("TEXT|DIMENSION|LEADER|ATT|POINT|TOLERANCE|TABLE")


class Sheet:
    """A DXF file's model space, with blocks expanded, by layer."""

    def __init__(self, path: Path) -> None:
        check_readable(path, MAX_MEGABYTES)
        logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
        try:
            try:
                document: Any = readfile(path)
            except (OSError, ezdxf.DXFError, UnicodeError):  # pyright: ignore[reportPrivateImportUsage]
                document = recover.readfile(path)[0]
            if _size(document.modelspace(), document.blocks, {}, 0) > MAX_ENTITIES:
                raise InputError(
                    f"with its blocks expanded it has more than {MAX_ENTITIES:,} entities, the limit"
                )
            self.entities: dict[str, list[tuple[str, Any]]] = {}
            for layer, name, entity in _expanded(document.modelspace(), "0", ""):
                self.entities.setdefault(layer, []).append((name, entity))
        except InputError:
            raise
        except Exception as error:  # a damaged file fails anywhere in the parser
            raise InputError(
                f"this is not a readable DXF file: {str(error) or type(error).__name__}"
            ) from None
        self.unit = _UNITS.get(document.header.get("$INSUNITS", 0), "")
        self._hidden = {
            layer.dxf.name.lower() for layer in document.layers if layer.is_off() or layer.is_frozen()
        }

    def layers(self) -> Counter[str]:
        """The layers whose lines can be given a role, with how many."""
        journeys = self._named("journeys")
        return Counter(
            layer
            for layer, items in self.entities.items()
            for _, entity in items
            if entity.dxftype() in _CURVES and layer not in journeys
        )

    def _named(self, word: str) -> list[str]:
        visible = (layer for layer in self.entities if layer.lower() not in self._hidden)
        return [layer for layer in visible if word in re.sub("[^a-z]", "", layer.lower())]

    def conventional_roles(self) -> dict[str, str]:
        return {layer: role for role, word in _CONVENTION.items() for layer in self._named(word)}

    def drawing(self, roles: Mapping[str, str] | None = None) -> Drawing:
        """`roles` gives layers' roles, besides those that their names give. Any other role leaves one out."""
        known, chosen = {layer.lower(): layer for layer in self.entities}, self.conventional_roles()
        drawing = Drawing(stated_unit=self.unit, usually_metres="floor" in chosen.values())
        for layer, role in (roles or {}).items():
            if layer.lower() not in known:
                raise unknown("layer", layer, self.layers())
            chosen[known[layer.lower()]] = role
        if not {"floor", "obstacles"} & set(chosen.values()):
            listed = (
                ", ".join(f"{layer} ({count})" for layer, count in self.layers().most_common(30)) or "none"
            )
            raise InputError(
                "no layer is called jps-walkablearea; name the one that outlines the floor, as --layer floor=NAME, "
                f"or the one with the walls, as --layer obstacles=NAME. Layers with lines: {listed}"
            )
        vertices = 0
        for layer, role in chosen.items():
            for name, entity in self.entities[layer] if role in ROLES else ():
                lines = _lines(entity, name := f"{name} on layer {layer}")
                if not (lines or _LETTERING.search(entity.dxftype()) or entity.dxftype() == "LINE"):
                    drawing.notes.append(f"{name} has no outline that can be read, and is left out.")
                if role == "obstacles" and (width := _width(entity)):
                    lines = [rim for line in lines for rim in _rims(line, width)]
                for line in lines:
                    drawing.pieces[role].append(Piece(name, shapely.LineString(line)))
                    vertices += len(line)
                check_plan_vertices(vertices)
        for name, entity in (item for layer in self._named("journeys") for item in self.entities[layer]):
            drawing.journeys += map(shapely.LineString, _lines(entity, name))
        for _, entity in (item for layer in self._named("parameters") for item in self.entities[layer]):
            text = entity.plain_text() if entity.dxftype() in ("TEXT", "MTEXT") else ""
            if found := re.search(r"number\s*=\s*(\d{1,9})", text, re.IGNORECASE):
                drawing.head_counts.append(
                    (shapely.Point(entity.dxf.insert.x, entity.dxf.insert.y), int(found[1]))
                )
        return drawing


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


def _expanded(entities: Iterable[Any], inherited: str, within: str) -> Iterator[tuple[str, str, Any]]:
    """Layer, description and entity. What a block has on layer 0 takes the layer that it is inserted on."""
    for entity in entities:
        layer = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
        layer = inherited if layer == "0" else layer
        name = within or f"{entity.dxftype()} #{entity.dxf.handle}"
        if entity.dxftype() != "INSERT":
            yield layer, name, entity
        elif entity.block() is not None:
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _expanded(
                    copy.virtual_entities(), layer, within or f"{name} (block {entity.dxf.name})"
                )


def _width(entity: Any) -> float:
    """Of a polyline that is drawn as a band."""
    widths = [0.0]
    if entity.dxftype() == "LWPOLYLINE":
        widths = [entity.dxf.const_width, *np.ravel(entity.get_points("se"))]
    elif entity.dxftype() == "POLYLINE":
        widths = [entity.dxf.default_start_width, *(vertex.dxf.start_width for vertex in entity.vertices)]
    return max(widths) if 0 < max(widths) < MAX_COORDINATE else 0.0


def _rims(line: np.ndarray, width: float) -> list[np.ndarray]:
    band = shapely.LineString(line).buffer(width / 2, cap_style="flat", join_style="mitre")
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(band))]


def _lines(entity: Any, name: str) -> list[np.ndarray]:
    """An entity as chains of points, with curves cut into short chords."""
    if entity.dxftype() not in _CURVES:
        return []
    try:
        if entity.dxftype() == "MLINE":
            return [line for part in entity.virtual_entities() for line in _lines(part, name)]
        paths = list(dxf_paths.make_path(entity).sub_paths())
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
