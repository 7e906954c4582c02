"""Reads pickles of arrays and plain values, as idtracker.ai and DeepLabCut leave them.

A pickle can run code. Here the few numpy names that such files use get harmless stand-ins, which only
collect bytes, and every other name is refused.
"""

import pickle
from typing import IO, Any

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array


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
    with_arrays = True

    def find_class(self, module: str, name: str, /) -> Any:
        stand_ins = {"_reconstruct": _Array, "ndarray": _Array, "dtype": _Type, "scalar": _scalar}
        if (
            self.with_arrays
            and module in ("numpy", "numpy.core.multiarray", "numpy._core.multiarray")
            and name in stand_ins
        ):
            return stand_ins[name]
        if (module, name) == ("_codecs", "encode"):
            return lambda text, _: str(text).encode("latin-1")
        raise InputError(
            f"it holds a pickled {module}.{name}, which could run code; only arrays and plain values are read"
        )


def unpickle(file: IO[bytes], with_arrays: bool = True) -> Any:
    unpickler = _Unpickler(file, encoding="latin-1")
    unpickler.with_arrays = with_arrays
    try:
        return _plain(unpickler.load(), 0)
    except InputError:
        raise
    except Exception:  # a damaged pickle fails in many ways
        raise InputError("the pickled part of the file is damaged") from None


def _plain(value: Any, depth: int) -> Any:
    """With arrays in place of their stand-ins, as deep as trackers nest them."""
    value = value.value if isinstance(value, _Array) else value
    if isinstance(value, dict) and depth < 2:
        return {key: _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list) and depth == 2:
        return [_plain(item, depth + 1) for item in value]
    return value
