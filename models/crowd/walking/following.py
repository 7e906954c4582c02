"""Walking by time gap: people steer round each other, and go as fast as the room ahead of them allows."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.frame import Array
from ...numerics import noise
from ...numerics.cells import Cells, nearest_image, sort_into_cells
from ...numerics.jit import helper, kernel
from ...numerics.jit.lanes import LANES, Lanes, bits_of, every, lane, least, mask_of, most, where, with_lane
from ...numerics.shapes import lengths
from ...numerics.strips import FAR, Strip, strip_at, ways_to, workspace
from ...numerics.threads import in_chunks
from ...numerics.walls import Walls, hidden, nearest_wall, slide
from ..costs import NO_WALLS
from ..floor import Floor
from ..people import People
from .fear import fear_range, next_fear
from .law import beyond

SIGHT = 1.5  # m: people steer by those within this distance
_SIDESTEP_RANGE = 0.07  # m
_SIDESTEP_CUT = 4.0  # ranges, beyond which nobody is stepped round
_WALL_STRENGTH = 6.0
_FAN_OUT = 1.1  # how sharply someone who is held up turns to the emptier side
_KEEP_RIGHT = 0.1  # m: someone in the way is passed on the right, unless they are this far to that side
_TURNING_TIME = 0.15  # s
_CONTACT_TIME = 0.1  # s: bodies that overlap part at this rate
_CREEP = 0.12  # m/s: the least speed among those whom one need not wait for, so that no arch holds
_WEDGED = 0.03  # m/s: whoever edges on among oncoming people, and is slower than this, is wedged
_MERGE_LENGTH = 1.7  # m walked, after which a merge is mostly forgotten
_FULL_MERGE = 0.25  # a stream that has narrowed by this share has the shortest time gap
_WALL_MERGE = 0.65  # the share of their shyness of walls that people then give up
_JAMMED = 0.15  # losing this share of one's speed is no jam yet
_AFTERLIFE = 3.0  # s for which those who have left walk on beyond the exit

Rows = Any  # a record array, whose fields kernels read as attributes

# What others can see of someone. `level` is their potential, in the row `goal`; `gone` is the time since they left.
_FIELDS = ("x", "y", "ex", "ey", "hx", "hy", "wish", "clearance", "level", "goal", "merging", "fear", "gone")
_WALKER = np.dtype([(name, float) for name in _FIELDS])
_FELT = np.dtype(
    [
        (name, float)
        for name in ("speed", "turn", "push_x", "push_y", "narrowing", "density", "fear", "loss", "opposed")
    ]
)


class _Walkers(NamedTuple):
    ex: Lanes
    ey: Lanes
    hx: Lanes
    hy: Lanes
    clearance: Lanes
    goal: Lanes
    gone: Lanes
    wish: Lanes


class Following:
    """A `WalkingLaw` of first order, in which everyone senses the old state, and then all move at once.

    Parameters
    ----------
    people : People
        The crowd to move.
    floor : Floor
        Its walls and exits.

    Notes
    -----
    Owns two traits, each (n,): `merging`, by how much a person's stream has narrowed of late, and `hindered`,
    the share of their speed that others took in about the last second. It also owns `departed` in the state,
    a row for each who has just left. They walk on unseen, so that an exit passes no more than a real door.
    """

    def __init__(self, people: People, floor: Floor) -> None:
        self._people, self._floor, p = people, floor, people.p
        self.spacing = 2 * p.body_radius + 0.1
        self.least_spacing = 2 * p.body_radius
        self.standoff = p.body_radius + p.grid_spacing
        self.keeps_to_exits = True

    def start(self) -> None:
        self._people.state["departed"] = np.zeros((0, len(_FIELDS)))

    def new_traits(self, position: Array) -> dict[str, Array]:
        return {"merging": np.zeros(len(position)), "hindered": np.zeros(len(position))}

    def sort(self) -> None:
        people = self._people
        if people.steps % 25 == 0:  # only so that neighbours stay close in memory
            people.keep(sort_into_cells(people.position, SIGHT, self._floor.torus).order)

    def move(self, ways: Array, paces: Array, sources: Array) -> Array:
        people, floor = self._people, self._floor
        a, n, c, p = people.agents, people.count, people.constants, people.p
        departed = people.state["departed"]
        rows = np.empty((n + len(departed), len(_FIELDS)))
        rows[n:], walkers = departed, rows.view(_WALKER)[:, 0]
        _describe(c, a["position"], a["heading"], a["merging"], a["fear"], ways, paces, walkers)
        headway = 2 * p.body_radius + p.elbow_room + p.time_gap * p.desired_speed * paces.max(initial=0)
        reach = max(SIGHT, headway, contagion := fear_range(people))
        cells = sort_into_cells(rows[:, :2].copy(), reach, floor.torus)
        felt, crossed = np.empty(len(rows), _FELT), np.empty(n, bool)
        in_chunks(_sense, len(rows), c, cells, floor.walls, NO_WALLS, walkers, reach, contagion, felt)
        in_chunks(
            _walk, n, c, people.key, floor.walls, floor.exits, sources, walkers, felt, paces, a["id"],
            a["position"], a["velocity"], a["heading"], a["merging"], a["hindered"], a["fear"], a["density"], crossed,
        )  # fmt: skip
        _walk_on(c, walkers[n:], felt[n:])
        people.state["departed"] = rows[n:][walkers["gone"][n:] < _AFTERLIFE]
        return crossed

    def see_off(self, who: Array, outward: Array, paces: Array) -> None:
        people, rows = self._people, np.empty((len(who), len(_FIELDS)))
        ways = np.column_stack([outward, np.tile([1, 0, np.inf, 0], (len(who), 1))])
        a, walkers = people.agents, rows.view(_WALKER)[:, 0]
        place, heading, merging, fear = (a[name][who] for name in ("position", "heading", "merging", "fear"))
        _describe(people.constants, place, heading, merging, fear, ways, paces, walkers)
        rows[:, _FIELDS.index("gone")] = people.dt
        people.state["departed"] = np.vstack([people.state["departed"], rows])

    def jam_costs(self) -> Array:
        return self._people.p.jam_cost * (self._people.agents["hindered"] - _JAMMED) / (1 - _JAMMED)

    def halt(self, who: Array) -> None:
        self._people.agents["velocity"][who] = 0

    def at_rest(self) -> Array:
        return lengths(self._people.agents["velocity"]) == 0

    def ranges(self) -> dict[str, float]:
        return {"headway": 2 * self._people.p.body_radius + self._people.p.elbow_room, "sight": SIGHT}


@kernel
def _describe(
    c: Any,
    position: Array,
    heading: Array,
    merging: Array,
    fear: Array,
    ways: Array,
    paces: Array,
    walkers: Rows,
) -> None:
    for i in range(len(position)):
        w = walkers[i]
        w.x, w.y, w.hx, w.hy = position[i, 0], position[i, 1], heading[i, 0], heading[i, 1]
        w.ex, w.ey, w.clearance, w.level, w.goal = ways[i, 0], ways[i, 1], ways[i, 3], ways[i, 4], ways[i, 5]
        w.merging, w.fear, w.gone = merging[i], fear[i], 0.0
        w.wish = c.desired_speed * paces[i] * (1 + c.fear_gain * fear[i]) if w.ex != 0 or w.ey != 0 else 0.0


@helper
def _merge(me: Any) -> float:
    """How fully someone is part of a merge, from 0 to 1."""
    return min(1.0, max(0.0, me.merging / _FULL_MERGE))


@helper
def _same_goal(me: Any, other: Any) -> bool:
    return (me.goal == other.goal) & (me.level + other.level < np.inf)


@helper
def _goes_first(me: Any, other: Any, dx: float, dy: float) -> bool:
    """Who of two in one stream has the right of way. It goes by rank, so no ring of them waits for each other."""
    if (me.gone > 0) != (other.gone > 0):
        return me.gone > 0
    if _same_goal(me, other):
        return me.level < other.level
    return dx * (me.ex + other.ex) + dy * (me.ey + other.ey) < 0


@helper
def _allowed(
    c: Any, me: Any, other: Any, fellow: bool, dx: float, dy: float, distance: float, gap: float
) -> float:
    """The speed that another person allows. A `fellow` walks in the same stream."""
    room = 2 * c.body_radius + c.elbow_room
    along, side = dx * me.hx + dy * me.hy, dy * me.hx - dx * me.hy
    if along <= 0 or abs(side) >= room:
        return np.inf
    if fellow and _goes_first(me, other, dx, dy):
        return max(_CREEP, (distance - 2 * c.body_radius) * distance / (2 * _CONTACT_TIME * along))
    queued = fellow and me.goal == other.goal  # only they have a rank, so only they can wait without a lock
    return max(0.0 if queued else _CREEP, (distance - room) / (gap * (1 - (side / room) ** 2)))


@helper
def _sidestep(c: Any, me: Any, other: Any, fellow: bool, dx: float, dy: float, distance: float) -> float:
    """How far to turn left for another person, by where they will soon be."""
    ahead, beside = dx * me.ex + dy * me.ey, dy * me.ex - dx * me.ey
    closing = me.wish - other.wish * (1.0 if fellow else me.ex * other.ex + me.ey * other.ey)
    soon = max(0.0, ahead - c.anticipation * max(0.0, closing))
    miss = math.sqrt(soon * soon + beside * beside)
    excess = max(0.0, miss - 2 * c.body_radius) * (1 / _SIDESTEP_RANGE)
    if (excess > _SIDESTEP_CUT) | (ahead <= 0) | (distance >= SIGHT):
        return 0.0
    side = beside / max(miss, 1e-9) if fellow else 1.0 if beside > -_KEEP_RIGHT else -1.0
    # What is only foreseen counts less the farther off it is.
    weight = 1 - (1 - soon / ahead) * distance / SIGHT
    return -c.sidestep * weight * math.exp(-excess) * side


@helper
def _own(walkers: Rows, cells: Cells, strip: Strip) -> _Walkers:
    """The strip's walkers, as lanes."""
    ex = ey = hx = hy = clearance = goal = gone = wish = strip.zero
    for k in range(LANES):
        me = walkers[np.uint32(cells.order[np.uint64(strip.first + min(k, strip.count - 1))])]
        ex, ey, hx, hy = (
            with_lane(ex, k, me.ex),
            with_lane(ey, k, me.ey),
            with_lane(hx, k, me.hx),
            with_lane(hy, k, me.hy),
        )
        clearance, goal, gone = (
            with_lane(clearance, k, me.clearance),
            with_lane(goal, k, me.goal),
            with_lane(gone, k, me.gone),
        )
        wish = with_lane(wish, k, me.wish)
    return _Walkers(ex, ey, hx, hy, clearance, goal, gone, wish)


