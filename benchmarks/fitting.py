"""A whole fit, as a user runs it: two parameters, 300 agents, the default budget and every core."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from timing import Row

_CASES = {
    "vicsek": ("noise=0.5:4", "speed=0.01:0.3"),
    "couzin": ("orientation_width=0.5:12", "speed=1:5"),
    "crowd": ("desired_speed=0.8:2", "time_gap=0.5:1.5"),
}


def _swarmscope(*words: object) -> None:
    subprocess.run([sys.executable, "-m", "swarmscope", *map(str, words)], check=True, capture_output=True)


def fit() -> Iterator[Row]:
    for model, free in _CASES.items():
        with tempfile.TemporaryDirectory() as name:
            run, out = Path(name, "run"), Path(name, "fit")
            _swarmscope("run", model, "--set", "agents=300", "--steps", 600, "--trajectories", "--out", run)
            began = time.perf_counter()
            _swarmscope("fit", run / "trajectories.h5", "--model", model, "--free", *free, "--out", out)
            seconds = time.perf_counter() - began
        yield Row(
            f"Fitting two parameters of `{model}`, 300 agents", "600 frames", seconds, 120, "s", at_most=True
        )
