"""Keeps kernels' machine code in the user's cache folder.

Numba's own cache sits beside the source, goes stale when something in another file changes, and depends on
the install path. This one names each file by a fingerprint, so it also serves read-only installs and bundles.
It needs a few of numba's private names. Where one of them fails, the kernel is compiled anew.
"""

import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs

from .fingerprint import fingerprint

# Numba's settings that change the code.
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DISABLE_INTEL_SVML", "DEBUGINFO")


@cache
def cache_folder() -> Path | None:
    """The place for compiled kernels. If it cannot be written, each launch compiles anew."""
    chosen = os.environ.get("SWARMSCOPE_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen or platformdirs.user_cache_dir("swarmscope", appauthor=False)) / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / uuid.uuid4().hex  # on Windows, `tempfile` would retry a denied folder for hours
        probe.touch()
        probe.unlink()
    except OSError:
        return None
    return folder


def toolchain() -> list[object]:
    """What the machine code depends on, besides the kernel and the processor."""
    versions = [sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__]
    return versions + [os.environ.get(f"NUMBA_{name}", "") for name in _SETTINGS]


class KernelCache:
    """Stands in for the `_cache` of a numba dispatcher. With a file per signature, processes can share it."""

    def __init__(self, kernel: Any, folder: Path, options: object) -> None:
        self._kernel, self._options, self.cache_path = kernel, options, folder

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._kernel.py_func
        key = fingerprint(self._kernel, signature, codegen.magic_tuple(), self._options, toolchain())
        return self.cache_path / f"{function.__module__.rpartition('.')[2]}.{function.__name__}.{key}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            from numba.core.compiler import CompileResult
            from numba.core.runtime.nrt import rtsys

            # Only this user's own runs write here.
            stored = self._path(signature, context.codegen()).read_bytes()
            # A refresh imports all that numba could compile, which takes half a second. Finished code needs
            # only the runtime, unless it hashes text, as a plug-in's might.
            if b"_numba_hashsecret" in stored or not self._kernel.py_func.__module__.startswith(
                "swarmscope.models."
            ):
                context.refresh()
            rtsys.initialize(context)
            return CompileResult._rebuild(context, *pickle.loads(stored))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        scratch = self.cache_path / uuid.uuid4().hex
        with suppress(Exception):  # a full disk, too, costs only the next launch's time
            from numba.core.serialize import dumps

            if not (result.lifted or result.library.has_dynamic_globals):
                scratch.write_bytes(dumps(result._reduce()))
                scratch.replace(self._path(signature, result.codegen))
        with suppress(OSError):
            scratch.unlink()

    def flush(self) -> None:
        """Numba calls this before it recompiles. Changed code has another fingerprint, so nothing must go."""
