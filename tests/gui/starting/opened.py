"""Starts the program as its command does. At the first picture it prints what it draws with, and ends."""

import json
import os
import sys

import numpy as np

from swarmscope.gui.starting import graphics
from swarmscope.main import main
from swarmscope.render.scenes.stage import Stage
from swarmscope.render.visuals import driver


def draw_and_tell(stage, scenes, frames, size, *rest, draw=Stage.draw):
    from PySide6.QtWidgets import QApplication
    from vispy import gloo

    draw(stage, scenes, frames, size, *rest)
    colours = len(np.unique(gloo.read_pixels((0, 0, *size)).view(np.uint32)))
    print(
        json.dumps({"platform": QApplication.platformName(), "driver": driver.name(), "colours": colours}),
        flush=True,
    )
    os._exit(0)


Stage.draw = draw_and_tell
graphics.own_program = lambda: [sys.executable, __file__]
main()
