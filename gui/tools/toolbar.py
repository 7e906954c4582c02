"""Transport, the mouse tools that the present model supports, and recording."""

import math
import random
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QResizeEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QSpinBox, QToolBar, QToolButton, QWidget

from ..engine.commands import Restart, SetSpeed
from ..viewer import Viewer
from ..widgets.basics import Choice, column, holding, icon_button, plain_label, row, set_icon, tip
from ..widgets.messages import Messages
from .drawing import AgentTool, tool_for
from .mouse import MouseTool
from .selection import EraseTool, SelectTool

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, math.inf)


class Toolbar(QToolBar):
    tool_chosen = Signal(object)

    def __init__(self, viewer: Viewer, messages: Messages) -> None:
        super().__init__("Tools")
        self.setObjectName("tools")
        self.setMovable(False)
        self.setIconSize(QSize(22, 22))
        self.toggleViewAction().setVisible(False)
        self._viewer, self._messages, self._group = viewer, messages, QActionGroup(self)
        self._offered: object = None
        self.tools: dict[str, QAction] = {}
        self.speed = Choice(
            (("Max" if s == math.inf else f"{s:g}×", s) for s in SPEEDS),
            lambda speed: viewer.send(SetSpeed(speed)),
        )
        self.speed.choose(1.0)
        self.speed.setFixedWidth(66)
        self.speed.setToolTip(tip("Playback speed. It does not change the result."))
        self.seed = QSpinBox()
        self.seed.setRange(0, 2**31 - 1)
        self.seed.setKeyboardTracking(False)
        self.seed.setFixedWidth(70)
        self.seed.setToolTip(tip("The same seed gives the same run. Changing it restarts."))
        self.seed.valueChanged.connect(lambda seed: viewer.send(Restart(seed)))
        viewer.activated.connect(self._offer_tools)
        viewer.caught_up.connect(self._show_seed)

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

    def _show_seed(self) -> None:
        seed = self._viewer.run.scenario.seed
        if seed != self.seed.value() and not self.seed.hasFocus():
            with QSignalBlocker(self.seed):
                self.seed.setValue(min(seed, self.seed.maximum()))

    def _offer_tools(self) -> None:
        model, dimensions = self._viewer.scene.model, self._viewer.frame.dimensions
        if self._offered == (model, dimensions):
            return
        self._offered, needs = (model, dimensions), (self._viewer, self._messages)
        for action in self.tools.values():
            self.removeAction(action)
            self._group.removeAction(action)
            action.deleteLater()
        self.tools = {}
        if dimensions > 1:
            self._add("Select", "cursor-default", SelectTool.hint, partial(SelectTool, *needs))
        placing = [
            (kind, tool)
            for kind in model.objects
            for tool in kind.tools
            if dimensions == 2 or tool.gesture == "point"
        ]
        for kind, tool in placing:
            self._add(tool.label, tool.icon, tool.hint, partial(tool_for, *needs, kind, tool), tool.under)
        if model.add_hint:
            self._add(
                "Add",
                "account-multiple-plus",
                model.add_hint,
                partial(AgentTool, *needs, model.add_hint),
            )
        if placing:
            self._add("Erase", "eraser", EraseTool.hint, partial(EraseTool, *needs))
        self._fit()
        self.choose_first()

    def choose_first(self) -> None:
        if self.tools:
            next(iter(self.tools.values())).trigger()
        else:
            self.tool_chosen.emit(MouseTool(self._viewer, self._messages))

    def _add(self, label: str, icon: str, hint: str, make: Callable[[], MouseTool], under: str = "") -> None:
        number = 1 + sum(action in self.actions() for action in self.tools.values())
        action = self.tools[label] = QAction(label, self)
        action.setCheckable(True)
        key = str(number % 10) if number <= 10 and not under else ""
        action.setShortcut(key)
        action.setToolTip(tip(f"{hint} Key: {key}" if key else hint))
        action.triggered.connect(lambda: self.tool_chosen.emit(make()))
        set_icon(action, icon)
        self._group.addAction(action)
        if under:
            self._tuck(action, self.tools[under])
        else:
            self.insertAction(self._after_tools, action)

    def _tuck(self, action: QAction, host: QAction) -> None:
        """Put a tool in the menu of another's button, which then shows whichever was chosen last."""
        button = self.widgetForAction(host)
        assert isinstance(button, QToolButton)
        for item in (action,) if button.menu() else (host, action):
            if not button.menu():
                button.setMenu(QMenu(button))
                button.menu().setToolTipsVisible(True)
            button.menu().addAction(item)
            item.triggered.connect(partial(button.setDefaultAction, item))
        button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        button.setProperty("tucks", True)  # the style sheet then leaves room for the arrow
        button.style().unpolish(button)
        button.style().polish(button)