@kernel
def _list_near(
    cells: Cells,
    walls: Walls,
    walkers: Rows,
    strip: Strip,
    us: _Walkers,
    reach: float,
    runs: Array,
    near: Array,
    bits: Array,
) -> int:
    """List the others that any of the strip senses, with a bit for each who does. Returns how many."""
    count, used = np.uint64(0), (1 << strip.count) - 1
    for run in range(strip.runs):
        for j in range(runs[run, 0], runs[run, 1]):
            (dx, dy, square), other = ways_to(cells, strip, bits, j), walkers[np.uint32(cells.order[j])]
            own = np.int64(j) - strip.first
            near[count], bits[count] = (
                j,
                bits_of(square < reach * reach) & used & ~(1 << own if 0 <= own < LANES else 0),
            )
            span = us.clearance + other.clearance
            doubtful = bits[count] & (bits_of(square >= span * span) | bits_of(us.gone + other.gone > 0))
            for k in range(strip.count if doubtful else 0):
                i = np.uint64(strip.first + k)
                me = walkers[np.uint32(cells.order[i])]
                # Those who met an exit from its two sides pass through each other.
                passing = me.gone + other.gone > 0 and me.ex * other.ex + me.ey * other.ey < -0.5
                if doubtful >> k & 1 and (passing or hidden(walls, me.x, me.y, lane(dx, k), lane(dy, k))):
                    bits[count] ^= 1 << k
            count += np.uint64(bits[count] != 0)
    return int(np.int64(count))


