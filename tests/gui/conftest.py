import gc
import logging

import pytest
from driver import Driver


@pytest.fixture(scope="session")
def qapp(display):
    from swarmscope.gui.starting.graphics import application, prepare_process

    prepare_process()
    return application()


@pytest.fixture
def ui(qtbot, caplog, tmp_path):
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
