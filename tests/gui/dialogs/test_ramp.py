from parts import viewer_of
from support import scenario

from swarmscope.gui.dialogs.ramp import RampDialog
from swarmscope.lab.scenario.events import Ramp


def test_the_dialog_stays_open_on_a_bad_value_and_then_answers_with_a_ramp(qtbot):
    viewer, _ = viewer_of(scenario("vicsek", agents=5))
    dialog = RampDialog(None, viewer.run, 1.0)
    dialog.target.setText("7")
    dialog.accept()
    assert "out of range" in dialog.problem.text() and dialog.answer is None
    dialog.target.setText("0.5")
    dialog.duration.setText("40")
    dialog.accept()
    assert dialog.answer == Ramp("noise", 0.5, 40)