@kernel
def _sense(
    low: int, high: int, c: Any, cells: Cells, walls: Walls, no_walls: Walls, walkers: Rows, reach: float,
    contagion: float, felt: Rows,
) -> None:  # fmt: skip
    """Fill `felt` for the walkers in these places of the cell order."""
    (runs, bits), zero, first = workspace(cells), every(0.0), low
    near, in_way = np.empty(len(walkers) + 1, np.uint32), np.empty(len(walkers) + 1, np.uint32)
    body, room = 2 * c.body_radius, 2 * c.body_radius + c.elbow_room
    notice = body + _SIDESTEP_CUT * _SIDESTEP_RANGE
    while first < high:
        strip = strip_at(cells, no_walls, reach, first, high, runs, bits, zero)
        us = _own(walkers, cells, strip)
        listed = _list_near(cells, walls, walkers, strip, us, reach, runs, near, bits)

        # Everyone in sight adds to a few sums. Those who may be in the way are listed again.
        density = inward = spread = lean = fear = sharers = zero
        opposed = zero  # here and below, `least` stands for "and", `most` for "or", and above 0 for true
        for m in range(listed):
            other = walkers[np.uint32(cells.order[near[m]])]
            dx, dy, square = ways_to(cells, strip, bits, near[m])
            square, agree = where(mask_of(bits[m]), square, FAR), us.ex * other.ex + us.ey * other.ey
            ahead, beside = dx * us.ex + dy * us.ey, dy * us.ex - dx * us.ey
            if other.gone == 0:
                opposed = most(opposed, least(least(-agree, abs(us.goal - other.goal)), FAR - square))
                close = where(square < contagion * contagion, 1, zero)
                fear, sharers = fear + close * other.fear, sharers + close
            nearness = most(1 - square * (1 / SIGHT**2), zero)
            sideways = where(agree > 0, nearness * nearness * beside, zero)
            density += nearness * nearness
            inward -= sideways * (other.ey * us.ex - other.ex * us.ey)
            spread += sideways * beside
            lean += sideways
            in_lane = least(dx * us.hx + dy * us.hy, room - abs(dy * us.hx - dx * us.hy))
            foreseen = notice + c.anticipation * most(us.wish - other.wish * agree, zero)
            met = least(least(ahead, foreseen - ahead), notice - abs(beside))
            bits[m] &= bits_of(most(most(in_lane, met), body * body - square) > 0)

        for k in range(strip.count):
            count = np.uint64(0)
            for m in range(listed):
                in_way[count], count = near[m], count + np.uint64(bits[m] >> k & 1)
            row = cells.order[first + k]
            me, out = walkers[row], felt[row]
            out.speed, turn, out.push_x, out.push_y = _give_way(
                c, cells, walkers, row, in_way, int(np.int64(count))
            )
            held_up, leaning = 1 - out.speed / max(me.wish, 1e-9), lane(lean, k)
            out.turn = turn - _FAN_OUT * held_up * leaning * abs(leaning) / (1 + leaning * leaning)
            out.opposed = lane(opposed, k) > 0
            # Dodging an opposing stream is no jam. Routes that swung round each such knot would break up the lanes.
            out.loss = 0.0 if me.wish == 0 else max(0.0, 2 * held_up - 1) if out.opposed else held_up
            out.narrowing = lane(inward, k) / (0.1 + lane(spread, k))
            out.density = 3 / (math.pi * SIGHT**2) * lane(density, k)
            out.fear = (me.fear + lane(fear, k)) / (1 + lane(sharers, k))
        first += strip.count


