"""Entrances: people arrive at a steady rate, and come in as soon as there is room."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array
from ..core.world import World, WorldObject
from ..measures.gauges import name_code
from ..numerics.jit import helper, kernel
from .exits import is_open, will_open
from .floor import Floor, place_name
from .parameters import MAX_PEOPLE
from .people import People
from .routes import Routes

_MOST_SPOTS = 20_000
_TRIES = 16  # spots that a newcomer chooses among, and half as many more for each who waits
_ELBOW_ROOM = 1.0  # m: more room than this makes a spot no better


@lru_cache(maxsize=256)
def _spots(floor: Floor, shape: BaseGeometry, radius: float) -> Array:
    """Where a body can stand in an area, or beside a line, (k, 2) in m."""
    nodes, places = floor.nodes_in(
        shape if shape.area else shape.buffer(radius + 1.5 * floor.tiles.spacing, cap_style="flat")
    )
    places = places[floor.open[nodes]]
    return places[:: 1 + len(places) // _MOST_SPOTS].copy()


class Entrances:
    """The entrances in a crowd's world.

    Parameters
    ----------
    people : People
        The crowd that they feed.
    floor : Floor
        Gives the places to stand.
    world : World
        Holds the entrances.
    routes : Routes
        Nobody is put where there is no way to their exit.

    Notes
    -----
    Owns `arrivals` in the state, (k, 3): an entrance's `name_code`, how many people have arrived there,
    with the share of the next one, and how many have come in. The rest are waiting.
    """

    def __init__(self, people: People, floor: Floor, world: World, routes: Routes) -> None:
        self._people, self._floor, self._routes = people, floor, routes
        self.all = world.of_kind("entrance")

    def start(self) -> None:
        """Begin with no arrivals."""
        self._people.state["arrivals"] = np.zeros((0, 3))

    def check(self, items: list[WorldObject]) -> None:
        """Refuse those of these entrances that nobody could use. Later edits may block one: that is an experiment."""
        for item in items:
            spots = _spots(self._floor, item.shape, self._people.p.body_radius)
            if not len(spots):
                raise InputError(
                    f"{place_name(item.id, item.shape)} is off the floor, inside a wall or too small for a body; "
                    "draw it on the floor or along its edge"
                )
            if not len(self._with_route(item, spots)):
                goal = item.options["exit"] or "an exit"
                raise InputError(
                    f"{place_name(item.id, item.shape)} has no way to {goal}; open one, or move it"
                )

    def _with_route(self, item: WorldObject, spots: Array) -> Array:
        exits = np.full(len(spots), name_code(str(item.options["exit"])))
        return spots[self._routes.ways_at(spots, exits)[:, 2] > 0]

    def _tally(self, item: WorldObject) -> Array:
        """A view of how many have arrived and come in; zeros before its first step."""
        arrivals = self._people.state["arrivals"]
        rows = np.flatnonzero(arrivals[:, 0] == name_code(item.id))
        return arrivals[rows[0], 1:] if len(rows) else np.zeros(2)

    def waiting_at(self, item: WorldObject) -> int:
        arrived, admitted = self._tally(item)
        return int(arrived + 1e-6) - int(admitted)  # the slack absorbs the rounding of many small additions

    @property
    def waiting(self) -> int:
        """How many have arrived and found no room yet."""
        return sum(map(self.waiting_at, self.all))

    @property
    def entered(self) -> int:
        return int(self._people.state["arrivals"][:, 2].sum())

    def expects_more(self) -> bool:
        """Whether anyone is still to arrive."""
        time = self._people.time
        return any(
            item.options["rate"]
            and self._tally(item)[0] < _total(item)
            and (is_open(item, time) or will_open(item, time))
            for item in self.all
        )

    def admit(self, spacing: float) -> Iterator[tuple[WorldObject, Array]]:
        """Let a step's people arrive. Yields each entrance with places, (k, 2) in m, which the caller must fill."""
        people, state = self._people, self._people.state
        for item in self.all:
            code = name_code(item.id)
            if code not in state["arrivals"][:, 0]:
                state["arrivals"] = np.vstack([state["arrivals"], [code, 0, 0]])
            tally = self._tally(item)
            if is_open(item, people.time) and tally[0] < _total(item):
                tally[0] = min(_total(item), tally[0] + float(item.options["rate"]) * people.dt)
            wanted = min(self.waiting_at(item), MAX_PEOPLE - people.count)
            if wanted > 0 and len(spots := _spots(self._floor, item.shape, people.p.body_radius)):
                tried = spots[
                    people.rng(code).integers(len(spots), size=_TRIES * (2 + min(wanted, 200)) // 2)
                ]
                places = _roomiest(self._with_route(item, tried), people.position, wanted, spacing)
                tally[1] += len(places)
                if len(places):
                    yield item, places


def _total(item: WorldObject) -> float:
    return float(item.options["agents"]) or math.inf


@kernel
def _roomiest(spots: Array, present: Array, wanted: int, spacing: float) -> Array:
    """Up to `wanted` of the spots, the emptiest first, and each at least `spacing` from everyone."""
    reach = max(_ELBOW_ROOM, spacing)
    left, bottom, right, top = np.inf, np.inf, -np.inf, -np.inf
    for k in range(len(spots)):
        left, right = min(left, spots[k, 0] - reach), max(right, spots[k, 0] + reach)
        bottom, top = min(bottom, spots[k, 1] - reach), max(top, spots[k, 1] + reach)
    room, taken, count = np.full(len(spots), reach), np.empty((len(spots), 2)), 0
    for i in range(len(present)):
        if left < present[i, 0] < right and bottom < present[i, 1] < top:
            _crowd_spots(spots, room, present[i, 0], present[i, 1])
    while count < min(wanted, len(spots)) and room.max() >= spacing:
        best = room.argmax()
        taken[count, 0], taken[count, 1] = spots[best, 0], spots[best, 1]
        _crowd_spots(spots, room, spots[best, 0], spots[best, 1])
        count += 1
    return taken[:count]


@helper
def _crowd_spots(spots: Array, room: Array, x: float, y: float) -> None:
    for k in range(len(spots)):
        room[k] = min(room[k], math.sqrt((spots[k, 0] - x) ** 2 + (spots[k, 1] - y) ** 2))
