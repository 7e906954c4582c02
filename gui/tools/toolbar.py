"""Transport, the mouse tools that the present model supports, and recording."""

import math
import random
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QSpinBox, QToolBar, QToolButton, QWidget

from ...models.bases.model import Model
from ..canvas import Canvas
from ..widgets.basics import Choice, column, holding, icon_button, plain_label, row, set_icon, tip
from .drawing import AgentTool, tool_for
from .mouse import MouseTool
from .selection import EraseTool, SelectTool

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, math.inf)


class Toolbar(QToolBar):
    speed_chosen = Signal(float)
    seed_chosen = Signal(int)
    hinted = Signal(str)

    def __init__(self, canvas: Canvas) -> None:
        super().__init__("Tools")
        self.setObjectName("tools")
        self.setMovable(False)
        self.setIconSize(QSize(22, 22))
        self.toggleViewAction().setVisible(False)
        self._canvas, self._group = canvas, QActionGroup(self)
        self._offered: object = None
        self.tools: dict[str, QAction] = {}
        self.speed = Choice(
            (("Max" if s == math.inf else f"{s:g}×", s) for s in SPEEDS), self.speed_chosen.emit
        )
        self.speed.choose(1.0)
        self.speed.setFixedWidth(66)
        self.speed.setToolTip(tip("Playback speed. It does not change the result."))
        self.seed = QSpinBox()
        self.seed.setRange(0, 2**31 - 1)
        self.seed.setKeyboardTracking(False)
        self.seed.setFixedWidth(70)
        self.seed.setToolTip(tip("The same seed gives the same run. Changing it restarts."))
        self.seed.valueChanged.connect(self.seed_chosen)

    def assemble(self, transport: list[QAction], record: QAction, export: QMenu) -> None:
        self.addActions(transport)
        dice = icon_button(
            "dice-5-outline", "A random seed", lambda: self.seed.setValue(random.randrange(1, 10_000))
        )
        for name, control in (("Speed", row(self.speed)), ("Seed", row(self.seed, dice, spacing=0))):
            label = plain_label(name)
            label.setStyleSheet("font-size: 11px")
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            box = holding(column(control, label, spacing=0))
            box.setContentsMargins(4, 0, 0, 0)
            box.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            self.addWidget(box)
        self.addSeparator()
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._after_tools = self.addWidget(gap)
        self.addAction(record)
        button = icon_button("export-variant", "Pictures, movies and numbers")
        button.setText("Export")
        button.setMenu(export)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setIconSize(self.iconSize())
        self.addWidget(button)
        self._fit()

    def resizeEvent(self, event: QResizeEvent, /) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """In a narrow window the buttons lose their labels, so that all stay in view."""
        buttons = [
            item for item in map(self.widgetForAction, self.actions()) if isinstance(item, QToolButton)
        ]
        roomy, styles = self.width() > 200 + 53 * len(buttons), Qt.ToolButtonStyle
        self.setToolButtonStyle(styles.ToolButtonTextUnderIcon if roomy else styles.ToolButtonIconOnly)
        for button in buttons:
            button.setToolButtonStyle(self.toolButtonStyle())
            button.setMinimumWidth(45 if roomy else 28)

    def show_seed(self, seed: int) -> None:
        if seed != self.seed.value() and not self.seed.hasFocus():
            with QSignalBlocker(self.seed):
                self.seed.setValue(min(seed, self.seed.maximum()))

    def offer_tools(self, model: type[Model], dimensions: int) -> None:
        if self._offered == (model, dimensions):
            return
        self._offered, canvas = (model, dimensions), self._canvas
        for action in self.tools.values():
            self.removeAction(action)
            self._group.removeAction(action)
            action.deleteLater()
        self.tools = {}
        if dimensions > 1:
            self._add("Select", "cursor-default", SelectTool.hint, partial(SelectTool, canvas))
        placing = [
            (kind, tool)
            for kind in model.objects
            for tool in kind.tools
            if dimensions == 2 or tool.gesture == "point"
        ]
        for kind, tool in placing:
            self._add(tool.label, tool.icon, tool.hint, partial(tool_for, canvas, kind, tool))
        if model.add_hint:
            self._add(
                "Add",
                "account-multiple-plus",
                model.add_hint,
                partial(AgentTool, canvas, model.add_hint),
            )
        if placing:
            self._add("Erase", "eraser", EraseTool.hint, partial(EraseTool, canvas))
        self._fit()
        self.choose_first()

    def choose_first(self) -> None:
        if self.tools:
            next(iter(self.tools.values())).trigger()
        else:
            self._use(MouseTool(self._canvas))

    def _add(self, label: str, icon: str, hint: str, make: Callable[[], MouseTool]) -> None:
        action = self.tools[label] = QAction(label, self)
        action.setCheckable(True)
        key = str(len(self.tools) % 10) if len(self.tools) <= 10 else ""
        action.setShortcut(key)
        action.setToolTip(tip(f"{hint} Key: {key}" if key else hint))
        action.triggered.connect(lambda: self._use(make()))
        set_icon(action, icon)
        self._group.addAction(action)
        self.insertAction(self._after_tools, action)

    def _use(self, tool: MouseTool) -> None:
        self._canvas.use(tool)
        self._canvas.widget.setFocus()
        self.hinted.emit(tool.hint)
