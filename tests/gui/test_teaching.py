"""The window as a class meets it: things to try, a result at the end, typed places, events and plots."""

import numpy as np
import pytest
from driver import LEFT
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from swarmscope.gui.dialogs.equations import section_for, typeset_markdown
from swarmscope.gui.dialogs.events import EventsDialog
from swarmscope.gui.engine.commands import Play, SetSpeed
from swarmscope.gui.panels.tries import actions_for
from swarmscope.gui.widgets.editors import typeset
from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.file import load_scenario, load_scenarios
from swarmscope.models import registry

FEATURED = [preset.name for preset in presets.catalogue() if preset.about.featured]


def test_models_are_listed_by_their_own_titles():
    assert registry.titles()["hunt"] == "Prey with contagious fear"
    assert all(registry.model_named(name).title == registry.titles()[name] for name in registry.families())


@pytest.mark.parametrize("name", FEATURED)
def test_each_featured_preset_has_tries_that_change_something_and_undo_each_other(name):
    origin = load_scenario(name)
    assert 2 <= len(origin.about.tries) <= 3
    for chosen in origin.about.tries:
        assert origin.changed(chosen.set).setting.differences(origin.setting)
        others = {key for item in origin.about.tries for key in item.set if "." not in key} - set(chosen.set)
        values = actions_for(origin, chosen)[-1].values
        assert all(values[key] == origin.parameters[key] for key in others)


def test_symbols_are_typeset_and_mere_words_left_out():
    assert [typeset(text) for text in ("k_spread", "rho_max", "κ1", "ahead", "<b>")] == [
        "<i>k</i><sub>spread</sub>", "<i>ρ</i><sub>max</sub>", "<i>κ</i><sub>1</sub>", "", "",
    ]  # fmt: skip


@pytest.mark.parametrize(
    "name", [n if n == "vicsek" else pytest.param(n, marks=pytest.mark.slow) for n in registry.families()]
)
def test_every_models_equations_can_be_typeset(qapp, name):
    page = typeset_markdown(section_for(name), "#000000", 1.0)
    assert "<img" in page and "$" not in page and "\\" not in page


def test_a_try_shows_how_noise_destroys_order_and_the_arrow_goes_back_to_the_preset(ui):
    ui.open(load_scenario("vicsek/bands").changed({"agents": 400}))
    order = {}
    for link in "01":
        ui.window.left.tries.linkActivated.emit(link)
        ui.run_to(ui.frame.time + 400)
        order[ui.viewer.run.values["noise"]] = np.hypot(*ui.frame.heading.mean(axis=0))
    assert order[1.0] > 0.8 and order[5.5] < 0.2
    editor = ui.window.left.parameters.editors["noise"]
    assert editor.isVisible() and not ui.window.left.parameters.editors["catch_range"].isVisible()
    editor.reset.click()
    ui.settle()
    assert ui.viewer.run.values["noise"] == 3.6 != ui.viewer.run.scenario.defaults()["noise"]
    ui.window.left.tries.linkActivated.emit("skip")
    ui.settle()
    assert ui.frame.time >= 3000 and ui.viewer.snapshot.playing


def test_the_opening_room_starts_over_until_it_is_touched_and_then_ends_with_its_result(ui):
    window = ui.window
    window.engine.send(SetSpeed(50.0))
    ui.run_to(15.0)
    window.engine.send(Play(True))
    ui.wait(lambda: ui.frame.time < 15.0)
    ui.type_into(window.left.parameters.editors["contagion"].entry, "0.9")
    ui.wait(lambda: "Evacuation time" in ui.message)
    assert [button.text() for button in window.banner.buttons] == ["Again", "Export", "Sweep"]
    window.engine.send(SetSpeed(0.01))
    window.banner.buttons[0].click()
    ui.settle()
    assert ui.frame.time < 1 and not ui.message


def test_a_door_moves_by_exactly_a_metre_and_the_comparison_is_one_document(ui, tmp_path):
    ui.do("fork")
    door = ui.frame.world.of_kind("exit")[0]
    ui.viewer.select(door.id)
    ui.settle()
    inspector = ui.window.right.inspector
    ui.type_into(inspector.placing.fields["x"], f"{door.shape.centroid.x + 1:g}".replace(".", ","))
    ui.answer(tmp_path / "both.toml")
    ui.do("save")
    first, second = (
        Run(run).model.world.get(door.id).shape for run in load_scenarios(tmp_path / "both.toml")
    )
    assert first == door.shape and np.subtract(second.bounds, first.bounds).tolist() == [1, 0, 1, 0]
    assert not ui.window.documents.unsaved()
    ui.open(load_scenario("hunt/fear-wave"), "hunt/fear-wave")
    ui.window.documents.open(str(tmp_path / "both.toml"))
    ui.settle()
    assert [frame.world.get(door.id).shape for frame in ui.viewer.frames] == [first, second]


