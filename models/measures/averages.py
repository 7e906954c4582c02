"""Means over a group, which are undefined and not an error when nobody is left."""

import math

import numpy as np

from ..core.frame import Array
from ..numerics.shapes import lengths


def mean_row(vectors: Array) -> Array:
    # Column by column is several times faster than `mean(axis=0)` on narrow arrays.
    return np.array([column.sum(dtype=float) for column in vectors.T]) / max(1, len(vectors))


def mean_length(vectors: Array) -> float:
    """The length of the mean row: polarisation for headings, rotation for spins."""
    return float(lengths(mean_row(vectors))) if len(vectors) else math.nan


def mean(values: Array) -> float:
    return float(values.mean(dtype=float)) if len(values) else math.nan


def variation(values: Array) -> float:
    """Standard deviation over mean."""
    return float(values.std()) / mean(values) if values.any() else math.nan
