"""Starting and loading a user's model, and loading it again whenever its file is saved."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from ...lab import plugins
from ...lab.plugins.editing import with_new_code, write_template
from ...models.core.errors import InputError
from ...models.registry import model_named
from ..dialogs.questions import file_to_open, file_to_save
from ..viewer import Viewer
from ..widgets.messages import Messages
from .documents import Documents

_FILTER = "Python file (*.py)"
_LOOK_EVERY = 300  # ms


class OwnModels(QObject):
    def __init__(self, parent: QWidget, viewer: Viewer, documents: Documents, messages: Messages) -> None:
        super().__init__(parent)
        self._parent, self._viewer, self._documents, self._messages = parent, viewer, documents, messages
        self._seen: dict[Path, object] = {}
        self._loaded: dict[Path, object] = {}
        # Polling also works where a watcher loses track: on network drives, and when an editor renames on saving.
        self.timer = QTimer(self, interval=_LOOK_EVERY)
        self.timer.timeout.connect(self._look)
        self.timer.start()
        self._look()

    def choose_and_load(self) -> None:
        if path := file_to_open(self._parent, "Load a model: its code will be run", _FILTER):
            self._documents.open(self._load(path)[0])

    def start_new(self) -> None:
        if path := file_to_save(self._parent, "New model", "my_model", _FILTER):
            write_template(path)
            self._documents.open(self._load(path)[0])
            self._messages.saved(path, "a model to edit. It runs again whenever you save ")

    def _load(self, path: Path) -> list[str]:
        self._loaded[path.resolve()] = self._seen[path.resolve()] = _stamp(path)
        return [model.name for model in plugins.load_plugin(path)]

    def _look(self) -> None:
        """A file is taken once it has stood still for one look, so that it is not read half written."""
        for path in list(plugins.files):
            stamp = _stamp(path)
            still, self._seen[path] = self._seen.get(path) == stamp, stamp
            if self._loaded.setdefault(path, stamp) != stamp and stamp and still:
                self._reload(path)

    def _reload(self, path: Path) -> None:
        shown = [self._viewer.scenario(slot) for slot in range(len(self._viewer.scenes))]
        try:
            names = self._load(path)
            module = model_named(names[0]).__module__
            if any(own := [scenario.model.__module__ == module for scenario in shown]):
                self._documents.renew([
                    with_new_code(scenario, scenario.model.name if scenario.model.name in names else names[0]) if stale else scenario
                    for scenario, stale in zip(shown, own, strict=True)
                ])  # fmt: skip
        except InputError as error:
            self._messages.complain(f"{error}. The model runs on as it was before")
        else:
            self._messages.withdraw()
            self._messages.say(f"Loaded {path.name} again")


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        return (status := path.stat()).st_mtime_ns, status.st_size
    except OSError:
        return None
