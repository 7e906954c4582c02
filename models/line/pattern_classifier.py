"""Names the pattern in a space-time diagram of Eftimie's model. The statistics and rules are our own."""

import math
from functools import cached_property

import numpy as np

from ..core.frame import Array
from ..numerics.convolution import blurred, from_modes, to_modes

PATTERNS = (
    "uniform", "stationary", "comb", "feathers", "breather", "ripples", "travelling pulse", "train",
    "travelling breather", "zigzag", "semi-zigzag", "irregular",
)  # fmt: skip
_LAGS = (5, 10, 20, 40)
_LEAST_ROWS = 50
_GROUP_BLUR = 0.3
_REST_ROWS = 15


class Statistics:
    """Measures of a past of shape (times, 2 headings, cells), each computed when first asked for.

    `individuals` is the head count behind a histogram, or None for true densities.
    """

    def __init__(self, past: Array, length: float, individuals: int | None = None) -> None:
        self._length, self._individuals = length, individuals
        self._blur = 0.04 if individuals is None else 0.1
        mean = np.maximum(2 * past.mean(axis=(1, 2))[:, None], np.float32(1e-30))
        self._density, self._flux = (past[:, 0] + past[:, 1]) / mean, (past[:, 0] - past[:, 1]) / mean

    def guess(self) -> str | None:
        """The first rule that fits, or None while the past is too short to tell."""
        if len(self._density) < _LEAST_ROWS or self._individuals == 0:
            return None
        smooth = self._individuals is None
        if self.contrast < (0.1 if smooth else 0.5):
            return "uniform"
        if abs(self.drift) > 0.25 and self.reversals == 0 and self.resting < 0.15:
            if smooth and self.peaks >= 8 and self.parked > 0.1:
                return "semi-zigzag"
            if smooth and self.rigid < 0.95:
                return "travelling breather"
            return "train" if self.peaks >= (3 if smooth else 12) else "travelling pulse"
        if smooth and self.frozen < 0.3 and self.contrast < 0.7 and abs(self.drift) < 0.25:
            return "ripples"
        if self.moving > 0.45 and self.resting < 0.25 and self.reversals >= 2:
            return "zigzag"
        if self.frozen < 0.6:
            return "semi-zigzag" if self.moving > 0.2 and self.resting > 0.25 else "irregular"
        if not smooth:
            return "stationary"
        if self.frozen > 0.995:
            return "comb" if self.peaks >= 2 * self.groups else "stationary"
        return "breather" if self.breath > 0.05 else "feathers"

    # The whole ring.

    @cached_property
    def _excess(self) -> Array:
        return blurred(self._density, self._blur / self._length) - 1

    @cached_property
    def contrast(self) -> float:
        variance = float(np.mean(self._excess**2))
        if self._individuals is not None:  # chance alone makes a histogram uneven
            variance -= self._length / (2 * math.sqrt(math.pi) * max(1, self._individuals) * self._blur)
        return math.sqrt(max(0.0, variance))

    @cached_property
    def drift(self) -> float:
        return float(self._flux.mean())

    @cached_property
    def frozen(self) -> float:
        variance = float(self._excess.var())
        return float(self._excess.mean(axis=0).var()) / variance if variance else math.nan

    @cached_property
    def rigid(self) -> float:
        if len(self._excess) <= _LAGS[-1]:
            return math.nan
        size = np.sqrt((self._excess**2).sum(axis=1, keepdims=True))
        modes = to_modes(self._excess / np.maximum(size, np.float32(1e-30)), 1)
        matches = (from_modes(modes[lag:] * modes[:-lag].conj(), self._excess.shape[1:]) for lag in _LAGS)
        return min(float(match.max(axis=1).mean()) for match in matches)

    @cached_property
    def _peak_polarities(self) -> list[Array]:
        excess = self._excess[::-3]
        polarity = blurred(self._flux[::-3], self._blur / self._length) / np.maximum(excess + 1, 1e-6)
        return [local[prominent_peaks(row, 0.15)] for row, local in zip(excess, polarity, strict=True)]

    @cached_property
    def peaks(self) -> float:
        return float(np.median([len(row) for row in self._peak_polarities]))

    @cached_property
    def parked(self) -> float:
        polarity = np.concatenate(self._peak_polarities)
        return float(np.mean(np.abs(polarity) < 0.15)) if len(polarity) else math.nan

    # The heaviest group. Opposite zigzags cancel in the whole ring's drift, so one group is followed.

    @cached_property
    def _labels(self) -> Array:
        """Each cell's group, counted from 1 in each row; 0 between groups."""
        dense = blurred(self._density, _GROUP_BLUR / self._length) > 1
        labels = np.cumsum(dense & ~np.roll(dense, 1, axis=1), axis=1)
        return np.where(labels == 0, labels[:, -1:], labels) * dense

    @cached_property
    def groups(self) -> float:
        return float(np.median(self._labels.max(axis=1)))

    @cached_property
    def _followed(self) -> Array:
        inside = np.ones(self._labels.shape, bool)
        for t, (labels, density) in enumerate(zip(self._labels, self._density, strict=True)):
            masses = np.bincount(labels, density * (inside[t - 1] if t else 1))[1:]
            if not masses.any():
                masses = np.bincount(labels, density)[1:]
            if len(masses):
                inside[t] = labels == 1 + masses.argmax()
        return inside

    @cached_property
    def _group_mass(self) -> Array:
        return np.maximum((self._density * self._followed).sum(axis=1), 1e-30)

    @cached_property
    def _polarity(self) -> Array:
        polarity = (self._flux * self._followed).sum(axis=1) / self._group_mass
        return np.convolve(polarity, np.ones(3) / 3, "valid")

    @cached_property
    def _widths(self) -> Array:
        """The standard deviation of the group's positions in each row, as a share of the ring."""
        weight = self._density * self._followed / self._group_mass[:, None]
        turns = np.arange(weight.shape[1], dtype=np.float32) / weight.shape[1]
        offset = turns + np.angle(to_modes(weight, 1)[:, 1:2]) / (2 * np.pi)
        return np.sqrt((weight * (offset - np.rint(offset)) ** 2).sum(axis=1).clip(0))

    @cached_property
    def width(self) -> float:
        """The length of an even group with the same standard deviation."""
        return math.sqrt(12) * self._length * float(self._widths.mean())

    @cached_property
    def breath(self) -> float:
        return float(self._widths.std() / self._widths.mean()) if self._widths.any() else math.nan

    @cached_property
    def moving(self) -> float:
        return float(np.mean(np.abs(self._polarity) > 0.2))

    @cached_property
    def reversals(self) -> float:
        return float(np.count_nonzero(np.diff(np.sign(self._polarity[np.abs(self._polarity) > 0.2]))))

    @cached_property
    def resting(self) -> float:
        edges = np.flatnonzero(np.diff(np.abs(self._polarity) < 0.15, prepend=False, append=False))
        spells = edges[1::2] - edges[::2]
        return float(spells[spells >= _REST_ROWS].sum() / len(self._polarity))


def prominent_peaks(ring: Array, share: float) -> list[int]:
    """The maxima that rise above the dips on both sides by more than `share` of the range."""
    # scipy.signal would do this too, but importing it stalls a live run for seconds.
    cells = (ring.argmin() + np.arange(len(ring) + 1)) % len(ring)
    turns = np.flatnonzero(np.diff(np.diff(ring[cells]) > 0, append=True)) + 1
    least, peaks = share * float(np.ptp(ring)), []
    extreme, top = float(ring.min()), None  # the height of the last dip, or of the candidate `top`
    for cell, height in zip(cells[turns].tolist(), ring[cells[turns]].tolist(), strict=True):
        if height > extreme + (least if top is None else 0):
            extreme, top = height, cell
        elif top is None:
            extreme = min(extreme, height)
        elif height < extreme - least:
            peaks.append(top)
            extreme, top = height, None
    return peaks
