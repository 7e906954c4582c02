"""The bundle leaves out only what is never imported."""

import ast
import runpy
import subprocess
import sys

import pytest
from support import ROOT


def library_imports():
    for top in ("api", "cli", "gui", "lab", "models", "render"):
        for path in (ROOT / top).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import) or (isinstance(node, ast.ImportFrom) and not node.level):
                    yield ast.unparse(node)


@pytest.mark.slow
def test_every_library_loads_without_the_modules_that_the_bundle_leaves_out():
    unused = runpy.run_path(str(ROOT / "packaging" / "slimming.py"))["UNUSED_MODULES"]
    imports = sorted({line for line in library_imports() if "__future__" not in line})
    script = "\n".join(["import sys", f"sys.modules.update(dict.fromkeys({unused}))", *imports])
    result = subprocess.run([sys.executable, "-"], input=script, capture_output=True, text=True)
    assert len(imports) > 100 and result.returncode == 0, result.stderr
