import csv
import signal
import subprocess
import sys
import time
import warnings
from dataclasses import replace

import numpy as np
import pytest
from driver import LEFT, Driver
from PIL import Image
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox
from support import command, environment, movie_frames, scenario, swarmscope, wait_for

from swarmscope.gui.dialogs.help_pages import Page
from swarmscope.gui.engine.commands import SetSpeed
from swarmscope.gui.widgets.busy import BusyBar
from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.events import Set
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.models.registry import families

Button = QMessageBox.StandardButton


def test_parameters_act_live_restart_or_are_refused(ui):
    editors = ui.window.left.parameters.editors
    ui.run_to(1.0)
    ui.type_into(editors["desired_speed"].entry, "2.5")
    run = ui.viewer.snapshot.runs[0]
    assert (run.frame.step, run.values["desired_speed"], run.scenario.events[0].step) == (25, 2.5, 25)
    ui.type_into(editors["desired_speed"].entry, "99")
    assert (
        "out of range" in editors["desired_speed"].problem.text()
        and editors["desired_speed"].entry.text() == "2.5"
    )
    QTest.mouseClick(editors["desired_speed"].reset, LEFT)
    ui.type_into(editors["agents"].entry, "30")
    assert (ui.frame.step, len(ui.frame.id), ui.viewer.snapshot.runs[0].values["desired_speed"]) == (
        0,
        30,
        1.0,
    )
    ui.type_into(editors["agents"].entry, "9000")
    assert "do not fit" in ui.message and editors["agents"].entry.text() == "30"


def test_play_step_seed_and_the_end_of_a_run(ui):
    ui.window.guide.showing_off = False
    first = ui.frame.position.copy()
    ui.do("step")
    assert ui.frame.step == 1
    ui.window.toolbar.seed.setValue(2)
    ui.settle()
    assert ui.frame.step == 0 and not np.array_equal(ui.frame.position, first)
    ui.window.engine.send(SetSpeed(float("inf")))
    ui.do("play")
    ui.wait(lambda: not ui.viewer.snapshot.playing)
    assert len(ui.frame.id) == 0 and ui.screen().std() > 10 and not ui.problems
    assert ui.window.right.plots.plots["inside"][1][0].yData[[0, -1]].tolist() == [100, 0]


def test_a_stall_pauses_and_says_why(ui):
    ui.open(scenario("crowd", agents=3, objects=[]))
    ui.window.engine.send(SetSpeed(float("inf")))
    ui.do("play")
    ui.wait(lambda: not ui.viewer.snapshot.playing and ui.problems)
    assert "no exit" in ui.message


def test_a_saved_run_replays_headless_to_the_same_state(ui, cli, tmp_path):
    ui.do("play")
    for label, point in (("Pillar", (1, 1)), ("Predator", (-1, 0)), ("Add", (0, -2))):
        step = ui.frame.step
        ui.wait(lambda step=step: ui.frame.step > step + 2)
        ui.tool(label)
        ui.click(*point)
    ui.do("play")
    ui.run_to(3.0)
    ui.answer(tmp_path / "mine", tmp_path / "numbers")
    ui.do("save")
    ui.do("metrics")
    ui.finish_tasks()
    assert cli("run", "mine.toml", "--out", "out").code == 0 and not ui.window.isWindowModified()
    assert np.array_equal(np.load("out/final.npz")["position"], ui.frame.position[np.argsort(ui.frame.id)])
    assert (tmp_path / "numbers.csv").read_text() == (tmp_path / "out/metrics.csv").read_text()


def test_unsaved_work_is_asked_about_and_survives_a_crash(ui, tmp_path):
    ui.tool("Pillar")
    ui.click(1, 1)
    ui.answer(Button.Cancel, Button.Cancel)
    ui.window.documents.open("crowd/attacker")
    assert not ui.window.close() and ui.frame.world.of_kind("obstacle")
    ui.window.quit_now()
    later = Driver()
    later.answer(Button.Open)
    later.window.autosave.offer_recovery()
    later.settle()
    assert later.frame.world.of_kind("obstacle") and later.window.isWindowModified()
    later.close()


def test_a_comparison_comes_back_whole_after_a_crash(ui):
    ui.do("fork")
    ui.tool("Pillar")
    ui.click(1, 1)
    ui.window.quit_now()
    later = Driver()
    later.answer(Button.Open)
    later.window.autosave.offer_recovery()
    later.settle()
    assert [len(frame.world.of_kind("obstacle")) for frame in later.viewer.frames] == [0, 1]
    later.close()


