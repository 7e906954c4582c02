"""Opening, comparing and saving scenarios, and where each run on screen came from."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from ...lab.output.results import inputs_of
from ...lab.scenario import presets
from ...lab.scenario.file import load_scenario, load_scenarios, save_scenario
from ...lab.scenario.scenario import Scenario
from ..dialogs.gallery import Gallery
from ..dialogs.questions import accepted, ask, file_to_open, file_to_save
from ..engine.commands import CompareWith, Fork, KeepOnly, Load
from ..settings import settings
from ..viewer import Viewer
from ..widgets.messages import Messages

_FILTER = "Scenario (*.toml)"
_Button = QMessageBox.StandardButton


@dataclass
class Document:
    """Where one run came from. A revision of -1 means that it exists in no file."""

    name: str = ""
    path: Path | None = None
    saved_revision: int = 0
    shared: bool = False  # the file holds both runs of a comparison


def recent_files() -> list[str]:
    return [name for name in str(settings().value("recent", "")).split("\n") if name]


class Documents(QObject):
    changed = Signal()  # where a run comes from, or whether it is saved

    def __init__(self, parent: QWidget, viewer: Viewer, messages: Messages) -> None:
        super().__init__(parent)
        self._parent, self._viewer, self._messages = parent, viewer, messages
        self._documents = [Document()]

    @property
    def current(self) -> Document:
        return self._documents[min(self._viewer.slot, len(self._documents) - 1)]

    @property
    def stem(self) -> str:
        """A name for exported files."""
        if self.current.path:
            return self.current.path.stem
        title = self.current.name or self._viewer.run.scenario.about.title
        return re.sub(r"\W+", "-", title[:60]).strip("-") or "swarmscope"

    def inputs(self) -> list[Path]:
        """The files that the runs on screen come from. No export may replace one."""
        saved = [document.path for document in self._documents if document.path]
        return saved + [file for run in self._viewer.snapshot.runs for file in inputs_of(run.scenario)]

    def unsaved(self) -> list[int]:
        runs = self._viewer.snapshot.runs if self._viewer.scenes else ()
        pairs = enumerate(zip(self._documents, runs, strict=False))
        return [slot for slot, (document, run) in pairs if run.revision != document.saved_revision]

    def may_discard(self, slots: tuple[int, ...] = (0, 1)) -> bool:
        if not set(self.unsaved()) & set(slots):
            return True
        what = "this comparison" if len(self._documents) > 1 else "this scenario"
        answer = ask(
            self._parent, f"Save your changes to {what}?", _Button.Save | _Button.Discard | _Button.Cancel
        )
        return answer == _Button.Discard or (answer == _Button.Save and self.save())

    # Opening.

    def open(self, *names: str) -> None:
        """Presets or files; two are compared."""
        scenarios = [load_scenario(name) for name in names] if names[1:] else load_scenarios(names[0])
        if self.may_discard():
            self._load(
                scenarios,
                [self._document_for(name) for name in names]
                if names[1:]
                else self._whole(names[0], len(scenarios)),
            )
        self.changed.emit()

    def adopt(self, scenario: Scenario, name: str = "", beside: Scenario | None = None) -> None:
        """Run a scenario that is at hand, or a saved comparison. With no name it counts as unsaved."""
        scenarios = [scenario, beside] if beside else [scenario]
        self._load(scenarios, self._whole(name, len(scenarios)) if name else [Document(saved_revision=-1)])

    def recover(self, scenarios: list[Scenario]) -> None:
        """One run, or a comparison of two, that exist in no file of the user's."""
        self._load(scenarios, [Document(saved_revision=-1) for _ in scenarios])

    def open_scenarios(self, scenarios: list[Scenario]) -> None:
        if self.may_discard():
            self._load(scenarios, [Document() for _ in scenarios])

    def open_from_gallery(self) -> None:
        if accepted(gallery := Gallery(self._parent)):
            self.open(gallery.chosen)

    def choose_and_open(self) -> None:
        if path := file_to_open(self._parent, "Open scenario", _FILTER):
            self.open(str(path))

    def renew(self, scenarios: list[Scenario]) -> None:
        """The runs on screen, with their model's new code. They keep their files."""
        unsaved = self.unsaved()
        documents = [
            replace(item, saved_revision=-(slot in unsaved)) for slot, item in enumerate(self._documents)
        ]
        self._load(scenarios, documents)

    def _document_for(self, name: str) -> Document:
        if not presets.is_file(Path(name)):
            return Document(presets.plain_name(name))
        self._remember(Path(name))
        return Document(path=Path(name).resolve())

    def _whole(self, name: str, runs: int) -> list[Document]:
        return [replace(self._document_for(name), shared=runs > 1) for _ in range(runs)]

    def _load(self, scenarios: list[Scenario], documents: list[Document]) -> None:
        self._messages.say("")
        self._viewer.send(Load(tuple(scenarios)), lambda _: self._set(0, documents))

    def _set(self, slot: int, documents: list[Document]) -> None:
        self._documents[slot:] = documents

    # Comparing.

    def fork(self) -> None:
        if self.may_discard((1,)):
            twin = Document(self._documents[0].name, saved_revision=self._viewer.snapshot.runs[0].revision)
            self._viewer.send(Fork(), lambda _: self._set(1, [twin]))

    def compare_with(self, scenario: Scenario, name: str = "") -> None:
        if self.may_discard((1,)):
            second = self._document_for(name) if name else Document()
            self._viewer.send(CompareWith(scenario), lambda _: self._set(1, [second]))

    def compare_with_preset(self) -> None:
        if accepted(gallery := Gallery(self._parent, "Compare")):
            self.compare_with(load_scenario(gallery.chosen), gallery.chosen)

    def compare_with_file(self) -> None:
        if path := file_to_open(self._parent, "Compare with", _FILTER):
            self.compare_with(load_scenario(path), str(path))

    def stop_comparing(self) -> None:
        slot = self._viewer.slot
        if len(self._documents) > 1 and self.may_discard((1 - slot,)):
            kept = [self._documents[slot]]
            self._viewer.send(KeepOnly(slot), lambda _: self._set(0, kept))

    # Saving.

    def save(self, choose: bool = False) -> bool:
        """A comparison is one file. It never takes the place of a single run's file unasked, nor the reverse."""
        runs, path = self._viewer.snapshot.runs, self._documents[0].path
        shared = len(runs) > 1
        if choose or not path or any(document.shared != shared for document in self._documents):
            what, stem = ("comparison", f"{self.stem}-comparison") if shared else ("scenario", self.stem)
            path = file_to_save(self._parent, f"Save {what}", stem, _FILTER)
        if not path:
            return False
        save_scenario(self.standalone(0), path, self.standalone(1) if shared else None)
        self._documents = [Document("", path, run.revision, shared) for run in runs]
        self._remember(path)
        self.changed.emit()
        self._messages.say(f"Saved {path}")
        return True

    def standalone(self, slot: int) -> Scenario:
        scenario = self._viewer.scenario(slot)
        if len(self._documents) > 1:
            scenario = replace(scenario, view=scenario.view.model_copy(update={"caption": ""}))
        return scenario

    def _remember(self, path: Path) -> None:
        settings().setValue(
            "recent", "\n".join(list(dict.fromkeys([str(path.resolve()), *recent_files()]))[:8])
        )
