"""Reads a user's class without its source text, which a notebook does not keep."""

import dis
import hashlib
import inspect
import site
import sys
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = tuple({sys.prefix, sys.base_prefix, site.getusersitepackages()})


def is_users(item: Any) -> bool:
    """Whether a class, function or module is neither ours nor a library's."""
    name = item.__name__ if isinstance(item, ModuleType) else str(getattr(item, "__module__", ""))
    if name == "__main__":
        return True
    file = str(getattr(sys.modules.get(name), "__file__", ""))
    top = name.partition(".")[0]
    return not (top == "swarmscope" or top in sys.stdlib_module_names or file.startswith(_LIBRARIES))


def own_members(model: type) -> dict[str, Any]:
    """What the user wrote in this class and its bases."""
    owners = [owner for owner in reversed(model.__mro__) if is_users(owner) or owner is model]
    return {name: member for owner in owners for name, member in vars(owner).items() if name[:2] != "__"}


def functions_of(model: type) -> list[FunctionType]:
    """The class's methods, and the user's functions that they call."""
    return [item for item in _reached(model) if isinstance(item, FunctionType)]


def files_of(model: type) -> set[str]:
    return {function.__code__.co_filename for function in functions_of(model)}


def digest_of(model: type) -> str:
    """Changes with the code and with the constants that it reads, but not with the cell or line it stands in."""
    return hashlib.sha256("\0".join(map(_text, _reached(model))).encode()).hexdigest()


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for item in code.co_consts:
        if isinstance(item, CodeType):
            yield from codes_in(item)


def _reached(model: type) -> list[Any]:
    found: list[Any] = [model]
    seen = {id(model)}
    for item in found:  # it grows on the way
        for part in _parts(item, item is model):
            part = inspect.unwrap(part) if isinstance(part, FunctionType) else part
            if id(part) not in seen or isinstance(part, int | float | str):
                seen.add(id(part))
                found.append(part)
    return found


def _parts(item: Any, root: bool) -> list[Any]:
    if isinstance(item, type):
        own = root or is_users(item)
        return [*item.__bases__, *(v for k, v in vars(item).items() if k[:2] != "__" or callable(v))] * own
    if isinstance(item, property):
        return [item.fget]
    if isinstance(item, staticmethod | classmethod):
        return [item.__func__]
    if not isinstance(item, ModuleType) and hasattr(item, "py_func"):  # compiled by numba
        return [item.py_func]
    if isinstance(item, list | tuple | dict) and len(item) < 1000:
        return [*item, *item.values()] if isinstance(item, dict) else list(item)
    if not (isinstance(item, FunctionType) and is_users(item)):
        return []
    steps = [step for code in codes_in(item.__code__) for step in dis.get_instructions(code)]
    read = [item.__globals__.get(step.argval) for step in steps if step.opname == "LOAD_GLOBAL"]
    names = [step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD")]
    modules = [vars(module) for module in read if isinstance(module, ModuleType) and is_users(module)]
    read += [members[name] for members in modules for name in names if name in members]
    cells = [cell.cell_contents for cell in item.__closure__ or () if "empty" not in repr(cell)[-8:]]
    return [*read, *cells, *(item.__defaults__ or ()), *(item.__kwdefaults__ or {}).values()]


def _text(item: Any) -> str:
    if isinstance(item, FunctionType) and is_users(item):
        codes = [
            (code.co_code, code.co_names, [_text(c) for c in code.co_consts if not isinstance(c, CodeType)])
            for code in codes_in(item.__code__)
        ]
        return repr((item.__name__, codes, getattr(item, "quantity", None)))
    if isinstance(item, np.ndarray) and item.dtype != object:
        return f"{item.shape} {hashlib.sha256(item.tobytes()).hexdigest()}"
    if isinstance(item, set | frozenset):
        return repr(sorted(map(repr, item)))
    text = repr(item)
    return type(item).__name__ if " at 0x" in text or isinstance(item, ModuleType) else text
