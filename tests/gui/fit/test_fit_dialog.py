import pytest
import shapely
from driver import LEFT
from fits import write_run
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest


def drop(dialog, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    dialog.dropEvent(
        QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )


@pytest.mark.slow
def test_dropped_tracks_are_fitted_then_play_beside_the_model_which_takes_a_predator(ui, tmp_path):
    ui.do("fit_tracks")
    dialog = ui.window.fits
    assert dialog.width() <= 1366 and dialog.height() <= 700
    QTest.mouseClick(dialog.start, LEFT)
    assert "choose the tracks" in dialog.problem.text().lower()
    drop(dialog, write_run(tmp_path / "short.csv", "couzin", 5, agents=20))
    ui.wait(lambda: "too short" in dialog.problem.text())

    drop(dialog, write_run(tmp_path / "a.csv", "couzin", 80, agents=20, speed=2.0))
    ui.wait(lambda: dialog.form.ranges.rows)
    _, low, high = dialog.form.ranges.rows["speed"]
    assert float(low.text()) < 2 < float(high.text())
    dialog.form.runs.setValue(80)
    dialog.form.workers.setValue(1)
    high.setText("500")
    QTest.mouseClick(dialog.start, LEFT)
    ui.wait(lambda: "from 0 to 100" in dialog.problem.text())
    high.setText("4")
    QTest.mouseClick(dialog.start, LEFT)
    ui.wait(lambda: dialog.watch.isEnabled() and not dialog.task)
    first, last = (item.estimates[0] for item in (dialog.rounds[0], dialog.rounds[-1]))
    assert last.high - last.low < first.high - first.low and last.estimate == pytest.approx(2, rel=0.02)
    assert len(dialog.plot.ci.items) == 2 and "good fit" in dialog.findings.toPlainText()

    QTest.mouseClick(dialog.watch, LEFT)
    ui.finish_tasks()
    real, fitted = ui.viewer.snapshot.runs
    assert fitted.scenario.parameters["speed"] == last.estimate and "tracks" in real.scenario.model.name
    ui.run_to(1.0)
    ui.tool("Predator")
    ui.click(*shapely.get_coordinates(shapely.multipoints(ui.frame.position).centroid)[0] + 3)
    assert len(ui.frame.predator_position) == 1
