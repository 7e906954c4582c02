import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from support import ROOT, environment, scenario

from swarmscope.lab.scenario.file import load_scenario

SOLID, RED = [57, 66, 79], [255, 79, 100]


def potential_at(frame, x, y):
    return frame.fields["potential"][np.abs(frame.grid.y - y).argmin(), np.abs(frame.grid.x - x).argmin()]


def test_a_box_changes_the_world_the_field_and_the_pixels(ui):
    before, colour = potential_at(ui.frame, 0, -1), ui.colour_at(0, 0.2)
    ui.tool("Box")
    assert "solid box" in ui.window.status.hint.text()
    ui.drag((-2, 0), (2, 0.5))
    assert ui.frame.world.get("obstacle-1").shape.bounds == pytest.approx((-2, 0, 2, 0.5), abs=0.02)
    assert ui.frame.step == 0 and potential_at(ui.frame, 0, -1) > before + 1
    assert not shapely.contains_xy(shapely.box(-2, 0, 2, 0.5), *ui.frame.position.T).any()
    assert ui.colour_at(0, 0.2) == SOLID != colour
    ui.do("undo")
    assert not ui.frame.world.of_kind("obstacle") and potential_at(ui.frame, 0, -1) == before
    ui.do("redo")
    assert ui.colour_at(0, 0.2) == SOLID


def test_a_predator_appears_raises_the_cost_and_follows_the_mouse(ui):
    before = potential_at(ui.frame, 1, -1)
    ui.tool("Predator")
    ui.click(1, -1)
    assert ui.frame.predator_position[0] == pytest.approx([1, -1], abs=0.02)
    assert potential_at(ui.frame, 1, -1) > before + 3 and ui.colour_at(1, -1) == RED
    ui.tool("Select")
    ui.do("play")
    ui.press(*ui.frame.predator_position[0])
    ui.move(-2, -2.5)
    ui.wait(lambda: np.hypot(*(ui.frame.predator_position[0] - [-2, -2.5])) < 0.03)
    ui.release(-2, -2.5)
    ui.wait(lambda: ui.frame.predator_position[0, 1] > -2.4)


def test_every_other_tool_places_its_object(ui):
    for label, point in (("Pillar", (-2, -2)), ("Hazard", (2, -2)), ("Exit", (-2.95, 1))):
        ui.tool(label)
        ui.click(*point)
    ui.tool("Wall")
    ui.drag((1, 0), (2.95, 0))
    ui.tool("Polygon")
    for point in ((-1, 0), (0, 0), (0, 1)):
        ui.click(*point)
    ui.key(Qt.Key.Key_Return)
    ui.tool("Add")
    ui.click(0, -2)
    world = ui.frame.world
    assert [item.kind for item in world.objects[2:]] == ["obstacle", "hazard", "exit", "obstacle", "obstacle"]
    assert world.get("exit-2").shape.bounds[::2] == (-3, -3) and world.get("obstacle-2").shape.bounds[2] == 3
    assert world.get("obstacle-3").shape.area == pytest.approx(0.5, abs=0.03) and len(ui.frame.id) == 120


def test_select_drag_resize_and_delete(ui):
    ui.tool("Box")
    ui.drag((0, -1), (1, 0))
    ui.tool("Select")
    ui.drag((0.5, -0.5), (-0.5, -1.5))
    assert ui.window.right.inspector.isVisible()
    ui.drag((0, -1), (1, -0.5))
    assert ui.frame.world.get("obstacle-1").shape.bounds == pytest.approx((-1, -2, 1, -0.5), abs=0.04)
    ui.do("delete")
    ui.tool("Erase")
    ui.click(0, 1.8)
    assert [item.id for item in ui.frame.world.objects] == ["exit-1"]


