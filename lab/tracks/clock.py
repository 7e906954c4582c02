"""Puts all tracks on common frames, and finds the rate of those.

The samples must be in the order of id, then time.
"""

import math
from dataclasses import replace

import numpy as np

from ...models.core.errors import InputError
from ...models.core.frame import Array
from ...models.numerics.cells import shortest, wrap
from ...models.numerics.shapes import lengths
from ..files.phrases import counted, left_out
from .samples import MAX_FRAMES, Choices, Samples, check_rows
from .tracks import linked

_PATH_RATE = 10.0  # for tracks that have no frames
_SLOWEST_WALK = 0.15  # m/s
_UNIX = (1e8, 5e9)  # seconds since 1970 that are a date
_SOME = 200_000


def on_frames(samples: Samples, choices: Choices, in_metres: bool) -> tuple[Samples, str]:
    """The samples with `frame` and `fps`, and where the rate comes from, in words."""
    if not 0 <= samples.fps <= 1e6:
        raise InputError(f"the frame rate in the file, {samples.fps:g}, makes no sense")
    samples, given = _one_of_frame_and_time(samples, choices, in_metres), choices.fps
    source = "as the file says" if samples.fps else "by the file's times"
    if samples.frame is None:
        samples, given = _from_times(samples, given)
    elif samples.time is not None and not samples.fps:
        samples.fps = _plain_rate(float(np.ptp(samples.frame)), samples.time)
    if given and not math.isclose(given, samples.fps, rel_tol=2e-3):
        if samples.fps:
            samples.notes.append(
                f"The file's rate is {_in_words(samples.fps)}, but {_in_words(given)} is used, as given."
            )
        samples.fps = given
    assert samples.frame is not None
    samples = _unstaggered(replace(samples, frame=samples.frame.astype(np.int64, copy=False), time=None))
    assert samples.frame is not None
    if (last := int(samples.frame.max())) - (first := int(samples.frame.min())) > MAX_FRAMES:
        raise InputError(f"its frames run from {first} to {last}; the limit is {MAX_FRAMES:,} frames")
    return samples, f"{_in_words(samples.fps)}, {'as given' if choices.fps == samples.fps else source}"


def _in_words(fps: float) -> str:
    return f"{counted(float(f'{fps:g}'), 'frame')} a second" if fps >= 1 else f"a frame every {1 / fps:g} s"


def _waits(ids: Array, moments: Array) -> Array:
    """From each sample to the next of its track; 0 at a track's end."""
    return np.where(np.diff(ids) == 0, np.diff(moments), 0)


def _usual(ids: Array, moments: Array) -> float:
    """The median wait within a track."""
    every = 1 + len(ids) // _SOME
    some = (moments[1::every] - moments[:-1:every])[ids[1::every] == ids[:-1:every]]
    return float(np.quantile(some[some > 0], 0.5, method="lower")) if (some > 0).any() else 0.0


def _one_of_frame_and_time(samples: Samples, choices: Choices, in_metres: bool) -> Samples:
    """Decide which column is the clock, and what bare whole numbers under "time" count."""
    time, frame, rate = samples.time, samples.frame, choices.fps or samples.fps
    if time is None:
        return samples
    if frame is not None and np.ptp(frame) and np.ptp(time):
        per_frame = _usual(samples.id, time) / (_usual(samples.id, frame) or 1)
        starts = np.flatnonzero(np.r_[True, ~linked(samples.id)])
        offsets = time[starts] - per_frame * frame[starts]
        if per_frame and len(starts) > 1 and not np.ptp(frame[starts]) and np.ptp(offsets) > 1.5 * per_frame:
            samples.notes.append("Each track counts its frames from its own start, so the times are used.")
            frame = samples.frame = None
    elif frame is not None:
        if not rate:
            raise InputError("its times do not give a frame rate; give --fps")
        return replace(samples, time=None)
    if samples.in_seconds or (time != time.round()).any():
        return samples
    step = _usual(samples.id, time)
    for scale, name in ((1, "seconds"), (1e3, "milliseconds"), (1e6, "microseconds"), (1e9, "nanoseconds")):
        is_date = _UNIX[0] < time.min() / scale < _UNIX[1]
        if is_date or (
            scale > 1 and step > 1 and frame is None and math.isclose(step * rate, scale, rel_tol=0.03)
        ):
            samples.notes.append(
                f"The times have no unit, and are taken as {name}{' since 1970' * bool(is_date)}."
            )
            return replace(samples, time=time / scale)
    if rate:
        if frame is None:
            samples.notes.append("The times are bare whole numbers, so they are taken to count frames.")
        return replace(samples, frame=time if frame is None else frame, time=None)
    moves = lengths(np.diff(samples.position[:_SOME], axis=0))[np.diff(samples.id[:_SOME]) == 0]
    walking = in_metres and step < 4 and (not len(moves) or np.median(moves) >= _SLOWEST_WALK * step)
    if not (walking or choices.settled or "time" in choices.named()):
        raise InputError(
            f"the times go up in steps of {step:g}, but of what? If they count frames, give --fps. "
            "If they are in s, ms, min or h, say so, as --columns time=NAME:s"
        )
    samples.notes.append(
        "The times are bare whole numbers, and are taken as seconds. If they count frames, give --fps."
    )
    return samples