def test_the_label_on_screen_follows_an_edit_and_an_export_spares_the_inputs(ui, tmp_path):
    published = next(preset for preset in presets.catalogue() if preset.about.fidelity == "published")
    ui.open(load_scenario(published.name), published.name)
    label, name = ui.window.left.chooser._source, "wall_range"
    assert "As published" in label.text()
    ui.type_into(ui.window.left.parameters.editors[name].entry, "2")
    assert "Altered" in label.text() and name in label.toolTip()
    (tmp_path / "plan.png").write_bytes(b"mine")
    ui.open(replace(load_scenario("vicsek"), files=(tmp_path / "plan.png",)))
    ui.answer(tmp_path / "plan", Button.Yes)
    ui.do("picture")
    assert "it is an input" in ui.message and (tmp_path / "plan.png").read_bytes() == b"mine"


@pytest.mark.slow
def test_recording_drops_no_frame_across_a_resize_and_equals_the_command(ui, cli, tmp_path):
    ui.do("record")
    ui.wait(lambda: ui.window.recording.recorder.movie.frames >= 8)
    ui.window.resize(1001, 601)
    ui.wait(lambda: ui.window.recording.recorder.movie.frames >= 20)
    ui.window.close()  # while it runs and records
    live = movie_frames(next(tmp_path.glob("*.mp4")))
    assert swarmscope("record", presets.FIRST, "--frames", 20, "--out", tmp_path / "b.mp4").returncode == 0
    scripted = movie_frames(tmp_path / "b.mp4")
    # A live movie is encoded in more haste, so each frame is nearest to its twin, but not the same.
    moving = np.ptp(scripted, axis=0) > 30
    live, scripted = (np.array([frame[moving] for frame in film[:20]], int) for film in (live, scripted))
    apart = np.abs(live[:, None] - scripted).mean(axis=2)
    excess = apart - apart.min(axis=1, keepdims=True)  # two frames of one step are alike
    assert excess.diagonal().max() < 1 and excess.diagonal(1).max() > 3 and apart.diagonal().max() < 5


def test_pictures_plots_charts_and_films_are_exported(ui, tmp_path):
    ui.open(load_scenario("eftimie/zigzag"))
    ui.run_to(40.0)

    def film(dialog):
        dialog.pixels.setCurrentText("320x240")
        dialog.kind.choose(".gif")
        dialog.accept()

    def save(dialog):
        dialog.accept()

    ui.answer(tmp_path / "a.png", save, tmp_path / "b.svg", save, tmp_path / "c.pdf", film, tmp_path / "d")
    ui.do("picture")
    ui.do("plots")
    ui.window.right.spectrum.export_asked.emit()
    ui.do("film")
    ui.finish_tasks()
    assert (
        Image.open(tmp_path / "a.png").height == 1800 and ">Time</text>" in (tmp_path / "b.svg").read_text()
    )
    assert len(list(csv.reader((tmp_path / "c-curves.csv").read_text().splitlines()))) > 20
    assert len(movie_frames(tmp_path / "d.gif")) == pytest.approx(
        40 / ui.viewer.snapshot.pace * 30 + 1, abs=1
    )


def test_the_timeline_rewinds_exactly_and_a_fork_takes_its_own_edits(ui):
    bar = ui.window.timeline
    ui.run_to(8.0)
    QTest.mouseClick(bar, LEFT, pos=QPoint(round(bar.x_of(3.0)), 14))
    ui.settle()
    step, position = ui.frame.step, ui.frame.position
    ui.do("restart")
    ui.run_to(step * 0.04)
    assert 70 < step < 80 and np.array_equal(ui.frame.position, position)
    ui.do("fork")
    ui.tool("Pillar")
    ui.click(0, 1)
    ui.run_to(6.0)
    first, second = ui.viewer.frames
    assert first.step == second.step and [len(frame.world.objects) for frame in (first, second)] == [2, 3]
    assert all(len(curve.yData) > 100 for curve in ui.window.right.plots.plots["inside"][1][:2])


@pytest.mark.slow
def test_a_sweep_is_plotted_and_a_click_opens_that_run(ui):
    ui.do("sweep")
    dialog = ui.window.sweeps
    dialog.form.axes[0][0].choose("agents")
    dialog.form.axes[0][1].setText("10, 30")
    dialog.form.seeds.setValue(2)
    dialog.form.workers.setValue(1)
    dialog.shown_metric.choose("evacuation_time")
    dialog.start.click()
    ui.wait(lambda: dialog.task is None)
    assert "4 of 4" in dialog.status.text()
    QTest.qWait(100)
    x, y, _ = next(target for target in dialog.plot.targets if target[0] == 30)
    place = dialog.plot.plot.getViewBox().mapViewToScene(QPointF(x, y))
    QTest.mouseClick(dialog.plot.viewport(), LEFT, pos=dialog.plot.mapFromScene(place))
    ui.settle()
    ui.run_to(60.0)
    assert ui.viewer.snapshot.runs[0].values["agents"] == 30
    assert ui.frame.time in dialog.table.cells("evacuation_time")[1].figures


