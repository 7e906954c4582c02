"""Names the way in which Kolpas' animals move together. The statistics and rules are our own."""

import math
from typing import NamedTuple

import numpy as np

from ..core.frame import Array

GAITS = ("stationary", "stick-slip", "travelling", "crossing groups", "scattered", "irregular")


def snapshot(x: Array, pace: Array, reach: float, ring: float) -> Array:
    """Mean |pace|, |mean pace|, the share alone or in pairs, and whether a ring (0: none) has no gap."""
    if not len(x):
        return np.full(4, np.nan)
    x = np.sort(x)
    ends = np.flatnonzero(np.diff(x, append=x[0] + ring if ring else np.inf) > reach)
    sizes = np.diff(ends, append=ends[:1] + len(x))
    return np.array([np.abs(pace).mean(), abs(pace.mean()), sizes[sizes <= 2].sum() / len(x), not len(ends)])


class Gait(NamedTuple):
    moving: float
    resting: float
    polarity: float
    strays: float
    gapless: float

    @classmethod
    def of(cls, snapshots: Array) -> "Gait":
        snapshots = snapshots[~np.isnan(snapshots[:, 0])]
        if not len(snapshots):
            return cls(*[math.nan] * 5)
        pace = snapshots[:, 0]
        return cls(*map(float, (np.mean(pace > 0.7), np.mean(pace < 0.3), *snapshots[:, 1:].mean(axis=0))))

    def guess(self) -> str | None:
        if math.isnan(self.moving):
            return None
        if self.moving > 0.8 and self.polarity > 0.7:
            return "travelling"
        if self.strays > 0.25 or self.gapless > 0.5:
            return "scattered"
        if self.resting > 0.9:
            return "stationary"
        if min(self.moving, self.resting) > 0.1:
            return "stick-slip"
        return "crossing groups" if self.moving > 0.5 else "irregular"
