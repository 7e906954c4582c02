"""A user's model in the window."""

import numpy as np
import pytest
from support import ROOT

import swarmscope
from swarmscope.gui.files import own_models
from swarmscope.lab.scenario.events import Set
from swarmscope.lab.scenario.file import load_scenario

pytestmark = pytest.mark.usefixtures("nothing_stays_loaded")


def test_a_new_model_runs_and_follows_its_file(ui, tmp_path, monkeypatch):
    path = tmp_path / "Vicsek.py"
    monkeypatch.setattr(own_models, "file_to_save", lambda *_: path)
    ui.do("new_model")
    ui.wait(lambda: len(ui.frame.id) == 300 and ui.frame.step > 3)
    ui.viewer.edit(Set({"noise": 1.5}))
    ui.settle()
    text = path.read_text(encoding="utf-8")

    path.write_text(text.replace("def move(self):", "def move(self)"), encoding="utf-8")
    ui.wait(lambda: "SyntaxError" in ui.message, 10)
    assert "Vicsek.py, line" in ui.message and len(ui.frame.id) == 300

    path.write_text(
        text.replace('"agents", 300', '"agents", 12').replace(
            "    title =", "    shared = {'a': 1}\n    title ="
        ),
        encoding="utf-8",
    )
    ui.wait(lambda: len(ui.frame.id) == 12, 10)
    ui.wait(lambda: ui.viewer.run.values["noise"] == 1.5, 10)
    assert not ui.window.banner.isVisible() and ui.window.documents.unsaved() == [0]


@pytest.mark.slow
def test_a_run_from_python_opens_and_its_species_show(ui, tmp_path):
    run = swarmscope.Simulation(
        swarmscope.load_plugin(ROOT / "examples/foxes_and_hares.py")[0], parameters={"agents": 60}
    )
    run.step(5).set(births=0.1)
    (tmp_path / "a.toml").write_text(run.step(20).scenario, encoding="utf-8")
    ui.open(load_scenario(tmp_path / "a.toml"))
    ui.run_to(25)
    assert np.array_equal(ui.frame.position[np.argsort(ui.frame.id)], run.state["position"])
    hare, fox = (ui.colour_at(*ui.frame.position[kind.rows][0]) for kind in ui.frame.species)
    assert np.abs(np.subtract(hare, fox)).max() > 40
    assert [(sign.label, sign.form) for sign in ui.viewer.scene.signs] == [
        ("hare", "disc"),
        ("fox", "dart"),
    ]
