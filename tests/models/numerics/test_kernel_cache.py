"""Machine code is kept between launches, and never loaded once it is out of date."""

import importlib
import sys

import numba.core.caching
import numba.core.compiler
import pytest
from numba.core.dispatcher import Dispatcher

import swarmscope
from swarmscope.models import registry
from swarmscope.models.numerics import jit
from swarmscope.models.numerics.jit import fingerprint

FILES = {
    "trial_senses": """
from typing import NamedTuple
import numpy as np
from swarmscope.models.numerics.jit import helper
HEADING, BEARING, GAIN = 0, 1, 1
TABLE = np.array([0, 5])
class Pair(NamedTuple):
    first: int
    second: int
def pair():
    return Pair(first=0, second=7)
@helper
def twice(x, extra=0):
    return 2 * x + extra
""",
    "trial_hopping": """
from swarmscope.models.numerics.jit import kernel
from . import trial_senses as senses
from .trial_senses import HEADING, TABLE, twice
@kernel
def hop(pair):
    return twice(10 + HEADING) * senses.GAIN + TABLE[0] + pair.first
""",
}


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Imports the two files afresh, as part of the package. Gives the kernel's result, and whether it was loaded."""

    def call(old="", new=""):
        for name, text in FILES.items():
            (tmp_path / f"{name}.py").write_text(text.replace(old, new))
        importlib.invalidate_caches()
        try:
            module = importlib.import_module("swarmscope.trial_hopping")
            return module.hop(module.senses.pair()), bool(module.hop.stats.cache_hits)
        finally:
            for name in FILES:
                del sys.modules[f"swarmscope.{name}"], vars(swarmscope)[name]

    (tmp_path / "cache").mkdir()
    monkeypatch.setattr(swarmscope, "__path__", [*swarmscope.__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path / "cache")
    return call


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("HEADING, BEARING,", "BEARING, HEADING,", 22),
        ("0, 1, 1", "0, 1, 3", 60),
        ("[0, 5]", "[4, 5]", 24),
        ("2 * x", "3 * x", 30),
        ("extra=0", "extra=1", 21),
        ("first: int\n    second: int", "second: int\n    first: int", 20),
    ],
    ids=["imported integer", "module's member", "array", "helper", "default", "order of fields"],
)
def test_a_change_in_another_file_is_compiled_anew(launch, old, new, result):
    assert launch() == (20, False)
    assert launch(old, new) == (result, False)


def test_unchanged_code_is_loaded_even_if_it_has_moved_down_its_file(launch):
    assert [launch(), launch(), launch("\n@", "\n# A remark.\n@")] == [(20, False), (20, True), (20, True)]


def test_a_damaged_file_is_replaced(launch, tmp_path):
    launch()
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(file.read_bytes()[:100])
    assert [launch(), launch()] == [(20, False), (20, True)]


@pytest.mark.parametrize("name", ["_reduce", "_rebuild"])
def test_a_numba_that_stores_code_in_another_way_only_compiles_again(launch, monkeypatch, name):
    monkeypatch.delattr(numba.core.compiler.CompileResult, name)
    assert [launch(), launch()] == [(20, False)] * 2


def test_a_numba_that_calls_its_cache_in_another_way_keeps_its_own(launch, monkeypatch):
    monkeypatch.setattr(numba.core.caching.NullCache, "load_overload", lambda self, a, b, more=0: None)
    assert [launch(), launch()] == [(20, False)] * 2


def test_no_kernel_has_an_address_in_its_fingerprint_which_would_compile_it_at_every_launch():
    for name in registry.families():
        registry.model_named(name)
    modules = [module for name, module in sys.modules.items() if name.startswith("swarmscope.models.")]
    kernels = {item for module in modules for item in vars(module).values() if isinstance(item, Dispatcher)}
    parts = {part for item in kernels for part in fingerprint._parts(item, (), set())}
    assert len(kernels) > 50 and [part for part in parts if " at 0x" in part] == []
