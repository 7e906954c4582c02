"""Tracks from idtracker.ai: an array (frames, animals, 2), plain or inside a pickled dict.

A pickle can run code. Here the few numpy names that such files use get harmless stand-ins, which only
collect bytes, and every other name is refused.
"""

import math
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...models.core.errors import InputError
from ...models.core.frame import Array
from ..files.reading import check_readable
from ..files.units import PIXELS
from .data import Samples, check_rows

MAX_MEGABYTES = 1000


class _Type:
    def __init__(self, code: str, *_: object) -> None:
        self.code, self.order = str(code), "="

    def __setstate__(self, state: tuple) -> None:
        self.order = state[1]

    def numbers(self, data: Any) -> Array | None:
        if self.code[:1] not in "fiub":
            return None
        raw = data.encode("latin-1") if isinstance(data, str) else data
        return np.frombuffer(raw, np.dtype(self.order + self.code))


class _Array:
    value: Any = None

    def __init__(self, *_: object) -> None:
        pass

    def __setstate__(self, state: tuple) -> None:
        shape, kind, fortran, data = state[-4:]
        if isinstance(data, list):  # of objects
            self.value = data[0] if shape == () else data
        elif (numbers := kind.numbers(data)) is not None:
            self.value = numbers.reshape(shape, order="F" if fortran else "C")


def _scalar(kind: _Type, data: bytes) -> Any:
    return None if (numbers := kind.numbers(data)) is None else numbers.item()


class _Unpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str, /) -> Any:
        stand_ins = {"_reconstruct": _Array, "ndarray": _Array, "dtype": _Type, "scalar": _scalar}
        if module in ("numpy", "numpy.core.multiarray", "numpy._core.multiarray") and name in stand_ins:
            return stand_ins[name]
        if (module, name) == ("_codecs", "encode"):
            return lambda text, _: str(text).encode("latin-1")
        raise InputError(
            f"it holds a pickled {module}.{name}, which could run code; only arrays and plain values are read"
        )


def _plain(value: Any) -> Any:
    return value.value if isinstance(value, _Array) else value


def _load(path: Path) -> Any:
    with path.open("rb") as file:
        version = np.lib.format.read_magic(file)
        read_header = (
            np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        )
        shape, _, kind = read_header(file)
        if kind.hasobject:
            return _plain(_Unpickler(file, encoding="latin-1").load())
    check_rows(math.prod(shape) // 2)
    return np.load(path, allow_pickle=False)


def read_npy(path: Path) -> Samples:
    check_readable(path, MAX_MEGABYTES)
    try:
        content = _load(path)
        facts = content if isinstance(content, dict) else {"trajectories": content}
        points = _plain(facts.get("trajectories"))
        if not (isinstance(points, np.ndarray) and points.ndim == 3 and points.shape[2] == 2):
            raise InputError(f"it must hold trajectories shaped (frames, animals, 2), not {np.shape(points)}")
        check_rows(points.size // 2)
        frame, ids = np.indices(points.shape[:2]).reshape(2, -1)
        samples = Samples(ids, points.reshape(-1, 2).astype(float), frame, assumed_unit=PIXELS)
        samples.fps = float(_plain(facts.get("frames_per_second")) or 0)
        marked = facts.get("setup_points")
        border = _plain(marked.get("border")) if isinstance(marked, dict) else None
        if border is not None and len(border) > 2:
            samples.outline = shapely.MultiPoint(
                np.array([_plain(point) for point in border], float)
            ).convex_hull
        return samples
    except InputError:
        raise
    except Exception as error:  # a damaged pickle fails in many ways
        raise InputError(f"this is not a readable .npy file: {str(error) or type(error).__name__}") from None
