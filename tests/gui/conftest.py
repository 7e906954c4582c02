import gc
import logging
import sys
from contextlib import nullcontext

import pytest
from driver import Driver
from filelock import FileLock
from PySide6.QtCore import Qt


@pytest.fixture(scope="session")
def qapp(display):
    from swarmscope.gui.starting.graphics import application, prepare_process

    prepare_process()
    app = application()
    app.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)  # tests cannot type into the system's
    return app


@pytest.fixture
def screen_to_itself(tmp_path_factory):
    """Without Xvfb all test processes share one screen, where a window would cover another's."""
    lock = FileLock(tmp_path_factory.getbasetemp().parent / "screen.lock")
    with nullcontext() if sys.platform == "linux" else lock:
        yield


@pytest.fixture
def ui(screen_to_itself, qtbot, caplog, tmp_path):
    """A paused window on the first preset. Anything logged, such as a failed draw call, fails the test."""
    from swarmscope.gui.settings import settings

    settings().clear()
    for key in ("folder", "recordings", "sweeps"):
        settings().setValue(key, str(tmp_path))
    logging.getLogger("vispy").propagate = True
    driver = Driver()
    yield driver
    driver.close()
    gc.collect()
    assert not [
        record.getMessage() for record in caplog.get_records("call") if record.levelno >= logging.ERROR
    ]