@pytest.mark.slow
def test_a_sweep_offers_the_whole_length_and_says_which_runs_are_in_no_mean(ui):
    ui.run_to(1.0)
    ui.tool("Pillar")
    ui.click(-2, -2)
    ui.do("sweep")
    dialog = ui.window.sweeps
    assert int(dialog.form.length.text()) == round(ui.viewer.run.length / ui.viewer.run.dt) > 500
    dialog.form.length.setText("300")
    dialog.form.axes[0][0].choose("agents")
    dialog.form.axes[0][1].setText("3, 100, 9000")
    dialog.form.seeds.setValue(2)
    dialog.form.workers.setValue(1)
    dialog.shown_metric.choose("evacuation_time")
    dialog.start.click()
    ui.wait(lambda: dialog.task is None)
    bases = ["2 runs", "0 of 2 runs; 2 unfinished at the last step", "0 of 2 runs; 2 failed"]
    assert [cell.basis for _, _, cell in dialog.plot.marked] == bases
    assert dialog.left_out.isVisible() and "4 of 6 runs" in dialog.left_out.text()


def test_an_edit_made_while_another_model_loads_does_not_reach_it(ui):
    ui.window.documents.adopt(load_scenario("hunt/fear-wave"), "")
    ui.viewer.edit(Set({"contagion": 0.125}))
    ui.settle()
    assert ui.viewer.scene.model.name == "hunt" and ui.viewer.snapshot.runs[0].values["contagion"] != 0.125


def test_quitting_asks_before_it_stops_an_export(ui):
    def endless(report):
        while True:
            report(0, 0)
            time.sleep(0.01)

    ui.window.tasks.start("Exporting", endless, print)
    asked = ui.answer(QMessageBox.StandardButton.No)
    ui.window.close()
    assert not asked and not ui.window.closed and ui.window.tasks.running


def test_the_gallery_searches_and_opens(ui):
    def pick(gallery):
        assert 10 <= gallery.grid.count() <= 16
        QTest.keyClicks(gallery.search, "double-ring")
        QTest.keyClick(gallery.search, Qt.Key.Key_Return)

    ui.answer(pick)
    ui.do("gallery")
    assert ui.window.left.chooser.presets.currentData() == "capelin/double-ring"


def test_every_model_draws_all_its_layers_in_both_themes(ui):
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        for index, name in enumerate(families()):
            ui.open(load_scenario(name))
            ui.do("step")
            for key, choice in ui.window.left.layers.choices.items():
                for option in reversed(range(choice.count())):
                    ui.viewer.change_view({key: choice.itemData(option)})
                    ui.settle()
            if index % 8 == 0:  # a slow test typesets them all
                ui.do("model_page")
            for page in ui.window.findChildren(Page):
                assert ui.viewer.scene.model.source[:15] in page.text.toPlainText()
                page.close()
            assert len(np.unique(ui.screen().reshape(-1, 3) @ [65536, 256, 1])) > 50, name
            if index == 9:
                ui.do("light")
    assert not ui.problems


@pytest.mark.skipif(sys.platform != "linux", reason="uses xdotool and SIGTERM")
@pytest.mark.slow
def test_the_real_program_opens_running_and_closes_cleanly(display):
    env = environment(DISPLAY=display, NUMBA_THREADING_LAYER="workqueue", WAYLAND_DISPLAY="gone")
    with subprocess.Popen(command(), env=env, stderr=subprocess.PIPE, text=True) as process:
        search = ["xdotool", "search", "--all", "--pid", str(process.pid), "--name", "Scare at the door"]
        wait_for(
            lambda: (
                process.poll() is not None
                or subprocess.run(search, env=env, capture_output=True).returncode == 0
            )
        )
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0 and "Traceback" not in process.stderr.read()


def test_the_bar_of_a_long_wait_moves_but_seldom_redraws(ui):
    class Counted(BusyBar):
        drawn = []

        def paintEvent(self, event):
            self.drawn.append(self.value())
            super().paintEvent(event)

    ui.window.statusBar().addPermanentWidget(bar := Counted())
    ui.wait(lambda: bar.drawn and bar.drawn[-1] >= 30)
    assert len(bar.drawn) < 10
    bar.show_progress(7)
    assert bar.text() == "7%"


def test_a_recording_that_outruns_the_window_leaves_the_controls_their_turn(ui):
    shown = []

    def slowly():
        if len(shown) < 20:
            shown.append(time.sleep(0.06))
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)  # as layouts do

    ui.do("record")
    ui.wait(lambda: ui.window.recording.frames > 2)
    ui.viewer.advanced.connect(slowly)
    turns = []
    ui.wait(lambda: turns.append(len(shown)) or len(shown) == 20)
    assert np.diff(turns).max() <= 8
