"""Round numbers for axes, scale bars and colour bars."""

import math
from collections.abc import Sequence

import numpy as np

from ...models.core.frame import Array


def round_step(least: float) -> float:
    """The smallest 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(max(least, 1e-300)))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def ticks(low: float, high: float, most: float) -> Array:
    step = round_step((high - low) / max(most, 1))
    return step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) + 0.0


def number(value: float) -> str:
    return {math.pi: "π", -math.pi: "−π"}.get(value) or f"{value:.6g}".replace("-", "−")


def _sample(values: Array) -> Array:
    return values.ravel()[:: 1 + values.size // 20_000]


class SteadyRange:
    """Round limits that hold the data, and change only when it outgrows them or shrinks a lot."""

    def __init__(self) -> None:
        self._limits: tuple[float, float] | None = None
        self._subject: object = None
        self._held = False

    def hold(self, parts: Sequence[Array]) -> None:
        """Keep to the limits of all these values, so that several pictures share one scale."""
        self.of(np.concatenate([[], *(_sample(part) for part in parts)]), thinned=True)
        self._held = self._limits is not None

    def of(
        self, values: Array, subject: object = None, others: Array | None = None, thinned: bool = False
    ) -> tuple[float, float]:
        """Limits for the values and the `others`. A new `subject` starts afresh."""
        if self._held and self._limits:
            return self._limits
        parts = [values] if others is None else [values, others]
        sample = values if thinned else np.concatenate([_sample(part) for part in parts])
        sample = sample[np.isfinite(sample)]
        if subject != self._subject:
            self._limits, self._subject = None, subject
        if not len(sample):
            return self._limits or (0.0, 1.0)
        low, high = float(sample.min()), float(sample.max())
        if 0 <= low < 0.4 * high or 0 < high - low < 0.02 * low:
            low = 0.0
        if high - low <= 1e-9 * abs(high) + 1e-12:
            low, high = min(low, 0.0), high * 1.5 if high > 1e-12 else 1.0
        if self._limits:
            least, most = self._limits
            slack = 0.05 * (most - least)
            if least - slack <= low and high <= most + slack and high - low > 0.45 * (most - least):
                return self._limits
        step = round_step((high - low) / 10)
        self._limits = step * math.floor(low / step + 1e-6), step * math.ceil(high / step - 1e-6)
        return self._limits
