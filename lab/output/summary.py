"""`summary.json`: a result in brief, and the versions of all that made it."""

import json
import math
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .. import plugins
from ..files.writing import write_text
from .folder import SUMMARY

FORMAT = 1
_NUMERICAL = ("numpy", "scipy", "numba", "llvmlite", "shapely")


@cache
def own_version() -> str:
    return version("swarmscope")


def versions() -> dict[str, Any]:
    found = {"swarmscope": own_version(), "python": platform.python_version()}
    return found | {name: version(name) for name in _NUMERICAL} | {"plugins": dict(plugins.digests)}


def write_summary(folder: Path, summary: dict[str, Any]) -> None:
    whole = {"format": FORMAT, **summary, "versions": versions()}
    if "metrics" in summary:  # JSON has no NaN, so an undefined metric is null
        whole["metrics"] = {
            name: value if isinstance(value, str) or math.isfinite(value) else None
            for name, value in summary["metrics"].items()
        }
    write_text(folder / SUMMARY, json.dumps(whole, indent=2) + "\n")
