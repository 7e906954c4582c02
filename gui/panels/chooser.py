"""Which model and preset is running, and what to watch for in it."""

import textwrap

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from ...lab.scenario import presets
from ...lab.scenario.scenario import Scenario
from ...models import registry
from ..widgets.basics import Choice, column, icon_button, plain_label, row, tip
from ..widgets.keys import key_name


class Chooser(QWidget):
    chosen = Signal(str)
    gallery_asked = Signal()
    page_asked = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.models, self.presets = (
            Choice(on_choice=self._on_model),
            Choice(on_choice=lambda name: name and self.chosen.emit(name)),
        )
        gallery = icon_button(
            "view-grid-outline",
            f"Gallery: all presets by picture ({key_name('Ctrl+G')})",
            self.gallery_asked.emit,
        )
        self._watch, self._source = plain_label(wrap=True), plain_label(wrap=True, look="quiet")
        form = QFormLayout()
        form.addRow("Model", row(self.models, gallery))
        form.addRow(
            "Preset",
            row(
                self.presets,
                icon_button("book-open-variant", "Equations and source (F1)", self.page_asked.emit),
            ),
        )
        self.setLayout(column(form, self._watch, self._source, margin=8, spacing=4))

    def show_scenario(self, scenario: Scenario, name: str) -> None:
        model, about = scenario.model.name, scenario.about
        titles = registry.titles() | {model: scenario.model.title or model}
        self.models.offer((title, name) for name, title in titles.items())
        self.models.choose(model)
        own = [(preset.about.title, preset.name) for preset in presets.of_model(model)]
        listed = any(name == preset for _, preset in own)
        self.presets.offer(own if listed else [(about.title or "Your scenario", ""), *own])
        self.presets.choose(name if listed else "")
        self._watch.setText(textwrap.shorten(about.watch[:2000], 480, placeholder=" … (F1 has the rest.)"))
        plain = about.fidelity == "ours" and (not listed or about.source.startswith("Our own"))
        facts = [about.source[:200], "" if plain else presets.FIDELITY[about.fidelity]]
        self._source.setText(" · ".join(filter(None, facts)))
        self._source.setToolTip(tip(about.caveat))
        for label in (self._watch, self._source):
            label.setVisible(bool(label.text()))

    def _on_model(self, model: str) -> None:
        if model not in (*registry.families(), *registry.added()):  # tracks are chosen by their file
            return
        own = presets.of_model(model)
        featured = [preset for preset in own if preset.about.featured]
        self.chosen.emit((featured or own)[0].name if own else model)
