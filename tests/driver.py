"""Works the real window with mouse and keys."""

import time

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from swarmscope.gui.engine.commands import Seek
from swarmscope.lab.scenario.file import load_scenario
from swarmscope.lab.scenario.presets import FIRST

LEFT = Qt.MouseButton.LeftButton


class Driver:
    def __init__(self, name=FIRST):
        from swarmscope.gui.window import Window

        self.window = Window()
        self.canvas, self.viewer, self.problems = self.window.canvas, self.window.viewer, []
        self.window.engine.failed.connect(self.problems.append)
        self.window.resize(1200, 720)
        self.window.show()
        self.window.activateWindow()
        self.open(load_scenario(name), name)

    def open(self, scenario, name=""):
        self.window.documents.adopt(scenario, name)
        self.window.engine.send(Seek(0.0))
        self.settle()
        self.window.banner.hide()

    def close(self):
        self.window.quit_now()
        assert not self.window.engine.isRunning() and self.window.recording.recorder is None
        for path in self.window.autosave.folder.glob("autosave-*.toml"):
            path.unlink()
        self.window.deleteLater()
        self.pump()

    @property
    def frame(self):
        return self.viewer.frame

    @property
    def message(self):
        return self.window.banner.label.text() if self.window.banner.isVisible() else ""

    def pump(self):
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def wait(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting; the window says {self.message!r}"
            self.pump()
            time.sleep(0.002)

    def settle(self):
        """Until every command is done and drawn."""
        window = self.window

        def caught_up():
            done = self.viewer.scenes and window.viewer.snapshot.commands_done == window.engine.commands_sent
            return done and not window.viewer.snapshot.seeking

        self.wait(caught_up)
        self.canvas.widget.repaint()
        self.pump()

    def run_to(self, time):
        self.window.engine.send(Seek(time))
        self.settle()

    def do(self, action):
        self.window.menus.actions[action].trigger()
        self.settle()

    def tool(self, label):
        toolbar = self.window.toolbar
        QTest.mouseClick(toolbar.widgetForAction(toolbar.tools[label]), LEFT)

    def pixel(self, point):
        return QPoint(*self.viewer.scene.camera.project(np.array(point, float)).round().astype(int).tolist())

    def click(self, *point):
        QTest.mouseClick(self.canvas.widget, LEFT, pos=self.pixel(point))
        self.settle()

    def press(self, *point):
        QTest.mousePress(self.canvas.widget, LEFT, pos=self.pixel(point))

    def move(self, *point):
        QTest.mouseMove(self.canvas.widget, self.pixel(point))

    def release(self, *point):
        QTest.mouseRelease(self.canvas.widget, LEFT, pos=self.pixel(point))
        self.settle()

    def drag(self, start, end):
        self.press(*start)
        self.move(*end)
        self.release(*end)

    def scroll(self, pixel, notches):
        at, none = QPointF(pixel), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(
            self.canvas.widget,
            QWheelEvent(
                at, at, QPoint(), QPoint(0, 120 * notches), *none, Qt.ScrollPhase.NoScrollPhase, False
            ),
        )

    def key(self, key):
        QTest.keyClick(self.canvas.widget, key)
        self.settle()

    def type_into(self, entry, text):
        entry.selectAll()
        QTest.keyClicks(entry, text)
        QTest.keyClick(entry, Qt.Key.Key_Return)
        self.settle()

    def screen(self):
        """The canvas as the X server shows it. `QWidget.grab` would leave it blank."""
        widget = self.canvas.widget
        self.window.banner.hide()
        for _ in range(2):
            widget.repaint()
            QTest.qWait(30)
        image = widget.screen().grabWindow(0).toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        pixels = np.array(image.constBits()).reshape(image.height(), -1, 4)[..., :3].astype(int)
        ratio, corner = widget.devicePixelRatioF(), widget.mapToGlobal(QPoint(0, 0))
        left, top = round(ratio * corner.x()), round(ratio * corner.y())
        return pixels[top : top + round(ratio * widget.height()), left : left + round(ratio * widget.width())]

    def colour_at(self, *point):
        pixel = self.pixel(point) * self.canvas.widget.devicePixelRatioF()
        return self.screen()[pixel.y(), pixel.x()].tolist()

    def answer(self, *replies):
        """Reply to the next dialogs: a path to a file dialog, a button to a question, a function to any."""
        waiting, timer = list(replies), QTimer(self.window, interval=20)

        def reply():
            dialog = QApplication.activeModalWidget()
            if dialog is None or not dialog.isVisible():
                return
            if isinstance(dialog, QFileDialog):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(waiting.pop(0)))
                dialog.accept()
            elif isinstance(dialog, QMessageBox):
                dialog.button(waiting.pop(0)).click()
            elif waiting[0](dialog) is not False:
                waiting.pop(0)
            if not waiting:
                timer.stop()

        timer.timeout.connect(reply)
        timer.start()
        return waiting

    def finish_tasks(self):
        self.wait(lambda: not self.window.tasks.running)
        self.settle()
