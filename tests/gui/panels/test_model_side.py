from parts import viewer_of
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from support import scenario

from swarmscope.gui.engine.commands import Edit
from swarmscope.gui.panels.model_side import ModelSide
from swarmscope.gui.widgets.messages import Messages
from swarmscope.lab.scenario.events import Set


def test_a_typed_value_becomes_an_edit_and_a_layer_changes_the_scene(qtbot):
    viewer, sent, side = viewer_of(
        scenario("vicsek", agents=5, noise=1.5), lambda viewer: ModelSide(viewer, Messages())
    )
    entry = side.parameters.editors["noise"].entry
    assert entry.text() == "1.5"
    entry.selectAll()
    QTest.keyClicks(entry, "0.25")
    QTest.keyClick(entry, Qt.Key.Key_Return)
    assert sent == [Edit(0, viewer.scene.model, Set({"noise": 0.25}))]
    side.layers.checks["trails"].click()
    assert viewer.scene.view.trails and sent[-1].view.trails
