"""Compiles the other models in a process that gets only the processor's idle time."""

import os
import subprocess
import sys
from contextlib import suppress

from ...lab.running import preparing
from ..engine.processes import start_command


class Preparer:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if self._process or not preparing.pending():
            return
        with suppress(OSError):  # then each model is compiled when it is first opened
            if sys.platform == "win32":
                self._process = start_command(["prepare"], subprocess.DEVNULL, subprocess.IDLE_PRIORITY_CLASS)
            else:
                self._process = start_command(["prepare"], subprocess.DEVNULL)
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)

    def stop(self) -> None:
        """A kill is safe, because the cache's files appear whole or not at all."""
        if self._process:
            self._process.kill()
            self._process.communicate()
