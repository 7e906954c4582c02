"""How tracks move: each sample's velocity, and the move that led to it."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...models.core.frame import Array, Box
from ...models.core.world import World
from ...models.measures import arrangement
from ...models.numerics.cells import shortest
from ...models.numerics.shapes import edges, lengths
from .tracks import Tracks


@dataclass(frozen=True)
class Motion:
    velocity: Array  # of each sample; NaN for a lone one
    box: Box
    spacing: float  # the usual distance to the nearest neighbour


def motion_of(tracks: Tracks, window: int) -> Motion:
    """A velocity is the move from `window` frames before a sample to as many after, as far as the track lasts.

    With a window of 0 it is the move to the next frame.
    """
    order, position = tracks.by_track, tracks.position[tracks.by_track]
    frame, starts = tracks.frame[order] - tracks.frame[0], _starts(tracks)
    if tracks.torus:  # so that a window may span an edge
        position = np.vstack([position[:1], shortest(np.diff(position, axis=0), tracks.torus)]).cumsum(axis=0)
    # One ascending key, with the tracks so far apart that no window reaches from one into the next.
    reach = max(1, window) * tracks.stride
    key, rows = frame + starts.cumsum() * (frame.max() + 2 * reach + 1), np.arange(len(order))
    first, last = np.searchsorted(key, key - reach), np.searchsorted(key, key + reach, "right") - 1
    first = first if window else np.where(last > rows, rows, first)
    velocity = np.empty_like(position)
    with np.errstate(invalid="ignore"):
        velocity[order] = (
            (position[last] - position[first]) * tracks.fps / (frame[last] - frame[first])[:, None]
        )
    (left, right), (bottom, top) = ((float(axis.min()), float(axis.max())) for axis in tracks.position.T[:2])
    gaps = arrangement.nearest_distances(
        tracks.position[tracks.frame == tracks.frame[len(order) // 2]], tracks.torus
    )
    spacing = (
        float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else (float(tracks.extent.max()) or 1.0) / 20
    )
    return Motion(velocity, (left - spacing, bottom - spacing, right + spacing, top + spacing), spacing)


def _starts(tracks: Tracks) -> Array:
    """In track order, which samples are their track's first."""
    return np.r_[True, np.diff(tracks.id[tracks.by_track]) != 0]


def moves_for_counting(tracks: Tracks, world: World) -> tuple[Array, Array]:
    """Where the move to each sample starts and ends, each (samples, 2), as measuring lines should see it.

    Someone on a line still counts as where they came from, so touching it is no crossing. A simulator does not
    write the step through the door, so a track that ends heading off the floor, or within a step of its edge, is carried
    on a little.
    """
    order, starts = tracks.by_track, _starts(tracks)
    position, rows, on_line = tracks.position[order, :2], np.arange(len(order)), np.zeros(len(order), bool)
    step = np.where(starts[:, None], 0, shortest(position - np.roll(position, 1, axis=0), tracks.torus))
    for segment in edges(line.shape for line in world.of_kind("line")):
        (dx, dy), offset = segment[2:] - segment[:2], position - segment[:2]
        length, along = float(lengths(segment[2:] - segment[:2])), offset @ [dx, dy]
        near = np.abs(offset @ [dy, -dx]) <= length * (1e-9 * length + 1e-14 * np.abs(segment).max())
        on_line |= near & (along >= 0) & (along <= length**2)
    held = np.maximum.accumulate(np.where(on_line & ~starts, 0, rows))
    after = position[held]
    came_from = held[np.where(starts, rows, rows - 1)]
    before = np.where(
        on_line[came_from, None], after, position[came_from]
    )  # one who starts on it has no side yet
    if tracks.torus:
        before = after - shortest(after - before, tracks.torus)
    if world.outline is not None:
        ends = np.flatnonzero(np.r_[starts[1:], True])
        onward = position[ends] + 3 * step[ends]
        leaving = ~shapely.intersects_xy(world.outline, *onward.T)
        after[ends[leaving]] = onward[leaving]
        # In a queue the last step that was written can be a halt or a sidestep, and the next a full one.
        gone = ends[~leaving & (tracks.frame[order[ends]] < tracks.frame[-1])]
        ways = shapely.shortest_line(shapely.points(position[gone]), world.outline.boundary)
        out = np.diff(shapely.get_coordinates(ways).reshape(-1, 2, 2), axis=1)[:, 0]
        near = lengths(out) <= np.quantile(lengths(step), 0.95)
        after[gone[near]] = (position[gone] + 2 * out)[near]
    moves = np.empty((2, *position.shape))
    moves[:, order] = before, after
    return moves[0], moves[1]