def test_a_shape_is_previewed_and_escape_cancels_it(ui):
    plain = ui.colour_at(2.85, -2.85)
    ui.tool("Box")
    ui.press(2, -2)
    ui.move(2.95, -2.95)
    assert ui.colour_at(2.85, -2.85) != plain
    ui.key(Qt.Key.Key_Escape)
    ui.release(2.95, -2.95)
    assert ui.colour_at(2.85, -2.85) == plain and not ui.viewer.snapshot.runs[0].scenario.events


def test_a_refused_edit_says_why(ui):
    ui.tool("Exit")
    ui.drag((3.3, 0), (3.3, 1))
    assert "off the floor" in ui.message and len(ui.frame.world.objects) == 2


def test_a_sealed_area_is_hatched_and_explained(ui):
    ui.tool("Wall")
    ui.drag((-2.98, -2), (2.98, -2))
    row = ui.pixel((0, -2.9)).y()
    red, _, blue = ui.screen()[row, ui.pixel((-2, 0)).x() : ui.pixel((2, 0)).x()].mean(axis=0)
    assert "no route" in ui.frame.notice and red > blue


def test_clicking_an_animal_shows_its_values_and_zones(ui):
    ui.open(load_scenario("capelin/migration"))
    ui.click(*ui.frame.position[3])
    assert ui.frame.inspection.id == ui.frame.id[3] and len(ui.frame.inspection.zones) == 3
    assert float(ui.window.right.inspector.values["speed"].text()) == pytest.approx(
        ui.frame.inspection.values["speed"], rel=1e-3
    )


def test_painted_food_shows_in_the_field(ui):
    ui.open(scenario("locust", agents=50))
    ui.viewer.change_view({"field": "food"})
    ui.tool("Food")
    ui.drag((-2, 0), (2, 0))
    assert np.nanmax(ui.frame.fields["food"]) > 0 and "amount" in ui.window.right.inspector.editors


def test_a_click_on_a_line_adds_a_bump(ui):
    ui.open(load_scenario("eftimie/zigzag"))
    before, at = ui.frame.space_time.rightward.copy(), QPoint(200, 300)
    QTest.mouseClick(ui.canvas.widget, Qt.MouseButton.LeftButton, pos=at)
    ui.settle()
    where = (ui.frame.space_time.rightward - before).argmax() / len(before) * ui.frame.space_time.right
    assert where == pytest.approx(ui.viewer.scene.point_at(np.array([200, 300]))[0], abs=0.05)
    assert ui.window.right.spectrum.isVisible() and ui.window.right.sketch.isVisible()


def test_in_3d_a_drag_orbits_and_a_click_places_a_predator(ui):
    ui.open(load_scenario("hunt/three-d"))
    widget, camera, left = ui.canvas.widget, ui.viewer.scene.camera, Qt.MouseButton.LeftButton
    orbit = camera.orbit
    QTest.mousePress(widget, left, pos=QPoint(30, 100))
    QTest.mouseMove(widget, QPoint(130, 140))
    QTest.mouseRelease(widget, left, pos=QPoint(130, 140))
    assert camera.orbit != orbit and "Pillar" not in ui.window.toolbar.tools
    expected = camera.unproject(np.array([250, 200]))
    ui.tool("Predator")
    QTest.mouseClick(widget, left, pos=QPoint(250, 200))
    ui.settle()
    assert ui.frame.predator_position[-1] == pytest.approx(expected, abs=1e-3)


@pytest.mark.skipif(sys.platform != "linux", reason="uses xdotool")
@pytest.mark.parametrize("scale", ["1", "1.5", "2"])
@pytest.mark.slow
def test_a_click_lands_within_a_pixel_after_zoom_and_pan(display, scale):
    env = environment(DISPLAY=display, QT_SCALE_FACTOR=scale, PYTHONPATH=str(ROOT / "tests"))
    miss = subprocess.check_output(
        [sys.executable, Path(__file__).with_name("aim.py")], env=env, text=True, timeout=200
    )
    assert float(miss) <= 1
