"""Starts Swarmscope's own commands as child processes, follows them and stops them."""

import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import Any

_SECONDS_TO_STOP = 20


def own_program() -> list[str]:
    return [sys.executable] if getattr(sys, "frozen", False) else [sys.executable, "-P", "-m", "swarmscope"]


def start_command(arguments: Sequence[str], errors: Any, windows_flags: int = 0) -> subprocess.Popen[bytes]:
    """`errors` is a file for the child's messages."""
    return subprocess.Popen(
        [*own_program(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors,
        env=os.environ | {"SWARMSCOPE_PROGRESS": "1"}, creationflags=windows_flags,
    )  # fmt: skip


def progress_of(process: subprocess.Popen[bytes]) -> Iterator[tuple[float, float]]:
    for line in process.stdout or ():
        if line.startswith(b"progress "):
            done, total = map(float, line.split()[1:])
            yield done, total


def ask_to_stop(process: subprocess.Popen[bytes]) -> None:
    """The child ends in good order when it cannot report its progress. On Windows a signal would kill it."""
    assert process.stdout
    process.stdout.close()
    try:
        process.wait(_SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.kill()


def last_message(output: bytes) -> str:
    return output.decode(errors="replace").strip().rpartition("\n")[2].removeprefix("swarmscope: ")
