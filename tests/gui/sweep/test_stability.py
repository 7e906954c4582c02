from swarmscope.gui.sweep.stability import StabilityDialog
from swarmscope.lab.scenario.file import load_scenario


def test_the_bifurcation_diagram_is_drawn_and_a_bad_range_is_explained(ui):
    assert not ui.window.menus.actions["stability"].isEnabled()
    ui.open(load_scenario("eftimie/travelling-pulse"))
    ui.do("stability")
    dialog = ui.window.findChild(StabilityDialog)
    ui.wait(lambda: dialog.panel.chart)
    assert (
        all(len(curve.x) for curve in dialog.panel.chart.curves[1:])
        and dialog.panel.chart.x_label == "Alignment"
    )
    dialog.values.setText("1:2")
    dialog.draw()
    ui.wait(lambda: "START:STOP:COUNT" in dialog.problem.text())
