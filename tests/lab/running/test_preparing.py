import subprocess
import sys

import pytest
from support import environment, swarmscope

USE = """
import shapely
from numba.core import event
from swarmscope.lab.running import preparing
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario import events, file, presets
from swarmscope.models.core.world import WorldObject
with event.install_recorder("numba:compile") as compiled:
    run = Run(file.load_scenario(presets.FIRST))
    run.edit(events.Add(WorldObject("a", "predator", shapely.Point(1, 1))))
    run.edit(events.Add(WorldObject("b", "obstacle", shapely.box(-1, -1, 0, 0))))
    for _ in range(100):
        run.advance()
    run.measure(run.model.quantities("metric"))
print(len(compiled.buffer), len(presets.paths()) - len(preparing.pending()))
"""


@pytest.mark.slow
def test_after_preparing_the_first_preset_its_use_compiles_nothing(tmp_path):
    env = environment(SWARMSCOPE_CACHE=str(tmp_path))
    assert swarmscope("prepare", "--first", env=env).returncode == 0
    assert subprocess.check_output([sys.executable, "-c", USE], env=env, text=True).split() == ["0", "1"]


def test_whoever_waits_is_told_that_a_kernel_is_being_compiled():
    from numba.core import event

    from swarmscope.models.numerics.compiling import compiling
    from swarmscope.models.numerics.jit import kernel

    seen = []

    class Look(event.Listener):
        on_start = on_end = lambda *_: seen.append(compiling.status())

    with event.install_listener("numba:run_pass", Look()):
        for _ in range(2):
            kernel(lambda: 1)()
    assert len(set(seen)) == 2 and seen[0].startswith("Compiling") and not compiling.status()