def _from_times(samples: Samples, given: float) -> tuple[Samples, float]:
    """Frames from times. Also returns the given rate, unless it has been used up as the rate of sampling."""
    assert samples.time is not None
    start = float(samples.time.min())
    time: Array = samples.time - start
    usual, instants = _usual(samples.id, time), np.unique(time)
    if len(instants) == 1:
        return replace(samples, frame=np.zeros(len(time), np.int64), fps=samples.fps or given or 1.0), 0.0
    gaps = np.diff(instants)
    beat = float(gaps[gaps < 1.6 * gaps.min()].mean())  # rounded times give gaps of two sizes
    if (
        usual
        and gaps.min() >= 0.5 * usual * (1 - 1e-6)
        and 1.4 < usual / beat < 2.1
        and (gaps < 1.6 * beat).mean() < 0.9
    ):
        beat = float(gaps[gaps < 2.1 * gaps.min()].mean())
    rate = _plain_rate(float(np.round(gaps / beat).sum()), instants)
    beats = instants * rate
    even = np.abs(beats - beats.round()).max() <= 0.34 and usual * rate < 1.6 and not samples.continuous
    if not even:
        fps = given or samples.fps or (_PATH_RATE if samples.continuous else _sampling_rate(usual or beat))
        _check_span(time, fps)
        if not samples.continuous:
            samples.notes.append(
                "The tracks do not share evenly spaced times, so positions are interpolated to common frames."
            )
        return replace(_interpolated(samples, time * fps), fps=fps), 0.0
    stated = samples.fps or given
    if stated and math.isclose(stated / rate, max(1, round(stated / rate)), rel_tol=0.01):
        if (skip := round(stated / rate)) > 1:
            samples.notes.append(
                f"The file's times are kept, so it holds one frame in {skip} at {stated:g} a second."
            )
        rate = stated
    _check_span(time, rate)
    first = round(start * rate) if abs(start * rate) <= MAX_FRAMES else 0  # a date is no frame number
    return replace(samples, frame=np.round(time * rate).astype(np.int64) + first, fps=rate), given


def _sampling_rate(wait: float) -> float:
    return 1 / float(f"{wait:.3g}") if wait > 1 else float(f"{1 / wait:.4g}")


def _check_span(time: Array, fps: float) -> None:
    if time.max() * fps > MAX_FRAMES:
        raise InputError(
            f"its times span more than {MAX_FRAMES:,} frames at {fps:g} a second, which is the limit; "
            "cut the file, or give a lower --fps"
        )


def _plain_rate(frames: float, times: Array) -> float:
    """A whole number, if the rounding of the times cannot tell the difference."""
    seconds, some = float(np.ptp(times)), times[:: 1 + len(times) // 5000]
    rate = frames / seconds
    grain = 1e-2 if np.abs(100 * some - np.round(100 * some)).max() < 1e-6 else 1e-3
    if round(rate) and abs(frames / round(rate) - seconds) < min(grain, 0.5 / rate):
        return float(round(rate))
    return round(rate, 6) if rate >= 1 else 1 / float(f"{1 / rate:.9g}")


def _unstaggered(samples: Samples) -> Samples:
    """Tracks that keep every few frames, each from another offset, get frames in common."""
    assert samples.frame is not None
    frame = samples.frame
    stride = int(_usual(samples.id, frame))
    if stride <= 1 or not np.ptp(offsets := frame % stride):
        return samples
    values, counts = np.unique(offsets, return_counts=True)
    offset = int(values[counts.argmax()])
    common = _interpolated(samples, (frame - offset) / stride)
    assert common.frame is not None
    common.notes.append(
        f"The tracks have a sample every {stride} frames, but not in the same ones, so positions are interpolated to common frames."
    )
    return replace(common, frame=common.frame * stride + offset)


def _interpolated(samples: Samples, moments: Array) -> Samples:
    """The tracks at every whole value of `moments`. A wait far longer than a track's usual one is a gap."""
    waits, last = np.r_[_waits(samples.id, moments), 0], np.r_[np.diff(samples.id) != 0, True]
    longest = np.inf
    if not samples.continuous:
        track = np.r_[0, last[:-1].cumsum()]
        counts, idle = np.bincount(track), np.bincount(track, waits == 0).astype(np.int64)
        ordered = waits[np.lexsort((waits, track))]
        own = ordered[np.minimum(counts.cumsum() - counts + idle + (counts - idle - 1) // 2, len(waits) - 1)]
        longest = 2.5 * np.where(counts - idle > 2, own, _usual(samples.id, moments))[track]
    bridged = (waits > 0) & (waits < np.maximum(longest, 1.5))
    # A stretch holds the frames from its start up to its end. Before a gap, a sample may lie on a frame itself.
    first = np.ceil(moments - 1e-6).astype(np.int64)
    on_frame = (first - moments < 1e-6) & ((waits > 0) | last)
    counts = np.where(bridged, np.r_[np.diff(first), 0], on_frame)
    check_rows(int(counts.sum()))
    if not counts.any():
        raise InputError("no track lasts from one frame to the next; give a higher --fps")
    row = np.repeat(np.arange(len(waits)), counts)
    frame = first[row] + np.arange(len(row)) - (counts.cumsum() - counts)[row]
    share = np.where(bridged[row], np.maximum(frame - moments[row], 0) / np.maximum(waits[row], 1e-300), 0)[
        :, None
    ]
    way = shortest(
        samples.position[np.minimum(row + 1, len(waits) - 1)] - samples.position[row], samples.torus
    )
    position = samples.position[row] + share * way
    if samples.torus:
        wrap(position, samples.torus)
    short = int(last.sum()) - 1 - int(np.count_nonzero(np.diff(samples.id[row])))
    samples.notes += left_out(short, "track", "too short to reach a common frame")
    return replace(
        samples, id=samples.id[row], position=position, frame=frame, time=None, lines=None, values={}
    )
