"""A drawing in layers, each of which may be given a role."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import shapely

from ...models.core.errors import InputError, unknown
from ..files.wkt import check_plan_vertices
from .drawing import ROLES, Drawing, Piece

_WORDS = {
    "exits": r"\bexits?\b",
    "starts": r"\b(starts?|distributions?|sources?|spawns?)\b",
    "obstacles": r"\b(obstacles?|walls?|pillars?|columns?)\b",
    "floor": r"walkable|\bfloor\b",
}


def role_in(text: str) -> str:
    """The role that a name speaks of, for formats that have no convention of their own."""
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower()))
    return next((role for role, pattern in _WORDS.items() if re.search(pattern, words)), "")


@dataclass(frozen=True)
class Sheet:
    blank: Drawing  # all but the pieces
    layers: Counter[str]  # those that have shapes, with how many
    usual_roles: Mapping[str, str]  # that their names give
    pieces: Callable[[str, str, list[str]], list[Piece]]  # of a layer in a role; it may add to the notes

    def drawing(self, roles: Mapping[str, str] | None = None) -> Drawing:
        """`roles` adds to the usual ones, or overrules them. Any word but a role leaves a layer out."""
        known, chosen = (
            {layer.lower(): layer for layer in (*self.layers, *self.usual_roles)},
            dict(self.usual_roles),
        )
        for layer, role in (roles or {}).items():
            if layer.lower() not in known:
                raise unknown("layer", layer, self.layers)
            chosen[known[layer.lower()]] = role
        if not {"floor", "obstacles"} & set(chosen.values()):
            listed = ", ".join(f"{layer} ({count})" for layer, count in self.layers.most_common(30)) or "none"
            raise InputError(
                "no visible layer is called walkablearea; name the one that outlines the floor, as --layer floor=NAME, "
                f"or the one with the walls, as --layer obstacles=NAME. Layers with lines: {listed}"
            )
        drawing, vertices = (
            replace(self.blank, pieces={role: [] for role in ROLES}, notes=list(self.blank.notes)),
            0,
        )
        for layer, role in chosen.items():
            if role in ROLES:
                pieces = self.pieces(layer, role, drawing.notes)
                drawing.pieces[role] += pieces
                check_plan_vertices(
                    vertices := vertices + int(shapely.get_num_coordinates([p.shape for p in pieces]).sum())
                )
        if unused := [
            f"{layer} ({count})"
            for layer, count in self.layers.most_common()
            if chosen.get(layer) not in ROLES
        ]:
            more = f" and {len(unused) - 8} more" * (len(unused) > 8)
            drawing.notes.append(
                f"These layers are hidden or have no role, and are left out: {', '.join(unused[:8])}{more}."
            )
        return drawing


def sheet_of(blank: Drawing, layers: Mapping[str, list[Piece]]) -> Sheet:
    """From shapes that are at hand, with roles by the layers' names."""
    usual = {layer: role for layer in layers if (role := role_in(layer))}
    if "floor" not in usual.values() and len(around := _enclosing(layers, usual)) == 1:
        usual[around[0]] = "floor"
        blank.notes.append(
            f"No layer is called floor, so '{around[0]}', which encloses the rest, is taken as that."
        )
    return Sheet(
        blank,
        Counter({layer: len(pieces) for layer, pieces in layers.items()}),
        usual,
        lambda layer, *_: layers[layer],
    )


def _enclosing(layers: Mapping[str, list[Piece]], roles: Mapping[str, str]) -> list[str]:
    """The layers without a role that have an area round the middle of every shape that has one."""
    middles = shapely.centroid([piece.shape for layer in roles for piece in layers[layer]])
    inner = shapely.MultiPoint(list(middles))
    return [
        layer
        for layer, pieces in layers.items()
        if roles and layer not in roles and any(_encloses(piece, inner) for piece in pieces)
    ]


def _encloses(piece: Piece, points: shapely.MultiPoint) -> bool:
    margin = piece.shape.length / 100  # an exit lies on the edge
    return bool(piece.shape.area) and piece.shape.envelope.buffer(margin).covers(points)
