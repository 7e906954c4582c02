"""Things to try on a preset, each applied by one click, and a link that skips to its pattern."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from ...lab.scenario.events import Action, Change, Set
from ...lab.scenario.scenario import Scenario
from ...lab.scenario.schema import Try
from ..engine.commands import Play, Restart, Seek
from ..viewer import Viewer
from ..widgets.messages import Messages
from ..widgets.style import theme

_LONG_WAIT = 15  # seconds of watching


def actions_for(origin: Scenario, chosen: Try) -> list[Action]:
    """What the other tries change is put back, so each shows the same whatever was clicked before."""
    target, actions = origin.changed(chosen.set), list[Action]()
    keys = dict.fromkeys(key for item in origin.about.tries for key in item.set)
    for name in dict.fromkeys(key.rpartition(".")[0] for key in keys if "." in key):
        actions.append(Change(name, (item := target.world.get(name)).shape, item.options))
    values = {key: target.parameters[key] for key in keys if "." not in key}
    return [*actions, Set(values)]


class Tries(QLabel):
    def __init__(self, viewer: Viewer, messages: Messages) -> None:
        super().__init__()
        self._viewer, self._pattern_time = viewer, 0.0
        self.setWordWrap(True)
        self.setContentsMargins(8, 0, 8, 8)
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.linkActivated.connect(lambda link: messages.attempt(lambda: self._follow(link)))
        for signal in (viewer.activated, viewer.plots_changed):  # the latter follows a change of theme
            signal.connect(self._show)

    def _show(self) -> None:
        run = self._viewer.run
        links = {str(index): item.label[:60] for index, item in enumerate(run.origin.about.tries[:4])}
        self._pattern_time = run.origin.view.poster or run.length
        if (
            run.origin.expect.checks
            and self._pattern_time > _LONG_WAIT * self._viewer.snapshot.pace
            and (run.origin.view.poster or not run.origin.world.of_kind("exit"))
        ):
            links["skip"] = "Skip to the pattern"
        anchors = (
            f'<a href="{link}" style="color:{theme().cool}; text-decoration:none">{html.escape(text).replace(" ", "&nbsp;")}</a>'
            for link, text in links.items()
        )
        self.setText("Try: " + " · ".join(anchors))
        self.setVisible(bool(links))

    def _follow(self, link: str) -> None:
        viewer, run = self._viewer, self._viewer.run
        if link == "skip":
            viewer.send(Seek(max(self._pattern_time, viewer.snapshot.time), then_play=True))
            return
        chosen = run.origin.about.tries[int(link)]
        for action in actions_for(run.origin, chosen):
            if isinstance(action, Set):  # a value that restarts the run must not be set in vain
                action = Set(
                    {name: value for name, value in action.values.items() if value != run.values[name]}
                )
            if action != Set({}):
                viewer.edit(action)
        if chosen.restart:
            viewer.send(Restart())
        viewer.send(Play(True))
