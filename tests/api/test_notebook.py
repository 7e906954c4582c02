"""In a real Jupyter kernel."""

import base64
import re
import time

import pytest
from support import ROOT, environment, movie_frames

pytestmark = pytest.mark.slow
MODEL = """
import numba, numpy as np, swarmscope

@numba.njit
def pushed(position):
    return position + STRIDE

class Drift(swarmscope.Swarm):
    name = "drift"
    parameters = (swarmscope.Parameter("agents", 5, 0, 9, live=False), swarmscope.Parameter("more", 0.0))
    def start_positions(self, count, rng):
        return np.zeros((count, 2))
    def move(self):
        self.agents["position"] = pushed(self.position) + self.p.more
    @swarmscope.metric("x")
    def x(self):
        return self.position[0, 0]
"""


@pytest.fixture(scope="module")
def kernel(tmp_path_factory):
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel(
        env=environment(), cwd=tmp_path_factory.mktemp("notebook"), startup_timeout=120
    )

    def cell(code, interrupt=False):
        """Everything that it shows. With `interrupt`, the stop button is pressed once a bar appears."""
        shown = []

        def take(message):
            content = message["content"]
            if "data" in content or "ename" in content or "text" in content:
                shown.append(content.get("data", content))
                if interrupt and len(shown) == 1:
                    time.sleep(0.1)
                    manager.interrupt_kernel()

        client.execute_interactive(code, output_hook=take, timeout=240)
        return shown

    yield cell
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_runs_and_results_show_as_pictures_and_a_recording_plays(kernel, tmp_path):
    for code in (
        "import swarmscope; run = swarmscope.Simulation('hunt/fear-wave'); run.step(20)",
        "swarmscope.simulate(run)",
        "run.figure(plot='survivors')",
    ):
        assert base64.b64decode(kernel(code)[-1]["image/png"])[1:4] == b"PNG", code
    page = kernel("run.record(frames=4, size=(320, 240))")[-1]["text/html"]
    (tmp_path / "a.mp4").write_bytes(base64.b64decode(re.search('<video .*base64,(.*?)"', page)[1]))
    assert len(movie_frames(tmp_path / "a.mp4")) == 4


def test_long_work_has_a_bar_and_the_stop_button_leaves_a_usable_run(kernel):
    kernel("import swarmscope; run = swarmscope.Simulation('vicsek', parameters={'agents': 50}).step(1)")
    shown = kernel("run.step(10**7)", interrupt=True)
    assert "<progress" in shown[0]["text/html"] and shown[-1]["ename"] == "KeyboardInterrupt"
    check = "(run.step(3).state['position'] == swarmscope.simulate(run).final['position']).all().item()"
    assert kernel(check)[-1]["text/plain"] == "True"


def test_a_class_in_a_cell_runs_sweeps_and_can_be_redefined(kernel):
    sweep = "swarmscope.sweep('drift', {'more': [0, 10]}, steps=2, workers=1, out=%r)['x'].tolist()"
    for stride in (1, 2):
        assert kernel(f"STRIDE = {stride}\n{MODEL}") == []
        assert (
            kernel("swarmscope.simulate('drift', steps=2).metrics['x'][-1].item()")[-1]["text/plain"]
            == f"{2.0 * stride}"
        )
        assert kernel(sweep % f"sweep{stride}")[-1]["text/plain"] == f"{[2.0 * stride, 2.0 * stride + 20]}"
    assert "has changed" in kernel(sweep % "sweep1")[-1]["evalue"]


def test_the_tutorial_runs_without_a_warning(kernel):
    cells = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.DOTALL
    )
    shown = [item for code in cells for item in kernel(code)]
    assert [item for item in shown if "ename" in item or item.get("name") == "stderr"] == []
    assert (
        "image/png" in shown[-1]
        and kernel("import os; os.path.getsize('order.pdf') > 1000")[-1]["text/plain"] == "True"
    )
    order = kernel("means.iloc[0] > 0.9 > 0.2 > means.iloc[-1]")
    assert "True" in order[-1]["text/plain"]
