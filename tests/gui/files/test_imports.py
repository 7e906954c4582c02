import numpy as np
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from support import CASES

from swarmscope.lab.tracks.reading import read_tracks


def drop(ui, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(
            QPoint(500, 300),
            Qt.DropAction.CopyAction,
            data,
            Qt.MouseButton.LeftButton,
            Qt.KeyboardModifier.NoModifier,
        )
        QApplication.sendEvent(ui.window, event)


def test_a_dropped_plan_is_previewed_asks_for_an_exit_and_empties(ui, tmp_path):
    (tmp_path / "hall.wkt").write_text("POLYGON ((0 0, 8000 0, 8000 6000, 0 6000, 0 0))")

    def choose_unit(dialog):
        if dialog.preview.plan is None:
            return False
        assert "8000 × 6000" in dialog.problem.text()
        dialog.unit.choose("mm")
        dialog.refresh()

    ui.answer(choose_unit, lambda dialog: "8 × 6 m" in dialog.summary.text() and dialog.accept())
    drop(ui, tmp_path / "hall.wkt")
    ui.wait(lambda: ui.frame.box == (0, 0, 8, 6))
    assert "no exit yet" in ui.message and not ui.viewer.snapshot.playing
    ui.settle()
    ui.click(4, 5.97)
    ui.run_to(100.0)
    assert len(ui.frame.id) == 0 and ui.window.isWindowModified()


def test_tracks_ask_for_what_is_missing_then_replay_measure_and_export(ui, tmp_path):
    (tmp_path / "walk.txt").write_text(
        "".join(f"{i} {f} {10 * f} {100 * i}\n" for i in range(3) for f in range(30))
    )

    def complete(dialog):
        if "unit" not in dialog.problem.text():
            return False
        assert dialog.rows.item(1, 2).text() == "10" and len(dialog.paths.paths) == 3
        dialog.unit.setCurrentText("cm")
        dialog.fps.setText("10")
        dialog.accept()

    ui.answer(complete)
    drop(ui, tmp_path / "walk.txt")
    ui.wait(lambda: len(ui.frame.id) == 3)
    ui.run_to(0.0)
    QTest.keyClick(ui.window.timeline, Qt.Key.Key_End)  # a recording can be scrubbed ahead of its playing
    ui.settle()
    assert ui.frame.step == 29
    ui.run_to(0.0)
    ui.tool("Count")
    ui.drag((1.55, -0.5), (1.55, 1.5))
    ui.run_to(5.0)
    assert [mark.text for mark in ui.frame.marks] == ["2 crossed"] and np.allclose(
        ui.frame.values["speed"], 1
    )
    ui.answer(tmp_path / "copy.sqlite")
    ui.do("trajectories")
    ui.finish_tasks()
    assert len(read_tracks(tmp_path / "copy.sqlite").id) == 90


def test_clear_files_open_without_a_question(ui):
    drop(ui, CASES / "depth.csv")
    ui.wait(lambda: ui.frame.position.shape == (4, 3))
    drop(ui, CASES / "yard.geojson")
    ui.wait(lambda: len(ui.frame.id) == 100)
    left, bottom, right, top = ui.frame.box
    assert np.allclose([right - left, top - bottom], [30, 20], atol=0.1)


def test_a_users_model_runs_in_the_window_and_its_error_does_not_end_it(ui, tmp_path, monkeypatch):
    from swarmscope.lab import plugins
    from swarmscope.models import registry

    monkeypatch.setattr(registry, "_added", {})
    monkeypatch.setattr(plugins, "files", [])
    (tmp_path / "mine.py").write_text(
        "from swarmscope import Parameter, Swarm\n"
        "class Mine(Swarm):\n"
        "    name = 'mine'\n"
        "    parameters = (Parameter('agents', 9, 0, 99, live=False), Parameter('drag', 1.0, 0, 2))\n"
        "    def start_positions(self, count, rng):\n"
        "        return rng.random((count, 2))\n"
        "    def move(self):\n"
        "        self.agents['position'] += 0.01 / self.p.drag * self.agents['heading']\n"
    )
    ui.answer(tmp_path / "mine.py")
    ui.do("plugin")
    ui.wait(lambda: len(ui.frame.id) == 9 and ui.frame.step > 2)
    assert "Predator" in ui.window.toolbar.tools
    ui.type_into(ui.window.left.parameters.editors["drag"].entry, "0")
    ui.wait(lambda: "mine.py, line 8" in ui.message)
    step = ui.frame.step
    ui.do("undo")
    ui.do("play")
    ui.wait(lambda: ui.frame.step > step + 2)
