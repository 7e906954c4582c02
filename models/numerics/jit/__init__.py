"""Compiles kernels with numba."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, overload

import numba
from numba.core.typing.templates import AbstractTemplate, infer_global

from .cache import KernelCache, cache_folder
from .fingerprint import is_ours

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering and fusing only: infinities and NaN keep their meaning.
_FAST = {"reassoc", "contract", "arcp", "nsz", "afn"}
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}  # nothing calls them from C
_KERNEL: dict[str, Any] = _COMMON | {"nogil": True, "_nrt": True}
_HELPER: dict[str, Any] = _COMMON | {
    "fastmath": False,
    "_nrt": False,
    "forceinline": True,
    "no_cpython_wrapper": True,
}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, fast: bool = False) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, fast: bool = False) -> Any:
    """Compile a function that Python calls. `fast` lets the compiler reorder sums to vectorise them."""

    def compile_(function: Any) -> Any:
        compiled: Any = numba.njit(fastmath=_FAST if fast else False, **_KERNEL)(function)
        # Users' files are loaded again after each change, and notebooks have no file: neither is cached.
        if is_ours(function) and (folder := cache_folder()):
            with suppress(Exception):
                cache = KernelCache(compiled, folder, _HELPER)
                if _fits(cache, compiled._cache):
                    compiled._cache = cache
        return compiled

    return compile_ if function is None else compile_(function)


def _fits(ours: KernelCache, numbas: Any) -> bool:
    """Whether this numba would call our cache in the way that we expect."""
    return all(
        len(inspect.signature(getattr(numbas, name)).parameters)
        == len(inspect.signature(getattr(ours, name)).parameters)
        for name in ("load_overload", "save_overload")
    )


def helper(function: Function) -> Function:
    """A function for kernels' inner loops. It counts no references, so it cannot allocate.

    Called from Python, it stays plain Python.
    """
    # `register_jitable` would compile it again for each kind of caller: kernel, fast kernel and helper.
    compiled: Any = numba.njit(**_HELPER)(function)

    class Call(AbstractTemplate):
        key = function

        def generic(self, args: Any, kws: Any) -> Any:
            return numba.types.Dispatcher(compiled).get_call_type(self.context, args, kws)

        def get_impl_key(self, sig: Any) -> Any:
            return numba.types.Dispatcher(compiled).get_overload(sig)

    infer_global(function, numba.types.Function(Call))
    return function
