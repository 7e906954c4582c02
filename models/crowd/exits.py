"""When exits are open, and who left by which."""

import math

import numpy as np

from ..core.frame import Array, Chart, Curve
from ..core.world import World, WorldObject
from ..measures.gauges import name_code
from ..numerics.jit import kernel
from ..numerics.shapes import unit
from ..numerics.walls import crosses
from .floor import Floor
from .people import People

_MOST_POINTS = 1000  # of a curve


def is_open(item: WorldObject, time: float) -> bool:
    """Whether an exit or an entrance is open. One that closes before it opens is shut between the two."""
    opens, closes = float(item.options["opens"]), float(item.options["closes"])
    return opens <= time < closes if opens <= closes else not closes <= time < opens


def will_open(item: WorldObject, time: float) -> bool:
    """Whether it is shut now, but not for good."""
    return not is_open(item, time) and time < float(item.options["opens"]) != item.options["closes"]


def closed_exits(world: World, time: float) -> frozenset[str]:
    return frozenset(item.id for item in world.of_kind("exit") if not is_open(item, time))


class Exits:
    """A crowd's exits between two moments at which one opens or closes.

    Parameters
    ----------
    people : People
        The crowd that leaves by them.
    floor : Floor
        Holds the lines of the open ones.
    world : World
        Holds their timetables.
    time : float
        A moment in that period, in s.

    Attributes
    ----------
    closed, awaited : frozenset of str
        The ids of those that are shut, and of those among them that will open.
    next_change : float
        When the period ends, in s.

    Notes
    -----
    Owns two arrays of the state, each (escaped,): `exit_times` in s, and `exits_used`, the `name_code` of
    each person's exit, which is 0 if they left before a checkpoint that did not note it.
    """

    def __init__(self, people: People, floor: Floor, world: World, time: float) -> None:
        self._people, self._floor, self._all = people, floor, world.of_kind("exit")
        self.closed = closed_exits(world, time)
        self.awaited = frozenset(item.id for item in self._all if will_open(item, time))
        moments = [float(item.options[key]) for item in self._all for key in ("opens", "closes")]
        self.next_change = min((moment for moment in moments if moment > time), default=math.inf)
        self._codes = np.array([name_code(name) for name in floor.exit_owners], np.int64)

    @property
    def times(self) -> Array:
        """When people left, (escaped,) in s and in rising order."""
        return self._people.state["exit_times"]

    def start(self) -> None:
        """Begin with nobody out."""
        self._people.state |= {"exit_times": np.zeros(0), "exits_used": np.zeros(0, np.int64)}

    def let_out(self, crossed: Array, before: Array, bound: Array) -> tuple[Array, Array]:
        """Note who leaves in this step.

        Parameters
        ----------
        crossed : (n,) bool array
            Whose move from `before`, (n, 2) in m, has crossed an open exit.
        bound : (n,) int array
            The `name_code` of the only exit that a person will use, or 0. They walk on over any other, or
            stay where they were if it is a door.

        Returns
        -------
        rows : (k,) int array
            Those who leave.
        outward : (k, 2) array
            The unit direction straight out of each one's exit.
        """
        people, floor, rows = self._people, self._floor, np.flatnonzero(crossed)
        lines = _lines_crossed(
            floor.exits.segments, self._codes, bound[rows], before[rows], people.position[rows]
        )
        wrong = (bound[rows] != 0) & (bound[rows] != self._codes[lines])
        held = rows[wrong & floor.exit_is_door[lines]]
        people.position[held], people.agents["velocity"][held] = before[held], 0
        rows, lines, state = rows[~wrong], lines[~wrong], people.state
        state["exit_times"] = np.append(self.times, np.full(len(rows), people.time + people.dt))
        state["exits_used"] = np.append(state["exits_used"], self._codes[lines])
        ax, ay, bx, by = floor.exits.segments[lines].T
        normal = unit(np.column_stack([ay - by, bx - ax]))
        onward = (normal * (people.position[rows] - before[rows])).sum(axis=1, keepdims=True)
        return rows, np.where(onward < 0, -normal, normal)

    def chart(self) -> Chart:
        """People out against time: a curve for each exit, and one for any that are gone."""
        used = self._people.state["exits_used"]
        masks = {item.id: used == name_code(item.id) for item in self._all}
        if (others := ~np.isin(used, [name_code(name) for name in masks])).any():
            masks["other exits"] = others
        curves = []
        for name, mask in masks.items():
            times = self.times[mask]
            kept = np.linspace(0, len(times) - 1, min(len(times), _MOST_POINTS)).round().astype(int)
            # Each level is held until the next person leaves.
            x = np.concatenate([[0], times[kept].repeat(2), [self._people.time]])
            curves.append(Curve(name, x, np.append(0.0, kept + 1).repeat(2)))
        return Chart("People out, by exit", "Time (s)", "People", tuple(curves))


@kernel
def _lines_crossed(segments: Array, codes: Array, bound: Array, before: Array, after: Array) -> Array:
    """The segment that each move crosses. Where there are several, one of the person's own exit."""
    lines = np.zeros(len(before), np.int64)
    for k in range(len(before)):
        x, y = before[k, 0], before[k, 1]
        for s in range(len(segments)):
            if crosses(segments, s, x, y, x + (after[k, 0] - x), y + (after[k, 1] - y)):
                lines[k] = s
                if bound[k] == 0 or bound[k] == codes[s]:
                    break
    return lines