@helper
def _give_way(
    c: Any, cells: Cells, walkers: Rows, row: int, in_way: Array, count: int
) -> tuple[float, float, float, float]:
    """Someone's speed, turn and push, from the `count` sorted walkers who may be in their way."""
    me, body, room = walkers[row], 2 * c.body_radius, 2 * c.body_radius + c.elbow_room
    gap = max(2 * c.time_step, c.time_gap * (1 - c.merge_gain * _merge(me)) / (1 + c.fear_gain * me.fear))
    speed, turn, push_x, push_y = me.wish, 0.0, 0.0, 0.0
    for k in range(count):
        other_row = np.uint32(cells.order[in_way[k]])
        other = walkers[other_row]
        dx, dy = nearest_image(other.x - me.x, cells.width), other.y - me.y
        distance, agree = math.sqrt(dx * dx + dy * dy), me.ex * other.ex + me.ey * other.ey
        fellow = (other.wish > 0) & ((agree > 0) | _same_goal(me, other))
        turn += _sidestep(c, me, other, fellow, dx, dy, distance)
        if distance < room + gap * speed or distance < body + 2 * _CONTACT_TIME * speed:
            speed = min(speed, _allowed(c, me, other, fellow, dx, dy, distance, gap))
        if distance < body:
            apart = dx / distance if distance > 0 else 1.0 if other_row > row else -1.0
            push_x -= (body - distance) * apart
            push_y -= (body - distance) * dy / max(distance, 1e-300)
    return speed, turn, push_x, push_y


@helper
def _stride(c: Any, me: Any, felt: Any) -> tuple[float, float]:
    """The move along the heading, and out of any overlap."""
    give = min(0.5, c.time_step / _CONTACT_TIME)
    length = c.time_step * felt.speed
    return length * me.hx + give * felt.push_x, length * me.hy + give * felt.push_y


