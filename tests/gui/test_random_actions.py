"""Does anything, in any order, to the real window. SWARMSCOPE_ACTIONS=10000 makes it a long soak."""

import gc
import os
import random
import threading
import weakref

import psutil
import pytest
from driver import LEFT, Driver
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from swarmscope.gui.files import documents
from swarmscope.lab.scenario import presets

ACTIONS = int(os.environ.get("SWARMSCOPE_ACTIONS", 120))
HEAVY = ("large", "rimea")
MENU = [
    "play",
    "play",
    "step",
    "back",
    "restart",
    "replay",
    "undo",
    "undo",
    "redo",
    "delete",
    "fit",
    "zoom_in",
    "zoom_out",
]
RARE = ["record", "fork", "single", "light", "layout"]


class Monkey:
    def __init__(self, ui, seed):
        self.ui, self.rng = ui, random.Random(seed)
        self.presets = [name for name in presets.paths() if not any(word in name for word in HEAVY)]

    def spot(self):
        widget = self.ui.canvas.widget
        return QPoint(self.rng.randrange(1, widget.width()), self.rng.randrange(1, widget.height()))

    def switch_model(self):
        self.ui.window.left.chooser.chosen.emit(self.rng.choice(self.presets))

    def menu(self):
        self.ui.window.menus.actions[self.rng.choice(MENU)].trigger()

    def rare_menu(self):
        self.ui.window.menus.actions[self.rng.choice(RARE)].trigger()

    def use_a_tool(self):
        self.rng.choice(list(self.ui.window.toolbar.tools.values())).trigger()
        for _ in range(self.rng.randint(1, 3)):
            widget, start = self.ui.canvas.widget, self.spot()
            end = start + QPoint(self.rng.randint(-90, 90), self.rng.randint(-90, 90)) * self.rng.randint(
                0, 1
            )
            QTest.mousePress(widget, LEFT, pos=start)
            QTest.mouseMove(widget, end)
            if self.rng.random() < 0.2:
                self.menu()
                self.ui.pump()
            QTest.mouseRelease(widget, LEFT, pos=end)
        QTest.keyClick(
            self.ui.canvas.widget, self.rng.choice([Qt.Key.Key_Return, Qt.Key.Key_Return, Qt.Key.Key_Escape])
        )

    def change_a_parameter(self):
        editor = self.rng.choice(list(self.ui.window.left.parameters.editors.values()))
        if editor.slider:  # sizes stay small, so that the test stays quick
            editor.slider.setValue(
                self.rng.randint(0, editor.slider.maximum() // (3 if isinstance(editor.value, int) else 1))
            )
        elif editor.check:
            editor.check.click()
        elif editor.choice:
            QTest.keyClick(editor.choice, self.rng.choice([Qt.Key.Key_Down, Qt.Key.Key_Up]))

    def change_the_view(self):
        window = self.ui.window
        self.rng.choice(list(window.left.layers.checks.values())).click()
        for choice in window.left.layers.choices.values():
            QTest.keyClick(choice, self.rng.choice([Qt.Key.Key_Down, Qt.Key.Key_Up]))
        self.rng.choice(window.right.plots.menu.actions()).trigger()
        window.right.plots.tabs.setCurrentIndex(self.rng.random() < 0.2)
        self.ui.scroll(self.spot(), self.rng.randint(-6, 6))

    def scrub(self):
        bar = self.ui.window.timeline
        QTest.mouseClick(bar, LEFT, pos=QPoint(self.rng.randrange(1, bar.width() // 4), 14))

    def resize(self):
        self.ui.window.resize(self.rng.randint(700, 1200), self.rng.randint(450, 720))

    def act(self):
        weights = {
            self.switch_model: 4,
            self.menu: 30,
            self.rare_menu: 5,
            self.use_a_tool: 25,
            self.change_a_parameter: 15,
        }
        weights |= {self.change_the_view: 8, self.scrub: 8, self.resize: 3}
        self.rng.choices(list(weights), list(weights.values()))[0]()
        # Often the next action comes before the run has caught up with this one.
        self.ui.settle() if self.rng.random() < 0.3 else self.ui.pump()


def footprint():
    """Megabytes and threads, with no window open. The kernels' pool starts its threads on demand."""
    gc.collect()
    pool = sum(thread.name.startswith("swarmscope-kernel") for thread in threading.enumerate())
    return psutil.Process().memory_info().rss / 1e6, psutil.Process().num_threads() - pool


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_order_of_actions_crashes_hangs_or_leaks(ui, monkeypatch, tmp_path):
    monkeypatch.setattr(documents, "ask", lambda *_: QMessageBox.StandardButton.Discard)
    footprints = []
    for seed in range(max(4, ACTIONS // 500)):
        monkey = Monkey(Driver(), seed)
        for _ in range(min(500, ACTIONS // 4)):
            monkey.act()
        monkey.ui.close()
        window = weakref.ref(monkey.ui.window)
        del monkey
        footprints.append(footprint())
        assert window() is None
        for movie in tmp_path.glob("*.mp4"):
            movie.unlink()
    print(footprints)
    # The first half loads models and fills the caches.
    settled, last = footprints[len(footprints) // 2], footprints[-1]
    assert last[0] < settled[0] + 200 and last[1] <= settled[1]
