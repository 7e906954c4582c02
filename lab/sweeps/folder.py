"""Whether a sweep may start or go on in a folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...models.core.errors import InputError
from ..files.protection import locked
from ..files.writing import write_text
from ..output.folder import JOURNAL, SCENARIO, STUDY, SUMMARY, TABLE, Folder
from ..output.results import essence, inputs_of
from ..scenario.file import to_toml
from .study import Study, load_study, study_toml
from .table import SweepTable, maker_of


def check_folder(study: Study, folder: Path) -> dict[str, str]:
    """Raise `InputError` unless the folder is free, or holds this study, perhaps with fewer values or seeds.

    Returns the texts that describe the study there, but for those that stand there already.
    """
    found, inputs = Folder(folder), inputs_of(study.scenario)
    other = InputError(f"{folder}: it holds another sweep or run, which would be lost; choose another folder")
    if found.holds_run:
        raise other
    found.may_replace([JOURNAL, TABLE, SUMMARY], inputs)
    started = found.has(JOURNAL) and (folder / JOURNAL).stat().st_size
    texts = {STUDY: study_toml(study), SCENARIO: to_toml(study.scenario)}
    if not (found.holds_sweep and found.has(STUDY) and found.has(SCENARIO)):
        if started:
            raise other
        found.may_replace(texts, inputs)
        return texts
    old = load_study(folder / STUDY)
    table = SweepTable(old, folder)
    if table.setting_edited:
        raise InputError(
            f"{folder}: its {SCENARIO} or {STUDY} was edited after runs were made; "
            "undo that edit, or choose another folder"
        )
    rows = table.rows()
    was, now = (
        (essence(s.scenario), s.scenario.steps, s.scenario.time, list(s.vary), s.average)
        for s in (old, study)
    )
    if started and (was != now or not {row.point for row in rows} <= set(study.points())):
        raise other
    if any(row.maker.plugin not in ("", maker_of(study).plugin) for row in rows if not row.error):
        raise InputError(
            f"{folder}: the code of the model {study.scenario.model.name} has changed since the runs there were "
            "made; choose another folder, or put the old code back"
        )
    standing = {STUDY: study_toml(old), SCENARIO: texts[SCENARIO] if was == now else ""}
    texts = {name: text for name, text in texts.items() if text != standing[name]}
    # A sweep grows from its own folder's files, so its study may be an input, if it is as we wrote it.
    found.may_replace(texts, [] if was == now else inputs)
    return texts


@contextmanager
def open_folder(study: Study, folder: Path) -> Iterator[SweepTable]:
    """The folder's table, locked and ready to be added to."""
    with locked(folder):
        texts = check_folder(study, folder)
        if STUDY in texts:
            write_text(folder / STUDY, texts[STUDY])
        if not (folder / JOURNAL).exists():
            write_text(folder / JOURNAL, "")
        if SCENARIO in texts:
            write_text(folder / SCENARIO, texts[SCENARIO])
        yield SweepTable(study, folder)