def test_an_object_is_sized_duplicated_and_flagged_outside_the_room(ui):
    ui.tool("Pillar")
    ui.click(1.0, 1.0)
    ui.viewer.select(ui.frame.world.of_kind("obstacle")[0].id)
    ui.settle()
    inspector = ui.window.right.inspector
    ui.type_into(inspector.placing.fields["diameter"], "0.5")
    inspector.duplicate.click()
    ui.settle()
    ui.settle()
    old, new = (item.shape for item in ui.frame.world.of_kind("obstacle"))
    assert old.bounds[2] - old.bounds[0] == pytest.approx(0.5) and new.area == pytest.approx(old.area)
    assert not old.intersects(new) and ui.viewer.selected.shape == new
    ui.type_into(inspector.placing.fields["x"], "wide")
    assert "wide" in inspector.placing.problem.text()
    ui.type_into(inspector.placing.fields["x"], "40")
    assert "outside the room" in ui.message and "outside the room" in inspector.placing.problem.text()


def test_space_plays_after_a_value_was_typed(ui):
    entry = ui.window.left.parameters.editors["contagion"].entry
    entry.setFocus()
    ui.type_into(entry, "0.5")
    QTest.keyClick(ui.window.windowHandle(), Qt.Key.Key_Space)
    ui.settle()
    assert ui.viewer.snapshot.playing and entry.text() == "0.5"


def test_an_event_is_retimed_changed_and_deleted(ui):
    ui.run_to(1.0)
    ui.type_into(ui.window.left.parameters.editors["contagion"].entry, "0")
    ui.run_to(4.0)
    ui.do("events")
    dialog = ui.window.findChild(EventsDialog)
    assert (dialog.time.text(), dialog.action.text()) == ("1", "set = { contagion = 0.0 }")
    dialog.action.setText("set = { contagion = ")
    dialog.apply.click()
    assert "cannot be read" in dialog.problem.text()
    dialog.action.setText("set = { desired_speed = 0.5 }")
    ui.type_into(dialog.time, "2")
    plain = Run(load_scenario(presets.FIRST))
    plain.advance_to(2.0)
    plain.edit(ui.viewer.run.scenario.events[0].action)
    plain.advance_to(4.0)
    assert ui.viewer.run.values["desired_speed"] == 0.5 and np.array_equal(
        ui.frame.position, plain.frame().position
    )
    dialog.delete.click()
    ui.settle()
    assert not ui.viewer.run.scenario.events and ui.frame.time == 4.0 and not dialog.apply.isEnabled()


def test_plots_have_a_cursor_a_log_scale_and_histograms(ui):
    panel = ui.window.right.plots
    ui.run_to(10.0)
    ui.viewer.change_view({"plots": ["inside"], "histogram": "speed", "log_scale": True})
    ui.settle()
    plot, (curve,) = panel.plots["inside"]
    assert curve.yData[0] == 2 and ui.window.right.histogram.chart.curves[0].y.sum() == 2 * len(ui.frame.id)
    pixel = panel.graphs.mapFromScene(plot.getViewBox().mapViewToScene(QPointF(0.2, 1.9)))
    QTest.mouseMove(panel.graphs.viewport(), pixel)
    ui.wait(lambda: panel.pointed is not None, 5)
    assert ">100</b> at 0." in plot.titleLabel.text
    QTest.mouseClick(panel.graphs.viewport(), LEFT, pos=pixel)
    ui.settle()
    assert ui.frame.time == pytest.approx(0.2, abs=0.12)


@pytest.mark.slow
def test_the_readings_scroll_only_when_the_plots_would_be_squashed(ui):
    side = ui.window.right
    ui.run_to(2)
    assert side.verticalScrollBar().maximum() == 0
    ui.viewer.change_view({"histogram": "speed", "chart": "people_out"})
    ui.viewer.select(agent=int(ui.frame.id[0]))
    ui.run_to(3)
    ui.wait(lambda: side.verticalScrollBar().maximum() > 0, 5)
    assert ui.window.height() == 720
    ui.wait(lambda: min(plot.getViewBox().height() for plot, _ in side.plots.plots.values()) >= 35, 5)


@pytest.mark.slow
def test_clicks_land_where_they_point_while_the_picture_slides_round_a_torus(ui):
    ui.open(load_scenario("kinetic-agents/swarm").changed({"agents": 300}))
    ui.run_to(25)
    slide = ui.viewer.scene.slide
    assert np.abs(slide.shift).max() > 0.2
    row = np.abs(slide.shown(ui.frame.position)).sum(axis=1).argmax()  # far from its neighbours
    agent = ui.frame.id[row]
    ui.click(*slide.shown(ui.frame.position)[row])
    assert ui.frame.inspection.id == agent
    ui.tool("Predator")
    ui.settle()
    assert not slide.shift.any()
