"""The window opens with a picture, or says why it cannot."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from PySide6.QtWidgets import QMessageBox
from support import ROOT, environment, swarmscope, wait_for

from swarmscope.gui.settings import state_folder
from swarmscope.gui.starting import background, graphics
from swarmscope.gui.starting.no_console import without_console
from swarmscope.render import display as displays

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Mesa's variables, X11 or Wayland")


def opened(**variables):
    program = [sys.executable, ROOT / "tests/gui/starting/opened.py", "open", "vicsek/order"]
    result = subprocess.run(
        program, env=environment(**variables), capture_output=True, text=True, timeout=200
    )
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@linux_only
def test_a_broken_driver_gives_way_to_software(display):
    found = opened(DISPLAY=display, LIBGL_ALWAYS_SOFTWARE="1", GALLIUM_DRIVER="absent")
    assert "llvmpipe" in found["driver"] and found["colours"] > 50


@linux_only
def test_if_software_draws_nothing_either_there_is_one_plain_message(display):
    result = swarmscope(env=environment(DISPLAY=display, GALLIUM_NOOP="1"))
    assert (
        result.returncode == 1 and result.stderr.count("\n") == 1 and "nothing can be drawn" in result.stderr
    )


@linux_only
@pytest.mark.skipif(not shutil.which("weston"), reason="needs the compositor Weston")
def test_it_draws_on_wayland_without_x11():
    weston = ["weston", "--backend=headless-backend.so", "--socket=trial", "--no-config"]
    with subprocess.Popen(weston, env=environment(), stderr=subprocess.DEVNULL) as compositor:
        try:
            wait_for(lambda: os.path.exists(f"{os.environ['XDG_RUNTIME_DIR']}/trial"))
            found = opened(WAYLAND_DISPLAY="trial")
        finally:
            compositor.terminate()
    assert found["platform"] == "wayland" and found["colours"] > 50


@linux_only
def test_the_users_choice_of_platform_is_obeyed_and_a_dead_wayland_is_passed_over(display, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", "gone")
    for asked, chosen in (("", "xcb"), ("wayland;xcb", "xcb"), ("wayland", "wayland"), ("vnc", "vnc")):
        monkeypatch.setenv("QT_QPA_PLATFORM", asked)
        assert displays.platform() == chosen
    assert "Wayland display gone cannot be reached" in displays.missing_display("wayland")


def test_windows_gets_a_switch_interval_of_whole_milliseconds(monkeypatch):
    chosen = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "setswitchinterval", chosen.append)
        patch.setattr(sys, "platform", "win32")
        graphics.prepare_process()
    assert int(1000 * chosen[0]) >= 1


def test_without_a_console_a_failure_is_logged_and_shown(qapp, monkeypatch):
    from swarmscope.cli.app import execute
    from swarmscope.main import open_window

    shown = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: shown.append(box.text()))
    with monkeypatch.context() as patch:
        for stream in ("stdout", "stderr"):
            patch.setattr(sys, stream, None)
        patch.setenv("SWARMSCOPE_WATCHED", "")
        patch.setattr("signal.signal", lambda *_: None)
        code = without_console(lambda: execute(["open", "群れ.toml"], open_window))
        sys.stderr.close()
    assert code == 2 and len(shown) == 1 and "群れ.toml" in shown[0]
    assert "群れ.toml" in (state_folder() / "swarmscope.log").read_text(encoding="utf-8")


def test_other_models_are_prepared_at_the_lowest_priority_until_the_window_closes(monkeypatch):
    import psutil

    monkeypatch.setattr(background.preparing, "pending", lambda: ["vicsek/order"])
    before, preparer = set(psutil.Process().children()), background.Preparer()
    preparer.start()
    preparer.start()
    (child,) = set(psutil.Process().children()) - before
    priority = child.nice()
    preparer.stop()
    assert not child.is_running()
    if sys.platform == "win32":
        plain = [sys.executable, "-c", "input()"]
        with subprocess.Popen(
            plain, stdin=subprocess.PIPE, creationflags=subprocess.IDLE_PRIORITY_CLASS
        ) as other:
            obeyed = psutil.Process(other.pid).nice() == psutil.IDLE_PRIORITY_CLASS
            other.communicate(b"\n")
        if not obeyed:
            pytest.skip("Wine ignores the priority that a process is started with")
    assert priority == getattr(psutil, "IDLE_PRIORITY_CLASS", 19)
