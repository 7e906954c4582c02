"""Clicks a pillar in with the X server's own pointer, and prints by how many screen pixels it is drawn off."""

import subprocess

import numpy as np
from driver import Driver
from PySide6.QtCore import QPoint
from support import scenario

from swarmscope.gui.starting.graphics import application, prepare_process

prepare_process()
app = application()
ui = Driver()
ui.open(scenario("crowd", agents=0))
ui.viewer.change_view({"field": ""})
ratio, corner = ui.canvas.widget.devicePixelRatioF(), ui.canvas.widget.mapToGlobal(QPoint(0, 0))
origin = np.round(ratio * np.array([corner.x(), corner.y()])).astype(int)


def pointer(x, y, *then):
    subprocess.run(
        ["xdotool", "mousemove", str(origin[0] + x), str(origin[1] + y), *then, "sleep", "0.05"], check=True
    )
    ui.settle()


before = ui.viewer.scene.camera.scale
pointer(200, 250, "click", "4", "click", "4", "mousedown", "3")
pointer(230, 270, "mouseup", "3")
ui.wait(lambda: ui.viewer.scene.camera.scale > 1.3 * before)
ui.tool("Pillar")
pointer(331, 303, "click", "1")
ui.wait(lambda: ui.frame.world.of_kind("obstacle"))
rows, columns = np.nonzero((ui.screen()[200:400, 230:430] == [57, 66, 79]).all(axis=2))
print(max(abs(230 + columns.mean() - 331), abs(200 + rows.mean() - 303)))
ui.close()
