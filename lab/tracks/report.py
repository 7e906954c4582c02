"""Says how a file of tracks was understood, and what about it looks implausible."""

import math

import numpy as np

from ..files.phrases import counted
from .tracks import Tracks

EMPTY_FRAMES = 1000  # a longer stretch with nobody in it lies between two recordings
_WALKING = (0.08, 4.0)  # m/s, from a dense queue to a run
_FASTEST_ANIMAL = 60.0  # m/s


def speed_window(tracks: Tracks) -> int:
    """How many frames each way a velocity is taken over; with 0, from one frame to the next.

    People sway as they walk, so by custom theirs spans ±5 frames of a video. Here that is held within
    ±0.2 to ±0.35 s. Animals turn within such a time, so theirs spans one frame.
    """
    rate = tracks.fps / tracks.stride
    if not tracks.are_people:
        return 0
    return min(max(5, math.ceil(0.2 * rate - 1e-6)), math.floor(0.35 * rate), 100)


def _length(value: float, tracks: Tracks) -> str:
    if not tracks.in_metres:
        return f"{value:.3g} px" if value < 1000 else f"{value:,.0f} px"
    scale, unit = (1e6, "µm") if tracks.extent.max() < 5e-3 else (1, "m")
    return f"{value * scale:.3g} {unit}" if value * scale < 1000 else f"{value * scale:,.0f} {unit}"


def _duration(seconds: float) -> str:
    scale, unit = next(item for item in ((86400, "days"), (3600, "h"), (0, "s")) if seconds >= 3 * item[0])
    return f"{seconds / (scale or 1):.5g} {unit}"


def understood(tracks: Tracks) -> list[str]:
    """A sentence each: format, columns, unit, rate, who for how long, and the usual speed."""
    count, window = tracks.individuals, speed_window(tracks)
    lines = [
        *tracks.origin,
        f"{counted(count, 'individual')} for {_duration(tracks.steps * tracks.stride / tracks.fps)}, "
        f"in {counted(len(tracks.id), 'sample')}, within {' × '.join(_length(side, tracks) for side in tracks.extent)}"
        + ", in 3-D" * (tracks.dimensions == 3)
        + ".",
    ]
    if math.isfinite(tracks.usual_speed):
        span = f"over ±{counted(window, 'frame')}" if window else "from one frame to the next"
        lines.append(
            f"The usual speed is {_length(tracks.usual_speed, tracks)}/s. Velocities are taken {span}."
        )
    return lines


def doubts(tracks: Tracks) -> list[str]:
    speed, found = tracks.usual_speed, []
    if not math.isfinite(speed):
        found.append("No track has samples in two successive frames, so there are no speeds.")
    elif tracks.in_metres and tracks.kind == "people" and speed and not _WALKING[0] <= speed <= _WALKING[1]:
        found.append(
            f"{speed:.3g} m/s is implausible for people who walk; check the unit and the frame rate."
        )
    elif tracks.in_metres and speed > _FASTEST_ANIMAL:
        found.append(f"{speed:.3g} m/s is implausibly fast; check the unit and the frame rate.")
    if (longest := int(np.diff(tracks.frame).max(initial=0))) > EMPTY_FRAMES * tracks.stride:
        found.append(
            f"Nobody is tracked for {_duration(longest / tracks.fps)}. Such stretches are left out of the means."
        )
    middle, extent = abs(tracks.position[0, :2]), tracks.extent[:2]
    if tracks.in_metres and 0 < extent.max() < 0.02 and middle.min() > 1 and middle.max() <= 180:
        found.append("The coordinates look like longitude and latitude; if they are, give deg as the unit.")
    if (still := [name for name, side in zip("xy", extent, strict=True) if not side]) and extent.any():
        found.append(f"{still[0]} never changes; check that it is the right column.")
    return found
