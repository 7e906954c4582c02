"""A digest of all that decides a kernel's machine code.

Numba freezes every global that a kernel reads, and copies in every function that it calls. So the digest
follows the kernel's names to their values, into whichever file they lead. Comments and line numbers do not count.
"""

import hashlib
import pickle
from collections.abc import Iterator
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from numba import types


def is_ours(item: Any) -> bool:
    name = item.__name__ if isinstance(item, ModuleType) else getattr(item, "__module__", None)
    return str(name).startswith("swarmscope.")


def fingerprint(*items: Any) -> str:
    """The items may be functions, constants and numba's types."""
    return hashlib.sha256("\0".join(_parts(items, (), set())).encode()).hexdigest()[:24]


def _parts(item: Any, names: tuple[str, ...], seen: set[object]) -> Iterator[str]:
    """`names` are those in the code that reads the item. They tell which of a module's members it uses."""
    if hasattr(item, "py_func") and not isinstance(item, ModuleType):  # a kernel, with its options
        yield repr(sorted((key, _plain(value)) for key, value in item.targetoptions.items()))
        item = item.py_func
    elif hasattr(item, "cache_info"):  # a memoised function, whose name the kernel may use for something else
        item = item.__wrapped__
    if isinstance(item, ModuleType | FunctionType | type):
        yield f"{getattr(item, '__module__', '')} {item.__name__} {getattr(item, '_fields', '')}"
        if is_ours(item) and (item, names) not in seen:
            seen.add((item, names))
            yield from _members(item, names, seen)
    elif isinstance(item, MethodType) and not is_ours(item):  # such as numba's decorators
        yield f"{item.__module__} {item.__qualname__}"
    elif isinstance(item, CodeType):
        yield repr((item.co_code, item.co_exceptiontable, item.co_names, item.co_varnames, item.co_argcount))
        yield from _parts(item.co_consts, names, seen)
    elif isinstance(item, tuple | list | types.BaseTuple):
        # Numba's name for a named tuple leaves out its fields, whose order is built into the code.
        yield f"{len(item)} {getattr(item, '_fields', '')} {getattr(item, 'fields', '')}"
        members: Any = item
        for member in members:
            yield from _parts(member, names, seen)
    elif isinstance(item, np.ndarray):
        yield pickle.dumps(item).hex()
    else:
        yield _plain(item)


def _members(
    item: ModuleType | FunctionType | type, names: tuple[str, ...], seen: set[object]
) -> Iterator[str]:
    if isinstance(item, FunctionType):
        names, known = _names_in(item.__code__), item.__globals__
        closure = [cell.cell_contents for cell in item.__closure__ or ()]
        yield from _parts((item.__code__, item.__defaults__, item.__kwdefaults__, closure), names, seen)
    else:
        known = vars(item)
        yield repr(getattr(item, "_field_defaults", ""))
    for name in names:
        if name in known and name not in getattr(item, "_fields", ()):
            yield from _parts(known[name], names, seen)


def _names_in(code: CodeType) -> tuple[str, ...]:
    inner = (name for item in code.co_consts if isinstance(item, CodeType) for name in _names_in(item))
    return (*code.co_names, *inner)


def _plain(value: Any) -> str:
    """A value whose text holds its address only makes the cache miss."""
    return repr(sorted(map(repr, value)) if isinstance(value, set | frozenset) else value)
