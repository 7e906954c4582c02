"""Every speed, turn and neighbour in some clips. Real and simulated tracks go through this same code."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....models.core.frame import Array
from ....models.measures import arrangement, averages
from ....models.numerics.cells import shortest
from ....models.numerics.shapes import lengths, unit
from .neighbours import in_space, surroundings
from .recording import Clip

RINGS = 0.75 * 2.0 ** np.arange(7)  # their outer radii, in usual distances to the nearest neighbour
SPANS = (1, 3, 9)  # turns are taken over so many times the frames that a velocity spans
_MOST_MOVES, _MOST_SIGHTINGS, _MOST_FRAMES, _MOST_PAIRS = 20_000, 5000, 60, 1_000_000

Observations = dict[str, Array]


@dataclass(frozen=True)
class Ruler:
    """The recording's own scales. They make every measure a pure number."""

    interval: float  # s between frames
    lag: int  # frames that a velocity spans
    spacing: float
    people: bool
    unit: str
    individuals: int
    speed: float = 1.0  # the mean, and so the next two
    turn: float = 1.0
    radius: float = 1.0


def observe(clips: Sequence[Clip], ruler: Ruler, whole: bool = True) -> Observations:
    """An array of samples for each name. Only with `whole` do they include the group's shape, which is costly."""
    frames = sum(len(clip.position) for clip in clips)
    size, pairs = ruler.individuals, min(ruler.individuals, 250) * ruler.individuals
    looks = min(_MOST_FRAMES, max(len(clips), min(_MOST_SIGHTINGS // min(size, 250), _MOST_PAIRS // pairs)))
    looks = max(looks, 2000 // size)  # a small group needs many frames, and they are cheap
    found: dict[str, list[Array]] = defaultdict(list)
    for clip in clips:
        path = _Path(clip)
        parts = _motion(path, ruler, math.ceil(frames * size / _MOST_MOVES))
        parts |= _company(path, clip, ruler, math.ceil(frames / looks), whole)
        parts |= {"present": np.isfinite(clip.position[:, :, 0]).sum(axis=1)}
        parts |= {"came": np.array([clip.came]), "went": np.array([clip.went])}
        for name, values in parts.items():
            found[name].append(values)
    return {name: np.concatenate(parts) for name, parts in found.items()}


class _Path:
    """Moves are sums of steps between successive frames. One that spans a gap is NaN."""

    def __init__(self, clip: Clip) -> None:
        steps = shortest(np.diff(clip.position, axis=0, prepend=clip.position[:1]), clip.torus)
        broken = np.isnan(steps[:, :, 0])
        steps[broken] = 0
        self.frames, self._walked, self._breaks = len(steps), steps.cumsum(axis=0), broken.cumsum(axis=0)

    def moves(self, starts: Array, span: int) -> Array:
        moves = self._walked[starts + span] - self._walked[starts]
        moves[self._breaks[starts + span] != self._breaks[starts]] = np.nan
        return moves


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...d,...d->...", a, b)


def _known(values: Array) -> Array:
    return values[np.isfinite(values)]


def _motion(path: _Path, ruler: Ruler, every: int) -> Observations:
    found, seconds = {}, ruler.lag * ruler.interval
    for times in SPANS:
        span = times * ruler.lag
        starts = np.arange(0, path.frames - 2 * span, max(every, times))
        first, second = path.moves(starts, span), path.moves(starts + span, span)
        one, two = lengths(first), lengths(second)
        turned = one * two > 0
        found[f"turn {times}"] = np.arccos((_dot(first, second)[turned] / (one * two)[turned]).clip(-1, 1))
        if times == 1:
            found |= {"speed": _known(one) / seconds, "surge": _known(abs(two - one)) / seconds}
    span = SPANS[-1] * ruler.lag
    starts = np.arange(0, path.frames - span, max(every, SPANS[-1]))
    walked = sum(lengths(path.moves(starts + k, ruler.lag)) for k in range(0, span, ruler.lag))
    moved = np.asarray(walked) > 0
    return found | {"straightness": lengths(path.moves(starts, span))[moved] / np.asarray(walked)[moved]}


def _company(path: _Path, clip: Clip, ruler: Ruler, every: int, whole: bool) -> Observations:
    frames = np.arange(ruler.lag, path.frames - ruler.lag, every)
    if not len(frames):
        return {}
    position, arriving = clip.position[frames], path.moves(frames - ruler.lag, ruler.lag)
    heading = in_space(unit(np.nan_to_num(arriving)))
    near = surroundings(in_space(position), heading, clip.torus, ruler.spacing * RINGS)
    own = heading[near.frame, near.column]
    then = in_space(unit(np.nan_to_num(path.moves(frames, ruler.lag)[near.frame, near.column])))
    headed, steering = own.any(axis=1), own.any(axis=1) & then.any(axis=1)
    found = {
        "nearest": _known(lengths(near.nearest)),
        "bearing": np.arccos(_known(_dot(own, unit(near.nearest))[headed]).clip(-1, 1)),
        "within": near.count.cumsum(axis=1),
        "aligned": _dot(own[:, None], near.headings)[headed],
        "pairs": near.headed[headed],
        # How the next heading relates to the mean heading within each radius, and to the way to each ring.
        "following": _dot(then[:, None], unit(own[:, None] + near.headings.cumsum(axis=1)))[steering],
        "matching": _dot((then - own)[:, None], _across(unit(near.headings), own))[steering],
        "approach": _dot((then - own)[:, None], _across(unit(near.ways), own))[steering],
    }
    if ruler.people:
        density = found["within"][:, 2] / (np.pi * (ruler.spacing * RINGS[2]) ** 2)
        speed = lengths(arriving[near.frame, near.column]) / (ruler.lag * ruler.interval)
        found |= {"density": density, "flow": _known(density * speed)}
    moving = heading.any(axis=2).sum(axis=1)
    found["polarisation"] = lengths(heading.sum(axis=1))[moving > 1] / moving[moving > 1]
    return found | (_shape(position, heading[:, :, : position.shape[2]], clip) if whole else {})


def _across(vectors: Array, heading: Array) -> Array:
    return vectors - _dot(vectors, heading[:, None])[..., None] * heading[:, None]


def _shape(position: Array, heading: Array, clip: Clip) -> Observations:
    rows = []
    for places, ways in zip(position, heading, strict=True):
        if (moving := ways.any(axis=1)).sum() > 1:
            offset = arrangement.from_centre(places[moving], clip.torus)
            rows.append(
                (
                    averages.mean_length(arrangement.spins(offset, ways[moving])),
                    averages.mean(lengths(offset)),
                )
            )
    return dict(zip(("rotation", "radius"), np.reshape(rows, (-1, 2)).T, strict=True))
