import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import dataclass

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

# Settings and autosaves must not touch the user's. The kernel cache is shared on purpose.
_home = tempfile.TemporaryDirectory(prefix="swarmscope-tests-", ignore_cleanup_errors=True)
os.environ["SWARMSCOPE_SETTINGS"] = os.environ["XDG_RUNTIME_DIR"] = _home.name


@pytest.fixture(scope="session")
def display():
    """A real X server. Qt's offscreen platform has no OpenGL, so there a blank canvas would pass."""
    if sys.platform != "linux":
        return ""
    # With -terminate it ends when this process does; ending it earlier would make Qt exit abruptly.
    arguments = ["Xvfb", "-displayfd", "1", "-screen", "0", "2800x1700x24", "-nolisten", "tcp", "-terminate"]
    server = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
    os.environ["QT_QPA_PLATFORM"] = "xcb"
    from swarmscope.render.display import missing_display

    assert not missing_display()  # which also holds a connection open
    return os.environ["DISPLAY"]


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    def refused(self, *words):
        """One plain line, with exit code 2."""
        assert self.code == 2, self
        assert len(self.err.strip().splitlines()) == 1, self.err
        assert all(str(word) in self.err for word in words), self.err
        return True


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """The command line, inside this process and in an empty folder."""
    from swarmscope.cli.app import execute
    from swarmscope.models.numerics import threads

    def call(*arguments):
        code = execute(list(map(str, arguments)), lambda _: 0)
        return Outcome(code, *capfd.readouterr())

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SWARMSCOPE_DEBUG", raising=False)
    yield call
    threads.set_threads(threads.available())
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


@pytest.fixture
def nothing_stays_loaded(monkeypatch):
    from swarmscope.lab import plugins
    from swarmscope.models import registry
    from swarmscope.models.core import defined

    monkeypatch.setattr(defined, "waiting", {})
    monkeypatch.setattr(registry, "_added", {})
    monkeypatch.setattr(plugins, "files", [])
    monkeypatch.setattr(plugins, "digests", {})
    monkeypatch.setattr(plugins, "classes", {})
    monkeypatch.setattr(plugins, "_sources", set())
    yield
    for name in [name for name in sys.modules if name.startswith(("swarmscope_plugin_", "my_model"))]:
        del sys.modules[name]
