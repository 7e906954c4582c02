"""What a Mac's keyboard and trackpad need, as far as another system can show it."""

import sys

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtWidgets import QApplication

from swarmscope.gui.widgets.keys import shortcut


def test_a_pinch_zooms_about_the_fingers(ui):
    camera, widget, pixel = ui.viewer.scene.camera, ui.canvas.widget, np.array([200.0, 150.0])
    scale, under, at = camera.scale, camera.unproject(pixel), QPointF(*pixel)
    kind, pad = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(
        widget, QNativeGestureEvent(kind, pad, 2, at, at, widget.mapToGlobal(at), 0.25, QPointF())
    )
    assert camera.scale == pytest.approx(1.25 * scale) and camera.unproject(pixel) == pytest.approx(under)


def test_no_shortcut_on_a_mac_is_taken_twice_or_belongs_to_the_system(ui, monkeypatch):
    texts = [key.toString() for action in ui.window.menus.actions.values() for key in action.shortcuts()]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        keys = [shortcut(text).toString() for text in texts]
    assert len(set(keys)) == len(keys) > 20 and all(keys)
    assert not {"Ctrl+M", "Ctrl+H", "Ctrl+Alt+H", "Ctrl+Alt+M", "Ctrl+Space", "Ctrl+,", "F11"} & set(keys)
