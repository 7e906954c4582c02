"""Short ways to set up runs in tests."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario.file import from_table, load_scenario

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def shared(name):
    """A file of the real-world data kept beside the checkout."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"needs the third-party data file {name}, which is not part of the repository")
    return path


def scenario(model, *, seed=1, outline=None, objects=None, events=(), parameter_set="", **parameters):
    """`objects` are (kind, wkt) or (kind, wkt, options)."""
    table = {"format": 1, "model": model, "seed": seed, "parameters": parameters, "events": list(events)}
    table["parameter_set"] = parameter_set
    if outline is not None or objects is not None:
        listed = [{"kind": kind, "shape": shape, **dict(*rest)} for kind, shape, *rest in objects or ()]
        table["world"] = {"objects": listed} | ({"outline": outline} if outline else {})
    return from_table(table)


def start(model, **details):
    return Run(scenario(model, **details))


def start_preset(name, seed=1, **parameters):
    return Run(load_scenario(name).changed(parameters, seed=seed))


def advance(run, steps):
    for _ in range(steps):
        run.advance()
    return run


def same_bits(first, second):
    a, b = first.model.arrays(), second.model.arrays()
    return a.keys() == b.keys() and all(np.array_equal(a[key], b[key], equal_nan=True) for key in a)


def environment(**extra):
    """For a process of the product: no display unless one is given."""
    dropped = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "SWARMSCOPE_DEBUG")
    kept = {key: value for key, value in os.environ.items() if key not in dropped}
    if "PYTHONPATH" in kept and "PYTHONPATH" in extra:
        extra["PYTHONPATH"] += os.pathsep + kept["PYTHONPATH"]
    return kept | extra


def command(*arguments):
    return [sys.executable, "-m", "swarmscope", *map(str, arguments)]


def swarmscope(*arguments, env=None, **options):
    """The real command, in a process of its own."""
    options |= {"capture_output": True, "encoding": "utf-8", "timeout": 240}
    return subprocess.run(command(*arguments), env=env or environment(), **options)


def kill_with_children(process):
    import psutil

    parent = psutil.Process(process.pid)
    for member in [parent, *parent.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            member.kill()


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def movie_frames(path):
    import av

    with av.open(str(path)) as container:
        return [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