@helper
def _turned(c: Any, me: Any, turn: float) -> tuple[float, float]:
    """The heading one step later, of someone who wants to go `turn` to the left for each unit along the route."""
    if me.wish == 0:
        return me.hx, me.hy
    length = math.sqrt(1 + turn * turn)
    wanted_x, wanted_y = (me.ex - turn * me.ey) / length, (me.ey + turn * me.ex) / length
    about_turn = wanted_x * me.hx + wanted_y * me.hy < -0.5
    share = 1.0 if about_turn else min(1.0, c.time_step / _TURNING_TIME)
    hx, hy = me.hx + share * (wanted_x - me.hx), me.hy + share * (wanted_y - me.hy)
    length = math.sqrt(hx * hx + hy * hy)
    return hx / length, hy / length


@helper
def _merged(c: Any, me: Any, felt: Any) -> float:
    walked = c.time_step * felt.speed
    return me.merging + walked * felt.narrowing - min(1.0, walked / _MERGE_LENGTH) * me.merging


@helper
def _along_walls(walls: Walls, radius: float, me: Any, dx: float, dy: float) -> tuple[float, float]:
    """Where a move ends. It stops once a wall has bent it, so that even its chord cuts no corner."""
    length = math.sqrt(dx * dx + dy * dy)
    if length + radius <= me.clearance:
        return me.x + dx, me.y + dy
    x, y, pieces = me.x, me.y, int(length / (0.5 * radius)) + 1
    for piece in range(1, pieces + 1):
        x, y, _, _ = slide(walls, radius, x, y, dx / pieces, dy / pieces, 0.0, 0.0)
        if math.hypot(x - me.x - dx * piece / pieces, y - me.y - dy * piece / pieces) > 0.3 * radius:
            break
    return x, y


@kernel
def _walk(
    low: int, high: int, c: Any, key: np.uint64, walls: Walls, exits: Walls, sources: Array, walkers: Rows,
    felt: Rows, paces: Array, ids: Array, position: Array, velocity: Array, heading: Array, merging: Array,
    hindered: Array, fear: Array, density: Array, crossed: Array,
) -> None:  # fmt: skip
    """Advance each person in place."""
    dt = c.time_step
    wobble = c.wobble * math.sqrt(24 * _TURNING_TIME / dt)  # so that the heading sways alike at any step
    for i in range(low, high):
        me, own = walkers[i], felt[i]
        dx, dy = _stride(c, me, own) if paces[i] > 0 else (0.0, 0.0)  # those who wait stand their ground
        x, y = _along_walls(walls, c.body_radius, me, dx, dy)
        crossed[i] = hidden(exits, me.x, me.y, x - me.x, y - me.y)
        position[i, 0], position[i, 1], velocity[i, 0], velocity[i, 1] = (
            x,
            y,
            (x - me.x) / dt,
            (y - me.y) / dt,
        )

        turn = own.turn + wobble * (noise.uniform(key, ids[i], 1) - 0.5)
        if me.clearance < walls.reach:
            _, away_x, away_y = nearest_wall(walls, me.x, me.y)
            strength = _WALL_STRENGTH * math.exp(
                min(0.0, c.body_radius - me.clearance) / (c.wall_range * (1 - _WALL_MERGE * _merge(me)))
            )
            turn += strength * (away_y * me.ex - away_x * me.ey)
        if own.opposed and own.speed > 0 and (x - me.x) ** 2 + (y - me.y) ** 2 < (_WEDGED * dt) ** 2:
            turn = math.tan(3 * (noise.uniform(key, ids[i], 2) - 0.5))  # any way forward, to wriggle free
        heading[i, 0], heading[i, 1] = _turned(c, me, turn)
        merging[i] = _merged(c, me, own)
        hindered[i] += dt * (own.loss - hindered[i])
        fear[i] = next_fear(c, walls, sources, me.x, me.y, me.fear, own.fear)
        density[i] = own.density / (1 - beyond(me.clearance))


@kernel
def _walk_on(c: Any, walkers: Rows, felt: Rows) -> None:
    """Advance those who have left, over an open plain."""
    for i in range(len(walkers)):
        me, own = walkers[i], felt[i]
        dx, dy = _stride(c, me, own)
        me.x, me.y, me.merging, me.gone = me.x + dx, me.y + dy, _merged(c, me, own), me.gone + c.time_step
        me.hx, me.hy = _turned(c, me, own.turn)
