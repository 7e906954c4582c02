"""The tools and charts of an egress study, worked with the mouse."""

import pytest
import shapely
from support import scenario

from swarmscope.lab.scenario.file import from_table, to_toml
from swarmscope.lab.scenario.toml import parse_toml


def lobby():
    door = ("exit", "LINESTRING (8 1, 8 3)")
    return scenario("crowd", outline=shapely.box(0, 0, 8, 4).wkt, objects=[door], agents=0)


def choose(ui, label, under):
    toolbar = ui.window.toolbar
    menu = toolbar.widgetForAction(toolbar.tools[under]).menu()
    next(action for action in menu.actions() if action.text() == label).trigger()


def test_an_entrance_a_slow_zone_and_a_timed_exit_are_drawn_act_and_are_saved(ui):
    ui.open(lobby())
    choose(ui, "Entrance", under="Start")
    ui.drag((0, 1), (0, 3))
    choose(ui, "Slow zone", under="Hazard")
    ui.drag((1, -0.1), (3, 4.1))
    choose(ui, "Timed exit", under="Exit")
    ui.drag((4, 4), (5, 4))
    ui.viewer.change_view({"colour": "speed"})
    ui.run_to(29)
    frame, opened = ui.frame, ui.colour_at(4.5, 4)
    slowed = (frame.position[:, 0] > 1.2) & (frame.position[:, 0] < 2.8)
    assert frame.values["speed"][slowed].max() == pytest.approx(0.67, abs=0.02)
    ui.run_to(31)
    assert ui.frame.shut == {"exit-2"} and ui.colour_at(4.5, 4) != opened
    saved = from_table(parse_toml(to_toml(ui.viewer.snapshot.runs[0].scenario)))
    kinds = [item.kind for item in saved.world.objects] + [event.action.item.kind for event in saved.events]
    assert kinds == ["exit", "entrance", "slow", "exit"]


def test_an_entrance_is_bound_to_an_exit_from_a_list(ui):
    ui.open(lobby())
    choose(ui, "Entrance", under="Start")
    ui.drag((0, 1), (0, 3))
    ui.tool("Select")
    ui.click(0, 2)
    choice = ui.window.right.inspector.editors["exit"].choice
    assert [choice.itemText(k) for k in range(choice.count())] == ["any", "exit-1"]
    choice.setCurrentIndex(1)
    choice.activated.emit(1)
    ui.settle()
    assert ui.frame.world.of_kind("entrance")[0].options["exit"] == "exit-1"


def test_an_entrance_off_the_floor_is_refused_in_words(ui):
    ui.open(lobby())
    choose(ui, "Entrance", under="Start")
    ui.drag((2, 4.6), (4, 4.6))
    assert "off the floor" in ui.message and not ui.frame.world.of_kind("entrance")


def test_a_chart_is_chosen_in_the_menu_of_plots_and_follows_the_run(ui):
    ui.open(scenario("crowd", agents=20))
    side = ui.window.right
    assert not side.chart.isVisible()
    next(action for action in side.plots.menu.actions() if action.text() == "People out, by exit").trigger()
    ui.run_to(30)
    ui.wait(lambda: side.chart.chart and side.chart.chart.curves[0].y[-1] == 20)
    assert side.chart.isVisible()
