import numpy as np
from parts import viewer_of
from support import scenario

from swarmscope.gui.tools.drawing import tool_for
from swarmscope.gui.tools.mouse import Pointer
from swarmscope.gui.widgets.messages import Messages
from swarmscope.models.core.world import OBSTACLE
from swarmscope.render.visuals.painter import Rect


def at(x, y):
    return Pointer(100 * np.array([x, y]), np.array([x, y], float), False)


def test_a_box_is_one_edit_on_release_and_a_click_with_the_wall_tool_only_hints(qtbot):
    (viewer, sent), messages, said = viewer_of(scenario("vicsek", agents=5)), Messages(), []
    messages.said.connect(said.append)
    viewer.scene.camera.rect = Rect(0, 0, 200, 200)  # 100 pixels to the unit
    box, wall = (tool_for(viewer, messages, OBSTACLE, tool) for tool in OBSTACLE.tools[1:3])
    box.press(at(1, 2))
    box.move(at(2, 2))
    assert box.busy and not sent
    box.release(at(3, 5))
    wall.press(at(1, 1))
    wall.release(at(1, 1))
    assert [command.action.item.shape.bounds for command in sent] == [(1, 2, 3, 5)] and said == [wall.hint]
