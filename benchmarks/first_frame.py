"""Exits at the first drawn frame, of the app (`ours`) or of a bare window on the same libraries (`bare`).

With `moving` it exits once the app has drawn its tenth step.
"""

import os
import sys


def done(*_: object) -> None:
    print(0, flush=True)
    os._exit(0)


def total(values):  # noqa: ANN001, ANN201
    return values.sum()


if (case := sys.argv.pop()) != "bare":
    from swarmscope.main import main
    from swarmscope.render.scenes.stage import Stage

    draw = Stage.draw
    steps = 10 if case == "moving" else 0
    Stage.draw = lambda *arguments: (draw(*arguments), arguments[2][0].step >= steps and done())
    main()
else:
    import numba
    import numpy as np
    from PySide6.QtWidgets import QApplication, QHBoxLayout, QWidget

    app = QApplication([])
    import pyqtgraph
    from vispy import scene

    window, canvas = QWidget(), scene.SceneCanvas(app="pyside6")
    layout = QHBoxLayout(window)
    layout.addWidget(canvas.native)
    layout.addWidget(pyqtgraph.PlotWidget())
    numba.njit(cache=True)(total)(np.ones(3))
    canvas.events.draw.connect(done, position="last")
    window.resize(1366, 738)
    window.show()
    app.exec()
